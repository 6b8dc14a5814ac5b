"""The RePAD paper (Lee, Lin and Gran, 2020): its tables, figures and lead times."""
