"""Synthetic recordings built from recipes."""
