"""Read points one line at a time. ``parser`` is the way in."""
