"""The detector contract and the parts that detectors share."""
