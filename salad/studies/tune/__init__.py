"""Search a detector's settings on some series, and test them on others."""
