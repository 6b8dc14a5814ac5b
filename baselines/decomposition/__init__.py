"""STL, the seasonal-trend decomposition by loess: for a whole series and for a stream."""
