"""Oesophageal pH analysis: pure functions on arrays."""
