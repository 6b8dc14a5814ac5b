"""Read a trace as a number. A user's detector may give the same name to text or to a flag."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from salad.core.state import Floats

#: What a detector expected of a value, in the user's units.
EXPECTATION = ("expected", "low", "high")


def number_in(traces: Mapping[str, Any], name: str) -> float | None:
    """One verdict's trace; None if it has no such number."""
    value = traces.get(name)
    if type(value) is float:
        return value
    if value is None:
        return math.nan if name in traces else None
    numeric = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    return float(value) if numeric else None


def expectation_in(traces: Mapping[str, Any]) -> list[float]:
    """One verdict's ``EXPECTATION``, with NaN for what it lacks."""
    return [
        math.nan if name not in traces or (value := number_in(traces, name)) is None else value
        for name in EXPECTATION
    ]


def numbers_in(traces: Any, name: str) -> Floats | None:
    """A column of many verdicts' traces, or of a table; None if there are no such numbers."""
    if name not in traces or (column := np.asarray(traces[name])).dtype.kind not in "fiu":
        return None
    return np.asarray(column, float)
