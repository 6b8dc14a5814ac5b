"""SALAD+ on NYC beside River's HalfSpaceTrees, and the size of its state.

The two take turns, and the best round of each counts. SALAD+ also reads the timestamps.
"""

import pickle

import numpy as np

import salad
from benchmarks.harness import Row, latencies, speedup, within
from benchmarks.references import TREES, trees_seconds
from salad.core.state import Floats, encode
from salad.replay import run_batch

_ROUNDS = 15


def measure() -> list[Row]:
    nyc = salad.load_dataset("nyc")
    ours, batches, theirs = [], [], []
    for _ in range(_ROUNDS):
        ours.append(latencies(lambda: salad.load_detector("salad_plus"), nyc))
        batches.append(run_batch(salad.load_detector("salad_plus"), nyc).seconds / len(nyc))
        theirs.append(trees_seconds(1))
    best, peer = min(ours, key=np.mean), TREES
    size = _state_bytes(np.tile(nyc.values, 8))
    return [
        speedup("SALAD+ on NYC, `update`", float(best.mean()), peer, min(theirs), 2),
        speedup("SALAD+ on NYC, `update_many`", min(batches), peer, min(theirs), 6),
        within(
            "SALAD+ on NYC, `update`, p99", float(np.quantile(best, 0.99)), peer, min(theirs), 6
        ),
        Row("SALAD+'s state, uncompressed", f"{size / 1e6:.2f} MB", "", "", "< 1 MB", size < 1e6),
    ]


def _state_bytes(values: Floats) -> int:
    detector = salad.load_detector("salad_plus")
    detector.update_many(values)
    return len(pickle.dumps(encode(detector)))
