"""The runtime survey's time-series family: models that say what the next value should be."""
