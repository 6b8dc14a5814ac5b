"""The 37 features of Section 3.1.1, computed from the past alone."""
