"""The report: one document model, built from a study's results, and its PDF, HTML and text writers."""
