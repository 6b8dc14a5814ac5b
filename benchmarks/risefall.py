"""One decision of the rise-fall filter, with all four reference days."""

import numpy as np

import salad
from benchmarks.harness import Row, within
from benchmarks.references import TREES, trees_seconds
from salad.replay import run_detector


def measure() -> list[Row]:
    series = salad.load_dataset("nab", series="Twitter_volume_AAPL")
    detector = salad.load_detector("random", rate=0.1, filter="rise_fall", period=series.period)
    points = run_detector(detector, series).points[15 * series.period :]
    seconds = points["latency_us"][points["filter"] != ""].to_numpy() * 1e-6
    figures, trees = {"mean": seconds.mean(), "p99": np.quantile(seconds, 0.99)}, trees_seconds()
    return [within(f"One decision, {k}", v, TREES, trees, 60) for k, v in figures.items()]
