"""Our pattern methods beside scikit-learn, River and STUMPY, on subsequences of NYC."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import stumpy
from numpy.lib.stride_tricks import sliding_window_view
from river import cluster
from sklearn.ensemble import IsolationForest

import salad
from baselines.learning.iforest import Forest
from baselines.patterns.dbstream import DbStreamClusters
from baselines.patterns.denstream import DenStreamClusters
from benchmarks.harness import Row, best_time, speedup
from salad.core.state import Floats

_LENGTH, _WINDOW, _COUNT = 20, 480, 2000


def measure() -> list[Row]:
    values = salad.load_dataset("nyc").values[: _COUNT + _WINDOW]
    patterns = sliding_window_view(values, _LENGTH)[:_COUNT]
    patterns = patterns - patterns.mean(axis=1, keepdims=True)
    patterns /= patterns.std() * _LENGTH**0.5  # so that the survey's radii apply as they are
    return [_forest(patterns), *_clusters(patterns), _profile(values)]


def _forest(patterns: Floats) -> Row:
    model = IsolationForest(n_estimators=50, random_state=0).fit(patterns[:_WINDOW])
    forest, point = Forest(model.estimators_), patterns[-1]
    if not np.isclose(forest.score(point), -model.score_samples(point[None])[0]):
        raise AssertionError("the two forests disagree")
    ours = best_time(lambda: forest.score(point), calls=2000)
    theirs = best_time(lambda: model.score_samples(point[None]), calls=30)
    return speedup("Isolation forest, one score", ours, "scikit-learn", theirs, 50)


def _clusters(patterns: Floats) -> list[Row]:
    """Both sides only learn. River reclusters to predict, which costs it far more."""
    pairs: dict[str, Any] = {
        "DenStream": (
            DenStreamClusters(_LENGTH, 0.9, 0.01, 2.0, 256),
            cluster.DenStream(
                0.01, beta=0.5, mu=4, epsilon=0.9, n_samples_init=100, stream_speed=1
            ),
        ),
        "DBSTREAM": (
            DbStreamClusters(_LENGTH, 0.5, 0.001, 5.0, 0.1, 1000, 256),
            cluster.DBSTREAM(0.5, 0.001, 1000, intersection_factor=0.1, minimum_weight=5.0),
        ),
    }
    as_dicts = [dict(enumerate(pattern)) for pattern in patterns.tolist()]
    return [
        speedup(
            f"{name}, learning one subsequence",
            _per_item(mine.learn, list(patterns)),
            "River",
            _per_item(theirs.learn_one, as_dicts),
            5,
        )
        for name, (mine, theirs) in pairs.items()
    ]


def _profile(values: Floats) -> Row:
    """STUMPY also updates the older entries of its profile, which a verdict does not need."""
    detector = salad.load_detector("hotsax", period=48, window=_WINDOW, normalise=True)
    for value in values[:_WINDOW]:
        detector.update(value)
    profile, rest = stumpy.stumpi(values[:_WINDOW], _LENGTH), values[_WINDOW:].tolist()
    ours, theirs = _per_item(detector.update, rest), _per_item(profile.update, rest)
    return speedup("`hotsax`, one point", ours, "STUMPY's stumpi", theirs, None)


def _per_item(step: Callable[[Any], object], items: Sequence[Any]) -> float:
    """Mean seconds, without the first tenth, which pays for compilation."""
    first = len(items) // 10
    for item in items[:first]:
        step(item)
    start = time.perf_counter()
    for item in items[first:]:
        step(item)
    return (time.perf_counter() - start) / (len(items) - first)
