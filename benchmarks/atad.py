"""ATAD's features over all of NAB, fresh and from the cache, and the detector's time per point."""

import time

import salad
from baselines.atad.features.cache import cached_features
from baselines.atad.features.stream import extract
from benchmarks.harness import Row, best_time, latencies, speedup, within
from benchmarks.references import TREES, trees_seconds
from salad.data import nab


def measure() -> list[Row]:
    everything = [nab.load_nab(name) for name in nab.series_names()]
    points, sample = sum(map(len, everything)), nab.load_nab("Twitter_volume_IBM")
    extract(everything[0])  # pays for compilation
    start = time.perf_counter()
    for series in everything:
        extract(series)
    seconds = time.perf_counter() - start
    cached, fresh = best_time(lambda: cached_features(sample)), best_time(lambda: extract(sample))
    stream = latencies(lambda: salad.load_detector("atad", period=sample.period), sample)
    trees = trees_seconds()
    return [
        within("ATAD's 37 features over all of NAB, per point", seconds / points, TREES, trees, 16),
        speedup(f"ATAD's features for {sample.name}, cached", cached, "computed", fresh, None),
        within(f"`atad` at period {sample.period}, per point", stream.mean(), TREES, trees, 3),
    ]
