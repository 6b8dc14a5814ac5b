"""Each streaming detector on NYC, the better of two runs beside the trees; the matrix profile."""

from functools import partial

import numba
import numpy as np
import stumpy

import salad
from baselines.compiled import CompiledDetector
from baselines.profile.matrix_profile import self_join
from benchmarks.harness import Row, best_time, duration, latencies, speedup, within
from benchmarks.references import TREES, trees_seconds
from salad import paths, recipe
from salad.config import Config, read_yaml
from salad.core.state import Floats

_LIGHT = ("stl_mu_sigma", "tdigest", "sdar", "stl_sdar")


def measure() -> list[Row]:
    nyc, rows, means = salad.load_dataset("nyc"), [], {}
    for name in paths.yaml_files("conf/detector"):
        plan = recipe.compose(name, period=nyc.period, b=nyc.b)
        if not recipe.is_offline(plan):
            trees = trees_seconds(2)
            runs = (latencies(partial(recipe.build_streaming, plan), nyc) for _ in range(2))
            times = min(runs, key=np.mean)
            mean = float(times.mean())
            means[name] = mean / trees
            what = f"`{name}`, per point (p99 {duration(float(np.quantile(times, 0.99)))})"
            rows.append(within(what, mean, "the trees", trees, 0.33 if name in _LIGHT else None))
            if isinstance(recipe.build(plan), CompiledDetector):
                rows.append(_batch(plan, nyc.values, mean))
    survey = read_yaml(paths.yaml_file("experiments", "runtime_efficacy"))["families"]
    del survey["SALAD family"]
    # `sdar` and `stl_sdar` are one of the survey's 25 techniques. The study also lists variants.
    techniques = set().union(*survey.values()) & means.keys() - {"sdar"}
    fast = sum(means[name] < 30 for name in techniques)
    count = f"{fast} of {len(techniques)}"
    quick = Row(
        f"The survey's techniques within 30 times {TREES}", count, "", "", "≥ 20", fast >= 20
    )
    return [quick, *rows, _self_join(nyc.values)]


def _batch(plan: Config, values: Floats, singly: float) -> Row:
    seconds = best_time(lambda: recipe.build_streaming(plan).update_many(values)) / len(values)
    return speedup(f"`{plan['name']}` in a batch, per point", seconds, "`update`", singly, None)


def _self_join(values: Floats, length: int = 48) -> Row:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        if not np.allclose(self_join(values, length), stumpy.stump(values, length).P_, atol=1e-4):
            raise AssertionError("the two matrix profiles disagree")
        theirs = best_time(lambda: stumpy.stump(values, length), rounds=1)
    finally:
        numba.set_num_threads(threads)
    ours = best_time(lambda: self_join(values, length))
    return speedup(f"Matrix profile of {len(values):,} points", ours, "STUMPY, one core", theirs, 2)
