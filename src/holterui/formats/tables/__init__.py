"""Tables of samples, whether they hold an ECG or pH."""
