"""SALAD+ on NYC beside River's HalfSpaceTrees, and the size of its state.

The two take turns, and the best round of each counts. SALAD+ also reads the timestamps. On a
processor with AVX-512 they do so again without it.
"""

import json
import pickle
import subprocess
import sys

import numpy as np

import salad
from benchmarks.harness import Row, latencies, speedup, within
from benchmarks.references import TREES, environment, instruction_sets, trees_seconds
from salad import paths
from salad.core.state import Floats, encode
from salad.replay import run_batch

_ROUNDS = 15
NOTE = (
    "These ratios depend on the processor. For release 0.2.0, `update_many` was 6.2 times as fast "
    "as the trees on one without AVX-512, and only 4.3 times on one with it. Measure on your own."
)


def measure() -> list[Row]:
    values, rows = salad.load_dataset("nyc").values, []
    for name, settings in instruction_sets().items():
        command, env = [sys.executable, "-m", __name__], environment(paths.ROOT) | settings
        mean, slow, batch, trees = json.loads(subprocess.check_output(command, env=env))
        rows += [
            speedup(f"SALAD+ on NYC, `update`{name}", mean, TREES, trees, 2),
            speedup(f"SALAD+ on NYC, `update_many`{name}", batch, TREES, trees, 6),
            within(f"SALAD+ on NYC, `update`, p99{name}", slow, TREES, trees, 6),
        ]
    size = _state_bytes(np.tile(values, 8))
    state = Row(
        "SALAD+'s state, uncompressed", f"{size / 1e6:.2f} MB", "", "", "< 1 MB", size < 1e6
    )
    return [*rows, state]


def _seconds() -> list[float]:
    """For a point: the mean and p99 of ``update``, the mean of ``update_many``, and the trees'."""
    nyc = salad.load_dataset("nyc")
    ours, batches, theirs = [], [], []
    for _ in range(_ROUNDS):
        ours.append(latencies(lambda: salad.load_detector("salad_plus"), nyc))
        batches.append(run_batch(salad.load_detector("salad_plus"), nyc).seconds / len(nyc))
        theirs.append(trees_seconds(1))
    best = min(ours, key=np.mean)
    return [float(best.mean()), float(np.quantile(best, 0.99)), min(batches), min(theirs)]


def _state_bytes(values: Floats) -> int:
    detector = salad.load_detector("salad_plus")
    detector.update_many(values)
    return len(pickle.dumps(encode(detector)))


if __name__ == "__main__":
    print(json.dumps(_seconds()))
