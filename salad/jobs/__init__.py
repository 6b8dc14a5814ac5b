"""Units of work, what they depend on, and the launchers that run many at once."""
