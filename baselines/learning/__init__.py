"""Machine learning: models that are fitted again on a sliding window."""
