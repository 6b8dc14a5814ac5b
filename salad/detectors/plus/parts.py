"""The networks' inputs, and the parts of SALAD+ that ``without`` can switch off."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from salad.core.errors import SaladError, choice
from salad.detectors.plus.calibration import FEATURES, VIEW_FEATURES
from salad.detectors.plus.clues import CLUES
from salad.detectors.plus.layout import DISTANCES, SHAPES, SPANS, Singles

#: Each is named ``measure:subject``, as in ``peak:level_16``. Clues exist for candidates only.
INPUTS = (*FEATURES, *CLUES)


def _averaged(view: str, spans: Iterable[int] = (1, *SPANS)) -> tuple[str, ...]:
    return tuple(f"{view}_{span}" for span in spans)


#: The views that each part consists of.
_VIEWS = {
    "value": ("level_1", "deviation_1", "envelope"),
    "level": _averaged("level", SPANS),
    "step": ("step",),
    "shift": ("shift",),
    "seasonal": ("bias", "offset", *_averaged("seasonal")),
    "short_move": _averaged("move", (1, *SPANS[:1])),
    "long_move": (*_averaged("move", SPANS[1:]), *_averaged("deviation", SPANS)),
    "forecast": ("studentised", "cleaned", *_averaged("forecast")),
    "shape": tuple(f"{shape}_{distance}" for shape in SHAPES for distance in DISTANCES),
    "routine": ("routine",),
}
#: Besides those: the clues, low readings, the search for seasons, and the score's fading.
PARTS = (*_VIEWS, "clues", "stillness", "seasons", "fading")
#: On channels: the signs of an incident, their habits, the score's novelty and its discount while
#: young, the rule that flags are context, and all of it, which leaves a detector for each channel.
SIGNS = ("lone", "few", "many", "relation")
SYSTEM_PARTS = (*SIGNS, "habits", "novelty", "youth", "context", "system")
#: The names that releases 0.1.0 and 0.2.0 gave to some parts.
ALIASES = {
    "range": "value",
    "bias": "seasonal",
    "jolt": "short_move",
    "jitter": "long_move",
    "afterglow": "fading",
}


def parts_named(names: Iterable[str]) -> tuple[str, ...]:
    """
    >>> parts_named(["jolt", "shape"])
    ('short_move', 'shape')
    """
    if not isinstance(names, list | tuple):
        raise SaladError(f"without must be a list of: {', '.join(PARTS)}; not {names!r}")
    known = (*PARTS, *SYSTEM_PARTS)
    return tuple(choice("part", ALIASES.get(str(name), name), known) for name in names)


def subject(name: str) -> str:
    return name.partition(":")[2]


def measure(name: str) -> str:
    return name.partition(":")[0]


@cache
def fed_by(*parts: str) -> frozenset[str]:
    """The inputs that rest on these parts.

    >>> sorted(fed_by("routine", "step"))[:3]
    ['context:routine', 'peak:step', 'record:step']
    """
    views = {view for part in parts for view in _VIEWS.get(part, ())}
    features = (name for name in FEATURES if subject(name) in views)
    return frozenset([*features, *(CLUES if "clues" in parts else ())])


def bounds(without: tuple[str, ...]) -> Singles:
    """The least and the most that each input may be; no columns if all parts are on."""
    found = np.tile(np.float32([[-np.inf], [np.inf]]), len(INPUTS) if without else 0)  # type: ignore
    if "stillness" in without:
        found[0, :VIEW_FEATURES] = 0
    found[:, [INPUTS.index(name) for name in fed_by(*without)]] = 0
    return found
