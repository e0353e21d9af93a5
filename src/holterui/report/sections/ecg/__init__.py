"""The sections on the ECG alone."""
