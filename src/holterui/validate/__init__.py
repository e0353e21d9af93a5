"""Scores of the analysis against reference labels."""
