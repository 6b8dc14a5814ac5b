"""Feed a whole series to a detector, and gather its verdicts."""
