"""Studies: many jobs under one name, resumable, with one report.

The modules here are the engine, and the packages are our own studies. The papers' studies are in
``salad.papers``.
"""
