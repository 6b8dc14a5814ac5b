"""The experiments of Section 4."""
