"""The joint baselines beside the same algorithms in libraries, in processor time per row.

The rows are 38 channels that mix four waves, with noise. Both sides have the same options, and
standardise and fit on the same window at the same rows. "Row by row" is a live stream: ``update``,
and one call of the library for each row. "In a batch" is ``update_many``, and one call for all rows
between two fits. The kNN's window and RRCF's trees change with each row, so their libraries have no
batch. Only our side also gives a threshold and each channel's score.
"""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pyod.models.hbos import HBOS
from pysad.models import RobustRandomCutForest
from scipy.stats import zscore
from sklearn.cluster import MiniBatchKMeans
from sklearn.covariance import EmpiricalCovariance
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler

from benchmarks.harness import Row, speedup, within
from salad import recipe
from salad.core.state import Floats

_WIDTH, _WINDOW, _PERIOD = 38, 1000, 100  # ten periods are the window
_TIMED = 2000  # rows, after a window's worth that fills the model
_SLOW = 200  # rows that are timed where each is a call into a library
_TARGET = 5
_WIDE = 100, 1000
_MOST_GROWTH = 12  # of the time for ten times the channels, as in the section `channels`
_TURNS = 3  # the two sides take turns, and the best time of each counts
_LENGTH, _BATCHES, _BATCH_SIZE = 20, 3, 200  # as in conf/detector/mbkmeans.yaml

Scorer = Callable[[Floats], Any]


def measure() -> list[Row]:
    rows = _rows(_WINDOW + _TIMED, _WIDTH)
    return [*_beside_libraries(rows), _hbos(_rows(20_000, _WIDTH)), *_growth()]


def _rows(count: int, width: int) -> Floats:
    rng = np.random.default_rng(0)
    waves = np.sin(np.arange(count)[:, None] * 2 * np.pi / [_PERIOD, 37, 61, 290])
    return np.asarray(waves @ rng.normal(size=(4, width)) + rng.normal(0, 0.2, (count, width)))


def _build(name: str, width: int) -> Any:
    plan = recipe.compose(name, period=_PERIOD, b=_PERIOD)
    return recipe.build(recipe.on_channels(plan, [f"c{at:04}" for at in range(width)]))


def _seconds(work: Callable[[], object], rounds: int = 3) -> float:
    best = float("inf")
    for _ in range(rounds):
        start = time.process_time()
        work()
        best = min(best, time.process_time() - start)
    return best


def _ours(name: str, rows: Floats, singly: bool = False) -> float:
    detector, later = _build(name, rows.shape[1]), rows[_WINDOW:]
    detector.update_many(rows[:_WINDOW])
    if singly:
        return _seconds(lambda: [detector.update(row) for row in later]) / len(later)
    return _seconds(lambda: detector.update_many(later)) / len(later)


def _covariance(z: Floats) -> Scorer:
    return EmpiricalCovariance().fit(z).mahalanobis


def _components(z: Floats) -> Scorer:
    model = PCA(2).fit(z)
    return lambda new: np.linalg.norm(new - model.inverse_transform(model.transform(new)), axis=1)


def _isolation(z: Floats) -> Scorer:
    return IsolationForest(n_estimators=50, random_state=0).fit(z).score_samples


def _centres(model: MiniBatchKMeans, rng: np.random.Generator, z: Floats) -> Scorer:
    patterns = sliding_window_view(z.ravel(), _LENGTH * _WIDTH)[::_WIDTH]
    for drawn in rng.integers(len(patterns), size=(_BATCHES, _BATCH_SIZE)):
        model.partial_fit(patterns[drawn])
    return lambda new: model.transform(patterns[-len(new) :].copy()).min(axis=1)


def _refitted(fit: Callable[[Floats], Scorer], every: int, rows: Floats) -> tuple[float, float]:
    """A library's seconds per row: row by row, and in batches. Scales are renewed as ours are."""
    window, new = rows[:_WINDOW], rows[_WINDOW : _WINDOW + every]
    scaler = StandardScaler()
    scaling = _seconds(lambda: scaler.fit_transform(window)) / max(every, _WINDOW // 10)
    z, mean, scale = scaler.transform(window), scaler.mean_, scaler.scale_
    score = fit(z)
    fitting = scaling + _seconds(lambda: fit(z), 5) / every
    few = new[:_SLOW, None]
    singly = _seconds(lambda: [score((row - mean) / scale) for row in few], 2) / len(few)
    return fitting + singly, fitting + _seconds(lambda: score((new - mean) / scale), 5) / every


def _neighbours(rows: Floats) -> float:
    z, model = zscore(rows), NearestNeighbors(n_neighbors=20, algorithm="brute")
    pairs = [(z[at : at + _WINDOW], z[None, at + _WINDOW]) for at in range(_SLOW)]
    return _seconds(lambda: [model.fit(window).kneighbors(new) for window, new in pairs]) / _SLOW


def _cut_forest(rows: Floats) -> float:
    z, model = zscore(rows), RobustRandomCutForest(30, tree_size=256, time_decay=1e-4)
    model.fit(z[_WINDOW - _SLOW * 2 : _WINDOW])  # fills its trees
    return _seconds(lambda: model.fit_score(z[_WINDOW : _WINDOW + _SLOW]), 1) / _SLOW


def _beside_libraries(rows: Floats) -> Iterator[Row]:
    centres = partial(_centres, MiniBatchKMeans(10, random_state=0), np.random.default_rng(0))
    peers: dict[str, tuple[str, Callable[[], tuple[float, float]]]] = {
        "mahalanobis": ("scikit-learn", lambda: _refitted(_covariance, 250, rows)),
        "pca": ("scikit-learn", lambda: _refitted(_components, _PERIOD, rows)),
        "iforest": ("scikit-learn", lambda: _refitted(_isolation, _WINDOW, rows)),
        "mbkmeans": ("scikit-learn", lambda: _refitted(centres, 20, rows)),
        "knn": ("scikit-learn", lambda: (seconds := _neighbours(rows), seconds)),
        "rrcf": ("PySAD", lambda: (seconds := _cut_forest(rows), seconds)),
    }
    for name, (peer, timed) in peers.items():
        turns = [(_ours(name, rows, True), _ours(name, rows), *timed()) for _ in range(_TURNS)]
        singly, batch, their_singly, their_batch = np.min(turns, axis=0).tolist()
        yield speedup(f"`{name}`, row by row", singly, peer, their_singly, _TARGET)
        yield speedup(f"`{name}`, in a batch", batch, peer, their_batch, _TARGET)


def _hbos(rows: Floats) -> Row:
    ours = _seconds(partial(_build("hbos", _WIDTH).detect, rows))
    theirs = _seconds(lambda: HBOS(n_bins=30).fit(zscore(rows, axis=1, ddof=1)))
    return speedup("`hbos`, offline", ours / len(rows), "PyOD", theirs / len(rows), _TARGET)


def _growth() -> Iterator[Row]:
    few, many = (_rows(_WINDOW + _TIMED // 2, width) for width in _WIDE)
    for name in ("mahalanobis", "pca", "iforest", "mbkmeans", "knn", "rrcf"):
        detector = partial(_build, name, many.shape[1])
        tracemalloc.start()
        detector().update_many(many)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        what = f"`{name}` in a batch, 1,000 channels ({peak:.0f} MB for {len(many):,} rows)"
        wide, narrow = np.min(
            [(_ours(name, many), _ours(name, few)) for _ in range(2)], axis=0
        ).tolist()
        yield within(what, wide, "100 channels", narrow, _MOST_GROWTH)
