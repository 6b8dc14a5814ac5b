"""Figures: one style, and the set that every run draws."""
