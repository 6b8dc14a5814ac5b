"""Studies: many jobs under one name, resumable, with one report."""
