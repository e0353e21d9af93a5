"""Rhythm: AF, VF, pacing, events and heart rate."""
