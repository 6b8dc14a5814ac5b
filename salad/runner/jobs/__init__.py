"""Units of work, their stored results, and the launchers that run many at once."""
