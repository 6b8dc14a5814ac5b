"""SALAD+ on the 38 channels of one of SMD's machines, beside River's HalfSpaceTrees on those rows.

They take turns, and the best round of each counts. The trees get their rows as dicts for free.
"""

import pickle
import time
from collections.abc import Callable
from typing import Any

from river import anomaly

import salad
from benchmarks.harness import Row, within
from benchmarks.references import TREES
from salad.core.state import encode

_MACHINE, _ROWS, _ROUNDS = "machine-1-4", 20_000, 2


def measure() -> list[Row]:
    system = salad.load_dataset("smd", series=_MACHINE)
    rows = system.values[:_ROWS]
    named = [dict(enumerate(row)) for row in rows.tolist()]

    def plus(**options: Any) -> Any:
        return salad.load_detector("salad_plus", channels=system.channels, **options)

    def trees() -> None:
        model = anomaly.HalfSpaceTrees(seed=0)
        for row in named:
            model.score_one(row)
            model.learn_one(row)

    cases: dict[str, tuple[Callable[[], object], float | None]] = {
        "`update_many`": (lambda: plus().update_many(rows), 2),
        "`update`": (lambda: list(map(plus().update, rows)), 3),
        "one for each channel, `update_many`": (
            lambda: plus(without=["system"]).update_many(rows),
            None,
        ),
        TREES: (trees, None),
    }
    whole, best = plus(), dict.fromkeys(cases, float("inf"))
    whole.update_many(system.values)  # this also pays for compilation
    for _ in range(_ROUNDS):
        for name, (work, _) in cases.items():
            start = time.perf_counter()
            work()
            best[name] = min(best[name], (time.perf_counter() - start) / len(rows))
    size = len(pickle.dumps(encode(whole))) / len(whole.channels) / 1e6
    return [
        *(
            within(f"SALAD+ on 38 channels, {name}", best[name], TREES, best[TREES], target)
            for name, (_, target) in cases.items()
            if name != TREES
        ),
        Row("Its state for each channel", f"{size:.2f} MB", "", "", "< 1 MB", size < 1),
    ]
