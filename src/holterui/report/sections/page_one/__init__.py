"""Page one of the report."""
