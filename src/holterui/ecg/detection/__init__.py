"""The signal pass: QRS detection, beat windows and noise."""
