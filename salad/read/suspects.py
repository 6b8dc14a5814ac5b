"""Values that may not be what they seem. These only warn, and name the option."""

import re

import numpy as np

from salad.core.state import Floats
from salad.read.options import ReadOptions, Report

_FEWEST = 20  # values to tell by
_FAR = 3.0  # times the range of the other values
#: What loggers write for no reading: rows of nines, and the ends of their number types.
_CODE = re.compile(r"-?([679]?9{3,}(\.9+)?|99\.9+|3276[78]|65535|214748364[78]|4294967295)|-99")
#: Those of them that a pinned gauge or a timeout reads too.
_CEILING = re.compile(r"[679]?9+(\.9+)?")
_DROPOUTS = 3  # separate runs of a plain value, such as 0, before it looks like a habit of a sensor
_BRIEF = 2  # rows in the usual one of those runs; longer ones look like outages


def inspect_values(values: Floats, options: ReadOptions, report: Report) -> None:
    values = values[np.isfinite(values)]
    if len(values) < _FEWEST:
        return
    if codes := _repeated_extremes(values):
        texts = [f"{code:.10g}" for code in codes]
        found = " and ".join(
            f"{text} ({n:,}×)" for text, n in zip(texts, codes.values(), strict=True)
        )
        given = [f"{number:.10g}" for number in options.no_reading.numbers]
        report.warnings.append(
            f"a repeated extreme far from all other values: {found}; if it is no incident but "
            "stands for no reading, and so should raise no alarm, set "
            + options.setting("missing", [*given, *texts])
        )
        values = values[~np.isin(values, list(codes))]
    if not options.counter and _only_rises(values):
        report.notes.append(
            "the values only rise, apart from any resets, as a counter's or a meter's total does; "
            f"to judge its rate, set {options.setting('counter', True)}"
        )


def _repeated_extremes(values: Floats) -> dict[float, int]:
    """
    >>> _repeated_extremes(np.r_[np.arange(30.0), -9999, -9999, -7999, -7999, 500])
    {-9999.0: 2, -7999.0: 2}
    """
    levels, counts = np.unique(values, return_counts=True)
    ends = [*range(len(levels))[:2], *range(len(levels))[2:][-2:]]
    coded = [at for at in ends if _CODE.fullmatch(f"{levels[at]:.10g}") or abs(levels[at]) > 1e29]
    repeated = [at for at in ends if 3 <= counts[at] < len(values) / 2 and len(levels) > 8]
    odd = [at for at in ends if (at in coded and counts[at] > 1) or at in repeated]
    found = {}
    for at in (at for at in odd if not _may_be_an_incident(values, levels[at], at in coded)):
        rest = values[~np.isin(values, levels[[at, *coded]])]
        if len(rest):
            low, high = _usual_range(rest)
            reach = (high - low) * (0.5 if at in coded else _FAR)
            if not low - reach <= levels[at] <= high + reach:
                found[float(levels[at])] = int(counts[at])
    return found


def _usual_range(values: Floats) -> tuple[float, float]:
    """All but the outermost 1%. A sparse series rests on one value, so there its others count.

    >>> _usual_range(np.r_[np.zeros(999), 5, 5])
    (0.0, 5.0)
    """
    middle = float(np.median(values))
    active = values[values != middle]
    sparse = 0 < len(active) < len(values) / 2
    low, high = np.quantile(active if sparse else values, [0.01, 0.99]).tolist()
    return min(low, middle), max(high, middle)


def _may_be_an_incident(values: Floats, level: float, coded: bool) -> bool:
    """An outage or a pinned gauge repeats one value too, but in runs that are few or long."""
    edges = np.flatnonzero(np.diff(values == level, prepend=False, append=False))
    lengths = edges[1::2] - edges[::2]
    if coded:
        return len(lengths) == 1 and bool(_CEILING.fullmatch(f"{level:.10g}"))
    return len(lengths) < _DROPOUTS or bool(np.median(lengths) > _BRIEF)


def _only_rises(values: Floats) -> bool:
    """A fall counts as a reset if it loses at least half of the total."""
    steps = np.diff(values)
    falls, rises = steps < 0, int((steps > 0).sum())
    resets = falls & (values[1:] <= values[:-1] / 2)
    slips = int((falls & ~resets).sum())
    return rises >= _FEWEST - 1 and resets.sum() <= rises / 8 and slips <= rises / 200
