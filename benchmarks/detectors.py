"""Every streaming detector's mean and 99th-percentile time per point on NYC, refits included."""

from functools import partial

import numpy as np

import salad
from benchmarks.harness import Row, duration, latencies
from salad import paths, recipe
from salad.config import read_yaml

_UNDER_10_US = ("stl_mu_sigma", "tdigest", "sdar", "stl_sdar")


def measure() -> list[Row]:
    nyc, rows, means = salad.load_dataset("nyc"), [], {}
    for name in paths.yaml_files("conf/detector"):
        plan = recipe.compose(name, period=nyc.period, b=nyc.b)
        if not recipe.is_offline(plan):
            times = latencies(partial(recipe.build_streaming, plan), nyc)
            means[name] = mean = float(times.mean())
            tail = f"p99 {duration(float(np.quantile(times, 0.99)))}"
            target, met = ("< 10 µs", mean < 1e-5) if name in _UNDER_10_US else ("", None)
            rows.append(Row(f"`{name}` on NYC, per point", duration(mean), "", tail, target, met))
    survey = read_yaml(paths.yaml_file("experiments", "runtime_efficacy"))["families"]
    del survey["SALAD family"]
    # `sdar` and `stl_sdar` are one of the survey's 25 techniques.
    techniques = [name for family in survey.values() for name in family if name != "sdar"]
    fast = sum(means[name] < 1e-3 for name in techniques)
    count = f"{fast} of {len(techniques)}"
    return [Row("The survey's techniques under 1 ms", count, "", "", "≥ 20", fast >= 20), *rows]
