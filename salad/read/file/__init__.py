"""Read a whole file. ``loader`` shows the steps in order."""
