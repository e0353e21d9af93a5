"""Review 24-hour Holter ECG and oesophageal pH studies."""
