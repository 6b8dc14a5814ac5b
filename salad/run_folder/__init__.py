"""A run folder: its tables, its files, and the record that says it is complete."""
