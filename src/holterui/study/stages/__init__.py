"""The stage graph, one module for each subject."""
