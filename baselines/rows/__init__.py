"""Joint detectors: each judges a row of channels as one point."""
