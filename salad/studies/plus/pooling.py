"""From the rows of single series to one figure for each measure."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from salad.core.state import Floats
from salad.evaluation.bootstrap import interval, resamples

TSB_AD, UCR = "TSB-AD-U, VUS-PR", "UCR, top-1 accuracy"
MICROSOFT, AIOPS, OPERATIONS = "Microsoft, event F", "AIOps, event F", "Operations, mean event F"
NAB, NYC, MRT = "NAB score", "NYC, paper F", "MRT, paper F"
MIXED, CLEAN = "Fresh generated series, event F", "Alerts per 5,000 clean points"

#: Each takes rows and a weight for each row; or many such weights, and gives a figure for each.
_Pool = Callable[[pd.DataFrame, Floats], Floats]


def _ratio(above: str, below: str | None = None, factor: float = 1.0) -> _Pool:
    def pool(rows: pd.DataFrame, weights: Floats) -> Floats:
        total = weights @ (rows[below].to_numpy() if below else np.ones(len(rows)))
        return factor * (weights @ rows[above].to_numpy()) / np.maximum(total, 1e-9)

    return pool


def _f(rows: pd.DataFrame, weights: Floats) -> Floats:
    tp, fp, fn = (weights @ rows[name].to_numpy() for name in ("tp", "fp", "fn"))
    return 2 * tp / np.maximum(2 * tp + fp + fn, 1e-9)


_MEASURES: dict[str, tuple[str, str, _Pool]] = {
    TSB_AD: ("set", "tsb_ad", _ratio("vus_pr")),
    UCR: ("set", "ucr", _ratio("top1")),
    MICROSOFT: ("set", "ms_cloud", _f),
    AIOPS: ("set", "aiops", _f),
    NAB: ("set", "nab", _ratio("gain", "windows", 50)),
    NYC: ("series", "nyc", _f),
    MRT: ("series", "mrt", _f),
    MIXED: ("set", "mixed", _f),
    CLEAN: ("set", "clean", _ratio("fp", "points", 5000)),
}


def figures(rows: pd.DataFrame) -> dict[str, float]:
    """Of one variant at one threshold.

    >>> rows = pd.DataFrame({"set": "aiops", "series": ["a", "b"], "tp": [1, 2], "fp": 1, "fn": 0})
    >>> figures(rows)
    {'AIOps, event F': 0.75}
    """
    found = {}
    for name, (column, value, pool) in _MEASURES.items():
        if len(own := rows[rows[column] == value]):
            found[name] = float(pool(own, np.ones(len(own))))
    if MICROSOFT in found and AIOPS in found:
        found[OPERATIONS] = (found[MICROSOFT] + found[AIOPS]) / 2
    return found


def intervals(rows: pd.DataFrame) -> dict[str, str]:
    """95% bootstrap intervals over groups of overlapping series, as text."""
    found = {}
    for name, (column, value, pool) in _MEASURES.items():
        own = rows[rows[column] == value]
        if own["group"].nunique() > 1:
            low, high = interval(pool(own, resamples(tuple(own["group"]))))
            found[name] = f"{low:.0f} to {high:.0f}" if name == NAB else f"{low:.2f} to {high:.2f}"
    return found
