"""A lab's daily work: the worklist of a folder, and analysing a folder in one go."""
