"""From the rows of single series to one figure for each measure."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from salad.core.state import Floats
from salad.evaluation import nab
from salad.evaluation.bootstrap import interval, resamples
from salad.evaluation.fscores import pooled_f
from salad.studies.field.nab_scores import chosen_elsewhere
from salad.studies.plus.trial import NO_RULE, NOISE_POINTS

TSB_AD, UCR = "TSB-AD-U, VUS-PR", "UCR, top-1 accuracy"
MICROSOFT, AIOPS, OPERATIONS = "Microsoft, alert F", "AIOps, alert F", "Operations, mean alert F"
NAB, NAB_CALM = "NAB score", "NAB score, calm left out"
NYC, NYC_NO_RULE, MRT = "NYC, paper F", f"NYC{NO_RULE}, paper F", "MRT, paper F"
SITUATIONS, CLEAN = "Fresh plain situations passed", "Alerts per 5,000 clean points"
#: Measures that only the CSV files have, as earlier releases gave them.
EVENT_F = ("Microsoft, event F", "AIOps, event F", "Operations, mean event F")
FURTHER = ("Fresh generated series, event F", "NAB VUS-PR", "generated event F", "generated VUS-PR")

#: Each takes rows and a weight for each row; or many such weights, and gives a figure for each.
_Pool = Callable[[pd.DataFrame, Floats], Floats]


def _ratio(above: str, below: str | None = None, factor: float = 1.0) -> _Pool:
    def pool(rows: pd.DataFrame, weights: Floats) -> Floats:
        total = weights @ (rows[below] if below else rows[above].notna()).to_numpy(float)
        return factor * (weights @ rows[above].fillna(0).to_numpy()) / np.maximum(total, 1e-9)

    return pool


def _f(rule: str) -> _Pool:
    return lambda rows, weights: pooled_f(
        rows[[f"{rule}_{c}" for c in ("tp", "fp", "fn")]], weights
    )


_nab_score = _ratio("gain", "windows", nab.scaled(1, 1))


def _calm_left_out(rows: pd.DataFrame, weights: Floats) -> Floats:
    """Each of NAB's categories takes the calm that is best on the others."""
    gains = rows.filter(like="gain").to_numpy()
    chosen = gains[np.arange(len(gains)), chosen_elsewhere(gains, list(rows["group"]))]
    return _nab_score(rows.assign(gain=chosen), weights)


_MEASURES: dict[str, tuple[str, str, _Pool]] = {
    TSB_AD: ("set", "tsb_ad", _ratio("vus_pr")),
    UCR: ("set", "ucr", _ratio("top1")),
    MICROSOFT: ("set", "ms_cloud", _f("alert")),
    AIOPS: ("set", "aiops", _f("alert")),
    NAB: ("set", "nab", _nab_score),
    NAB_CALM: ("set", "nab", _calm_left_out),
    NYC: ("series", "nyc", _ratio("paper_f1")),
    NYC_NO_RULE: ("series", f"nyc{NO_RULE}", _ratio("paper_f1")),
    MRT: ("series", "mrt", _ratio("paper_f1")),
    SITUATIONS: ("set", "situations", _ratio("passed")),
    CLEAN: ("set", "clean", _ratio("alert_fp", "points", NOISE_POINTS)),
    EVENT_F[0]: ("set", "ms_cloud", _f("event")),
    EVENT_F[1]: ("set", "aiops", _f("event")),
    FURTHER[0]: ("set", "mixed", _f("event")),
    FURTHER[1]: ("set", "nab", _ratio("vus_pr")),
    FURTHER[2]: ("set", "families", _ratio("event_f1")),
    FURTHER[3]: ("set", "families", _ratio("vus_pr")),
}


def figures(rows: pd.DataFrame) -> pd.DataFrame:
    """Of one variant at one threshold: a row for each seed, and a column for each measure."""
    table = pd.DataFrame(
        {
            name: float(pool(own, np.ones(len(own))))
            for name, (column, value, pool) in _MEASURES.items()
            if len(own := each[each[column] == value])
        }
        for _, each in rows.groupby("seed")
    )
    for *sources, mean in ((MICROSOFT, AIOPS, OPERATIONS), EVENT_F):
        if all(name in table for name in sources):
            table[mean] = table[sources].mean(axis=1)
    return table


def blind_controls(rows: pd.DataFrame) -> dict[str, float]:
    """On the papers' series, the best F of as many alarms that know nothing."""
    named = ((name, rows[rows["series"] == _MEASURES[name][1]]) for name in (NYC, NYC_NO_RULE, MRT))
    return {name: float(own["control_f1"].mean()) for name, own in named if len(own)}


def intervals(rows: pd.DataFrame) -> dict[str, str]:
    """95% bootstrap intervals over groups of overlapping series, as text. Seeds are pooled."""
    found = {}
    for name, (column, value, pool) in _MEASURES.items():
        own = rows[rows[column] == value]
        if own["group"].nunique() > 1:
            found[name] = span(name, *interval(pool(own, resamples(tuple(own["group"])))))
    return found


def span(measure: str, low: float, high: float) -> str:
    digits = 1 if measure in (NAB, NAB_CALM) else 3
    return f"{low:.{digits}f} to {high:.{digits}f}"
