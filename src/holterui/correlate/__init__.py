"""Symptoms, reflux and the heart on one time axis: pure functions on arrays."""
