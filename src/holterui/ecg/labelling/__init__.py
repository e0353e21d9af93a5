"""Classes of beat shape, P waves and automatic labels."""
