"""The SALAD family of detectors."""
