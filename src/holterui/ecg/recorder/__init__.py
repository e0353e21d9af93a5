"""Correction of the recorder's gain, polarity, speed and frequency response."""
