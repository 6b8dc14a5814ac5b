"""The rise-fall filter (Gao, Zhu, Lin and Chen): drop alarms on a fall that only ends a rise."""
