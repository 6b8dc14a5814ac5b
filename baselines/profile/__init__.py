"""Matrix profiles: each subsequence's z-normalised distance from its nearest match."""
