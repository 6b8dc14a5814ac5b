"""The runtime survey's statistics family: rules on a moving window of STL residuals or values."""
