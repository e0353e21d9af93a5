"""What a report says beyond the findings: the conclusion, the last study, and the cells of tables."""
