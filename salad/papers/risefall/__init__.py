"""The rise-fall paper (Gao, Zhu, Lin and Chen): its tables, and ``salad fit-filter``."""
