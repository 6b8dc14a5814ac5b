"""SALAD+, our own detector: it is not in the SALAD paper. docs/salad-plus.md explains it."""

from salad.detectors.plus_v1.detector import SaladPlusV1


class SaladPlus(SaladPlusV1):
    """Needs no period, window or threshold."""
