"""SALAD+, our own detector. It is not from any of the papers."""
