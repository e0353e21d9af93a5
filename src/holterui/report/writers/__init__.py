"""A document as PDF, HTML or text. Writers know nothing of studies."""
