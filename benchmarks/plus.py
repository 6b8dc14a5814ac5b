"""SALAD+ on NYC beside River's HalfSpaceTrees, and the size of its state.

The two take turns, and the best round of each counts. SALAD+ also reads the timestamps.
"""

import pickle
import time

import numpy as np
from river import anomaly

import salad
from benchmarks.harness import Row, latencies, limit, speedup
from salad.core.state import Floats, encode
from salad.feed.loop import run_batch

_ROUNDS = 7


def measure() -> list[Row]:
    nyc = salad.load_dataset("nyc")
    ours, batches, theirs = [], [], []
    for _ in range(_ROUNDS):
        ours.append(latencies(lambda: salad.load_detector("salad_plus"), nyc))
        batches.append(run_batch(salad.load_detector("salad_plus"), nyc).seconds / len(nyc))
        theirs.append(_half_space_trees(nyc.values))
    best, peer = min(ours, key=np.mean), "River's HalfSpaceTrees"
    size = _state_bytes(np.tile(nyc.values, 8))
    return [
        speedup("SALAD+ on NYC, `update`", float(best.mean()), peer, min(theirs), 2),
        speedup("SALAD+ on NYC, `update_many`", min(batches), peer, min(theirs), 6),
        limit("SALAD+ on NYC, `update`, p99", float(np.quantile(best, 0.99)), 200e-6),
        Row("SALAD+'s state, uncompressed", f"{size / 1e6:.2f} MB", "", "", "< 1 MB", size < 1e6),
    ]


def _half_space_trees(values: Floats) -> float:
    """Seconds to score and learn a point. The trees need values from 0 to 1, and get them free."""
    model = anomaly.HalfSpaceTrees(seed=0)
    points = [{"x": x} for x in ((values - values.min()) / np.ptp(values)).tolist()]
    start = time.perf_counter()
    for point in points:
        model.score_one(point)
        model.learn_one(point)
    return (time.perf_counter() - start) / len(points)


def _state_bytes(values: Floats) -> int:
    detector = salad.load_detector("salad_plus")
    detector.update_many(values)
    return len(pickle.dumps(encode(detector)))
