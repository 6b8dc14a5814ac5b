"""The few rows of a series' features that a fit needs."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats, Ints
from salad.data.series import Series
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.detector import SaladPlus
from salad.detectors.plus.layout import EVIDENCE, Singles
from salad.evaluation.fscores import span_mask

ANCHORS, OTHERS = 96, 1500  #: rows for ranking: from the events, and from anywhere
_LONGEST = 130_000  # rows of a series that are read, around its first event
_BAG = 32  # rows in which false alarms count as one


class RankingSample(NamedTuple):
    anchors: Singles
    others: Singles
    weights: Floats  #: how many rows each of the others stands for, per anomalous row
    labels: Floats  #: theirs: 1 in an event, and VUS's partial label beside one


class AlertSample(NamedTuple):
    """Candidates for an alarm. Each event is a bag of them, as is each short stretch outside."""

    features: Singles
    bags: Ints
    anomalous: Bools  #: for each bag
    events: int


@cache
def columns(pattern: str) -> list[int]:
    return [place for place, name in enumerate(FEATURES) if re.search(pattern, name)]


def features_of(series: Series) -> tuple[Floats, Ints, Bools]:
    """The features of the rows that get a verdict, their numbers, and which have evidence."""
    assert series.events is not None
    first = max(series.events[0, 0] - 3 * _LONGEST // 4, 0) if len(series.events) else 0
    kept, times = slice(first, first + _LONGEST), series.batch_times()
    pieces = SaladPlus().describe(series.values[kept], None if times is None else times[kept])
    found = [(t.features, first + np.r_[rows], t.rows[:, EVIDENCE] > 1) for rows, t in pieces]
    if not found:
        raise SaladError("it is too short")
    features, rows, evident = map(np.concatenate, zip(*found, strict=True))
    return features, rows, evident


def for_ranking(
    series: Series, features: Singles, rows: Ints, rng: np.random.Generator
) -> RankingSample | None:
    """Rows that stand out are drawn more often, since they decide the precision."""
    assert series.events is not None
    truth = span_mask(series.events, len(series))
    if not truth[rows].any():
        return None
    distance = distance_transform_edt(~truth)[rows]
    buffers = (np.arange(6)[:, None] + 0.5) / 6 * max(series.vus_buffer, 1)
    labels = np.sqrt(1 - np.where(2 * distance <= buffers, distance / buffers, 1)).mean(axis=0)
    z = np.abs(features[:, : len(columns("^z:"))])
    chance = np.empty(len(rows))
    order = np.argsort(-z.mean(axis=1) - 0.5 * z.max(axis=1))
    chance[order] = 1 / (np.arange(len(rows)) + max(len(rows) / 300, 10))
    chance = 0.6 * chance / chance.sum() + 0.2 / len(rows) + 0.2 * (labels > 0) / (labels > 0).sum()
    others = rng.choice(len(rows), OTHERS, p=chance)
    anchors = rng.choice(np.flatnonzero(truth[rows]), ANCHORS)
    weights = 1 / (chance[others] * OTHERS * truth[rows].sum())
    drawn = features[anchors].astype(np.float16), features[others].astype(np.float16)
    return RankingSample(*drawn, weights, labels[others])


def for_alerts(series: Series, features: Singles, rows: Ints, evident: Bools) -> AlertSample:
    """The candidates are the rows with evidence: no other can alarm."""
    events = series.events if series.windows is None else series.windows
    margin = series.tolerance if series.windows is None else 0
    assert events is not None
    events = events[(events[:, 1] >= rows[0]) & (events[:, 0] <= rows[-1])]
    bags = np.arange(len(series)) // _BAG + len(events)
    for number, (first, last) in enumerate(events):
        bags[max(first - margin, 0) : last + margin + 1] = number
    used, bag = np.unique(bags[rows[evident]], return_inverse=True)
    return AlertSample(features[evident].astype(np.float16), bag, used < len(events), len(events))
