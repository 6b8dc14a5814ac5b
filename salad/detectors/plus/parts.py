"""The parts of SALAD+ that ``without`` can switch off, and the features that each one feeds."""

import re
from functools import cache

import numpy as np

from salad.detectors.plus.calibration import FEATURES, VIEW_FEATURES
from salad.detectors.plus.layout import Singles

_FEEDS = {
    "range": r"level_1$|deviation_1$|envelope",
    "level": r"level_(4|16|64|256)$",
    "step": r"step",
    "shift": r"shift",
    "bias": r"bias|seasonal_\d+$|offset",
    "jolt": r"move_[14]$",
    "jitter": r"move_(16|64|256)$|deviation_(4|16|64|256)$",
    "forecast": r"forecast_\d+$|studentised|cleaned",
    "shape": r"shape_|texture_|course_",
    "routine": r"routine",
}
#: Besides those: low readings, the search for seasons, and the score's fading.
PARTS = (*_FEEDS, "stillness", "seasons", "afterglow")


@cache
def fed_by(*parts: str) -> frozenset[str]:
    """
    >>> sorted(fed_by("routine", "step"))[:3]
    ['context:routine', 'peak:step', 'record:step']
    """
    patterns = [f":({_FEEDS[part]})" for part in parts if part in _FEEDS]
    return frozenset(name for name in FEATURES if any(re.search(p, name) for p in patterns))


def bounds(without: tuple[str, ...]) -> Singles:
    """The least and the most that each feature may be; no columns if all parts are on."""
    found = np.tile(np.float32([[-np.inf], [np.inf]]), len(FEATURES) if without else 0)  # type: ignore
    if "stillness" in without:
        found[0, :VIEW_FEATURES] = 0
    found[:, [FEATURES.index(name) for name in fed_by(*without)]] = 0
    return found
