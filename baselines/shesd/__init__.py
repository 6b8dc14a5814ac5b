"""Twitter's Seasonal Hybrid ESD, an offline method."""
