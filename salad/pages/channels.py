"""What pages and figures show of a series with channels: a heat map, and some channels' curves."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from salad.core.channels import Channels
from salad.core.state import Bools, Floats, Ints
from salad.data.series import Series
from salad.run_folder.blame import blamed_in, channel_scores
from salad.text import printable

MOST_LANES = 40  #: of a heat map; the other channels share one more
FIRST_CURVES = 3  #: shown before an alert is picked
_LONGEST_NAME = 28
_SAMPLE = 100_000  # scores that stand for all
_DARKEST_DISTANCE = 6.0  # mean absolute deviations from the median, where there are no scores


class Heat(NamedTuple):
    """A lane for each of some channels."""

    title: str
    names: list[str]
    #: Of the shape (rows, lanes): from 0 for ordinary to 1 for odd, and NaN where not judged.
    levels: Floats


class Channelled:
    """A series' channels, in the order in which they deserve a look.

    With a run's ``points``, those come first that its strongest alarms blame, and the heat map has
    its scores. Without, it has each value's distance from its channel's median.
    """

    def __init__(self, series: Series, points: pd.DataFrame | None = None) -> None:
        self.series, self.channels = series, Channels(series.channels or ())
        scores = None if points is None else channel_scores(points, self.channels)
        self.title = "distance from the median" if scores is None else "each channel's score"
        self.alarms: dict[int, list[int]] = {}  #: the rows of the alarms that blame each channel
        rows = np.zeros(0, int)
        if points is not None:
            rows = np.flatnonzero(points["alarm"])
            rows = rows[np.argsort(-points["score"].to_numpy()[rows], kind="stable")]
            for row, places in zip(
                rows.tolist(), blamed_in(points, self.channels, rows), strict=True
            ):
                for at in places:
                    self.alarms.setdefault(at, []).append(row)
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", RuntimeWarning
            )  # of a channel with no value, or no alarm
            self.oddness = _distances(series.values) if scores is None else _levels(scores, rows)
        by_peak = np.argsort(-np.fmax.reduce(self.oddness), kind="stable").tolist()
        self.order = list(dict.fromkeys([*self.alarms, *by_peak]))

    def heat(self) -> Heat:
        """The first channels in the table's order, and a lane with the highest of the rest."""
        shown, rest = sorted(self.order[:MOST_LANES]), self.order[MOST_LANES:]
        names, levels = [self.channels[at] for at in shown], self.oddness[:, shown]
        if rest:
            names.append(f"{len(rest):,} others")
            levels = np.column_stack([levels, np.fmax.reduce(self.oddness[:, rest], axis=1)])
        return Heat(self.title, names, levels.clip(0, 1))

    def alarms_of(self, at: int) -> Bools:
        flags = np.zeros(len(self.series), bool)
        flags[self.alarms.get(at, [])] = True
        return flags


def lane_name(name: str) -> str:
    """
    >>> lane_name("node_memory_Active_anon_bytes_total")
    'node_memory_Ac…n_bytes_total'
    """
    name, half = printable(name), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _distances(values: Floats) -> Floats:
    distances = np.abs(values - np.nanmedian(values, axis=0))
    spreads = np.nanmean(distances, axis=0)
    return np.asarray(distances / (_DARKEST_DISTANCE * np.where(spreads > 0, spreads, 1)))


def _levels(scores: Floats, alarms: Ints) -> Floats:
    """0 for the median score, and 1 for that of the median alarm, or else for the highest.

    Between them a score must be both large and rare to count, as some detectors' crowd below 1.
    """
    known = scores[~np.isnan(scores)]
    if not len(known):
        return scores
    ladder = np.sort(np.append(known[:: 1 + len(known) // _SAMPLE], known.max()))
    low, high = np.median(ladder), np.nanmedian(np.fmax.reduce(scores[alarms], axis=1))
    high = high if high > low else ladder[-1]

    def rarity(of: Any) -> Any:
        share = 1 - ladder.searchsorted(of) / len(ladder)  # of the scores, that are as high
        return np.log(0.5 / share).clip(0) ** 2

    size = (scores - low) / (high - low or 1.0)
    found = np.fmin(size, rarity(scores) / (rarity(high) or 1.0))
    return np.where(np.isnan(scores), np.nan, found)
