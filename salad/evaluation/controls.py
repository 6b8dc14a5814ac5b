"""What as many alarms achieve when they know nothing of the anomalies.

There are three controls. *Chance* places the alarms at random, *blind* spaces them evenly, and
*shifted* moves a detector's own alarms by whole seasons, which keeps their bursts and their time
of day. A figure says something only if it passes the highest of the three.

A *placement* is one way to lay a control's alarms: their rows, in rising order. Each control gives
a line per placement, and every metric scores those same lines.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import Counts, f_score, tally

CONTROLS = ("chance", "blind", "shifted")
_MOST_PLACEMENTS, _MOST_SOURCES = 500, 20
LUCKY = 20  #: one placement in so many counts as a lucky one
#: A control's placements hold about this many alarms and events in all. Many of those average out
#: within each placement, so fewer placements do.
_BUDGET = 25_000


def placements(alarms: Bools, ready: Bools, events: Ints, period: int = 1) -> dict[str, Ints]:
    """Each control's placements. Under two seasons of ``period`` rows, shifted has none."""
    rows, free = np.flatnonzero(alarms), np.flatnonzero(ready)
    most = _affordable(len(rows) + len(events), _BUDGET)
    start = min([*rows[:1], *free[:1], len(alarms)])
    return {
        "chance": at_random(len(rows), free, most),
        "blind": evenly(len(rows), free, most),
        "shifted": shifted(rows, start, len(alarms), period, most),
    }


def complete(placed: dict[str, Ints]) -> dict[str, Ints]:
    """For sums over series: one that is too short to shift in takes chance's placements instead."""
    return {name: each if len(each) else placed["chance"] for name, each in placed.items()}


def control_counts(
    alarms: Bools, ready: Bools, events: Ints, tolerance: int, period: int = 1, rule: str = "alert"
) -> dict[str, Counts]:
    """Each control's mean counts by one of ``fscores.RULES``, to be pooled over series.

    >>> alarms, ready = np.arange(100) < 5, np.ones(100, bool)
    >>> control_counts(alarms, ready, np.array([[0, 9]]), 0)["blind"]
    Counts(tp=0.5, fp=4.5, fn=0.5)
    """
    placed = complete(placements(alarms, ready, events, period))
    means = {
        name: tally(each, events, tolerance)[rule].mean(axis=0) for name, each in placed.items()
    }
    return {name: Counts(*mean.tolist()) for name, mean in means.items()}


def score_sources(rows: Ints, scored: Bools, period: int) -> dict[str, Ints]:
    """The controls of a score: for each of these ``rows``, the row whose score it gets instead.

    Chance shuffles the scores, and shifted moves them by whole seasons. A warm-up stays in place.
    The third control of a score is the row number, as in ``Curves.rising``.
    """
    start = int(scored.argmax())
    early, late = rows[rows < start], rows[rows >= start]
    most = min(_affordable(len(rows), _BUDGET // 2), _MOST_SOURCES)
    rng, free = np.random.default_rng(0), len(scored) - start
    chance = rng.permuted(_distinct(rng.random((most, len(late))), free), axis=1) + start
    sources = {"chance": chance, "shifted": _moved(late, start, len(scored), period, most)}
    return {
        name: np.hstack([np.tile(early, (len(lines), 1)), lines]) for name, lines in sources.items()
    }


def luck(figures: Floats) -> float:
    """The figure that only one placement in twenty passes."""
    return float(np.sort(figures)[len(figures) - 1 - len(figures) // LUCKY])


def blind_f1(count: int, ready: Bools, events: Ints, tolerance: int) -> float:
    """The paper's F-score of ``count`` alarms spaced evenly over the ready rows: the phases' mean.

    >>> blind_f1(10, np.ones(100, bool), np.array([[40, 49]]), 0)  # 10 points found, 9 stray alarms
    0.689655...
    """
    most = _affordable(count + len(events), _BUDGET)
    counts = tally(evenly(count, np.flatnonzero(ready), most), events, tolerance)["paper"]
    return float(f_score(counts).mean())


def hit_chances(
    alarms: Bools, ready: Bools, first: int, last: int, period: int
) -> dict[str, float]:
    """For each control, the probability of an alarm from row ``first`` to row ``last``."""
    first, end = max(first, 0), min(last + 1, len(ready))
    rows, inside = int(ready.sum()), int(ready[first : max(end, 0)].sum())
    count = min(int(alarms.sum()), rows)
    if not count or not inside:
        return dict.fromkeys(CONTROLS, 0.0)

    def share(lines: Ints) -> float:
        hit = np.asarray(((first <= lines) & (lines < end)).any(axis=1))
        return float(hit.mean()) if len(hit) else math.nan

    all_miss = np.prod(np.maximum(1 - count / (rows - np.arange(inside)), 0))
    most = _affordable(count, 40 * _BUDGET)  # one span has nothing to average out over
    start = int((ready | alarms).argmax())
    return {
        "chance": float(1 - all_miss),
        "blind": share(evenly(count, np.flatnonzero(ready), most)),
        "shifted": share(shifted(np.flatnonzero(alarms), start, len(alarms), period, most)),
    }


def at_random(count: int, free: Ints, most: int) -> Ints:
    """``most`` seeded draws of ``count`` different rows from the ``free`` ones."""
    count = min(count, len(free))
    draws = np.random.default_rng(0).random((most, count))
    return free[np.sort(_distinct(draws, len(free)), axis=1)]


def evenly(count: int, free: Ints, most: int) -> Ints:
    """Of m ``free`` rows, alarm k takes number (phase + k·m) // count, for a phase below m."""
    count = min(count, len(free))
    if not count:
        return np.empty((1, 0), np.int64)
    return free[(spread(len(free), most)[:, None] + np.arange(count) * len(free)) // count]


def shifted(rows: Ints, start: int, length: int, period: int, most: int) -> Ints:
    """The ``rows`` moved by 1, 2, ... seasons. Those that pass the end begin again at ``start``."""
    if not len(rows):
        return np.empty((1, 0), np.int64)
    return np.sort(_moved(rows, start, length, period, most), axis=1)


def _moved(rows: Ints, start: int, length: int, period: int, most: int) -> Ints:
    """As :func:`shifted`, but each row keeps its column."""
    seasons, rest = divmod(length - start, period)
    places = rows - start
    # The phases of the last, partial season come round once more than the others.
    circle = (seasons + (places % period < rest)) * period
    ahead = places + (1 + spread(max(seasons - 1, 0), most))[:, None] * period
    return np.asarray(start + ahead - circle * (ahead >= circle))


def _affordable(size: int, budget: int) -> int:
    return max(min(budget // max(size, 1), _MOST_PLACEMENTS), 1)


def spread(count: int, most: int) -> Ints:
    """The numbers below ``count``; if they are too many, ``most`` at even distances."""
    taken = min(count, most)
    return (2 * np.arange(taken) + 1) * count // max(2 * taken, 1)


@exact_kernel
def _distinct(draws: Floats, total: int) -> Ints:
    """From each line of uniform draws, as many different numbers below ``total`` (Floyd's way)."""
    lines, count = draws.shape
    chosen, taken = np.empty((lines, count), np.int64), np.zeros(total, np.bool_)
    for line in range(lines):
        for index in range(count):
            highest = total - count + index
            number = int(draws[line, index] * (highest + 1))
            chosen[line, index] = highest if taken[number] else number
            taken[chosen[line, index]] = True
        for number in chosen[line]:
            taken[number] = False
    return chosen
