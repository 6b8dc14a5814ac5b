"""What ``salad.evaluate`` costs beside VUS alone, on the same scores and labels.

It gives eleven metrics and all their controls. The score is noise that is higher on the events,
and the alarms are its highest rows.
"""

from functools import partial

import numpy as np

import salad
from benchmarks.harness import Row, best_time, within
from salad.evaluation.fscores import runs
from salad.evaluation.vus import vus

_MOST = 3.0
_EVENT_ROWS = 20
_CASES = (  # rows, events, the share of rows that alarm, and whether the target applies
    (10_000, 10, 0.01, False),
    (100_000, 100, 0.01, True),
    (1_000_000, 10, 0.01, True),
    (1_000_000, 5_000, 0.01, True),
    (1_000_000, 5_000, 0.25, False),
)


def measure() -> list[Row]:
    found = []
    for rows, events, share, target in _CASES:
        rng, labels = np.random.default_rng(0), np.zeros(rows, bool)
        starts = rng.choice(rows // (2 * _EVENT_ROWS), events, replace=False) * 2 * _EVENT_ROWS
        labels[starts[:, None] + np.arange(_EVENT_ROWS)] = True
        score = rng.standard_normal(rows) + 2 * labels
        alarm = score > np.quantile(score, 1 - share)
        ours = best_time(partial(salad.evaluate, labels, score, alarm), rounds=9)
        alone = best_time(partial(vus, score, runs(labels)), rounds=9)
        what = f"`salad.evaluate`: {rows:,} rows, {events:,} events, {share:.0%} alarms"
        found.append(within(what, ours, "VUS alone", alone, _MOST if target else None))
    return found
