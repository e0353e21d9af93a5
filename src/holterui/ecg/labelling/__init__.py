"""Classes of beat morphology, P waves and automatic labels."""
