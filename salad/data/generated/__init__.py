"""Generated series, whose anomalies are known because they were put there."""
