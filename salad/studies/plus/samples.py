"""The few rows of a series' features that a fit needs."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats, Ints
from salad.data.series import Series
from salad.detectors.plus.clues import CLUES
from salad.detectors.plus.detector import SaladPlus
from salad.detectors.plus.layout import VIEWS, Singles
from salad.detectors.plus.symptoms import KINDS, RUN_8, SHAPE
from salad.evaluation.fscores import span_mask

ANCHORS, OTHERS = 96, 1500  #: rows for ranking: from the events, and from anywhere
_LONGEST = 130_000  # rows of a series that are read, around its first event


class RankingSample(NamedTuple):
    anchors: Singles
    others: Singles
    weights: Floats  #: how many rows each of the others stands for, per anomalous row
    labels: Floats  #: theirs: 1 in an event, and VUS's partial label beside one


class Described(NamedTuple):
    """What SALAD+'s stages make of a series, before any network."""

    rows: Ints  #: those that get a verdict
    features: Singles  #: for each of them, as is the next
    elevated: Ints
    candidates: Ints  #: some of those rows
    inputs: Singles  #: for each of them, as are the next two
    leaders: Ints
    outliers: Bools


def describe(series: Series) -> Described:
    assert series.events is not None
    first = max(series.events[0, 0] - 3 * _LONGEST // 4, 0) if len(series.events) else 0
    kept, times = slice(first, first + _LONGEST), series.batch_times()
    pieces = SaladPlus().describe(series.values[kept], None if times is None else times[kept])
    found = [(first + np.r_[rows], t.features, t.findings, t.clues) for rows, t in pieces]
    if not found:
        raise SaladError("it is too short")
    rows, features, findings, clues = map(np.concatenate, zip(*found, strict=True))
    chosen = findings["leader"] >= 0
    inputs = np.hstack([features[chosen], clues[chosen].view(np.float32).reshape(-1, len(CLUES))])
    leaders = findings["leader"][chosen].astype(int)
    outliers = (findings["run"][chosen] > 0) & (leaders % KINDS <= RUN_8) & (leaders < SHAPE)
    elevated = findings["elevated"].astype(int)
    return Described(
        rows, features, elevated, rows[chosen], inputs.astype(np.float16), leaders, outliers
    )


def for_ranking(series: Series, seen: Described, rng: np.random.Generator) -> RankingSample | None:
    """Rows that stand out are drawn more often, since they decide the precision."""
    assert series.events is not None
    features, rows, truth = seen.features, seen.rows, span_mask(series.events, len(series))
    if not truth[rows].any():
        return None
    distance = distance_transform_edt(~truth)[rows]
    buffers = (np.arange(6)[:, None] + 0.5) / 6 * max(series.vus_buffer, 1)
    labels = np.sqrt(1 - np.where(2 * distance <= buffers, distance / buffers, 1)).mean(axis=0)
    z = np.abs(features[:, : len(VIEWS)])
    chance = np.empty(len(rows))
    order = np.argsort(-z.mean(axis=1) - 0.5 * z.max(axis=1))
    chance[order] = 1 / (np.arange(len(rows)) + max(len(rows) / 300, 10))
    chance = 0.6 * chance / chance.sum() + 0.2 / len(rows) + 0.2 * (labels > 0) / (labels > 0).sum()
    others = rng.choice(len(rows), OTHERS, p=chance)
    anchors = rng.choice(np.flatnonzero(truth[rows]), ANCHORS)
    weights = 1 / (chance[others] * OTHERS * truth[rows].sum())
    drawn = features[anchors].astype(np.float16), features[others].astype(np.float16)
    return RankingSample(*drawn, weights, labels[others])
