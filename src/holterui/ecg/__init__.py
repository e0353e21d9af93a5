"""ECG analysis: pure functions on arrays."""
