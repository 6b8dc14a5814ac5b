"""The study that attacks every metric with cheats."""
