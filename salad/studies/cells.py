"""The results of a grid, looked up by dataset and detector."""

import math
import statistics
from collections import defaultdict

import numpy as np
import pandas as pd

from salad.run_folder.result import Result
from salad.run_folder.tables import QUIET_CPU_SHARE
from salad.studies.verdicts import spread
from salad.text import microseconds

_COUNTS = ("alarms", "points", "retrains", "events", "events_found", "suppressed")
#: The mark of a detector that sees more than the rows so far, by its runs' tag ``mode``.
_SIGHTS, _CAUSAL = {"offline": "offline", "prefix": "given the prefix"}, "causal"


class Cells:
    def __init__(self, results: list[Result]) -> None:
        self.results = results
        self.datasets = list(dict.fromkeys(result.labels["dataset"] for result in results))
        self.detectors = list(dict.fromkeys(result.labels["detector"] for result in results))
        marked = (result for result in results if result.tags.get("mode") in _SIGHTS)
        self._sights = {r.labels["detector"]: _SIGHTS[r.tags["mode"]] for r in marked}
        self._by_pair: dict[tuple[str, str], list[Result]] = defaultdict(list)
        for result in results:
            self._by_pair[result.labels["dataset"], result.labels["detector"]].append(result)

    def finished(self, dataset: str, detector: str) -> list[Result]:
        """One result per seed."""
        return [result for result in self._by_pair[dataset, detector] if result.ok]

    def status(self, dataset: str, detector: str) -> str:
        """Empty if every seed finished."""
        return next((r.status for r in self._by_pair[dataset, detector] if not r.ok), "")

    def values(self, dataset: str, detector: str, metric: str) -> list[float]:
        found = (r.metrics.get(metric, math.nan) for r in self.finished(dataset, detector))
        return [value for value in found if not math.isnan(value)]

    def median(self, dataset: str, detector: str, metric: str) -> float:
        values = self.values(dataset, detector, metric)
        return float(statistics.median(values)) if values else math.nan

    def table(self, metric: str) -> pd.DataFrame:
        """The medians, with a row per dataset and a column per detector."""
        columns = {d: [self.median(s, d, metric) for s in self.datasets] for d in self.detectors}
        return pd.DataFrame(columns, self.datasets)

    def typical(self, dataset: str, detector: str, metric: str = "paper_f1") -> Result | None:
        """The seed with the median figure (the lower of two), so that a picture is no lucky one."""
        ranked = sorted(self.finished(dataset, detector), key=lambda r: r.metrics.get(metric, 0))
        return ranked[(len(ranked) - 1) // 2] if ranked else None

    def sees(self, detector: str) -> str:
        """How much of a series it sees before it judges a row, in the words of every table."""
        return self._sights.get(detector, _CAUSAL)

    def is_offline(self, detector: str) -> bool:
        return self.sees(detector) == _SIGHTS["offline"]

    def marked(self, detector: str) -> str:
        """The name as every table gives it."""
        if detector.startswith("salad_plus"):
            return f"{detector} (ours)"
        return detector if (sight := self.sees(detector)) == _CAUSAL else f"{detector} ({sight})"

    def time(self, dataset: str, detector: str, metric: str = "latency_mean_us") -> str:
        if not (results := self.finished(dataset, detector)):
            return ""
        return marked_time(self.median(dataset, detector, metric), results)

    def summary(self, metrics: list[str], timed: bool = False) -> pd.DataFrame:
        """A row per dataset and detector, with the median and range of each metric."""
        if timed and "latency_mean_us" not in metrics:
            metrics = [*metrics, "latency_mean_us"]
        table = pd.DataFrame(
            {"dataset": dataset, "detector": self.marked(detector)}
            | {metric: self.text(dataset, detector, metric) for metric in metrics}
            | {"status": self.status(dataset, detector)}
            for dataset in self.datasets
            for detector in self.detectors
        )
        return table if table["status"].any() else table.drop(columns="status")

    def text(self, dataset: str, detector: str, metric: str) -> str:
        if metric.startswith("latency_"):
            return self.time(dataset, detector, metric)
        plain = metric.removeprefix("un").removeprefix("treated_")
        counted = plain in _COUNTS or plain.startswith("false_")
        digits = 0 if counted else 1 if "nab_" in plain else 3
        return spread(self.values(dataset, detector, metric), digits)


def marked_time(value_us: float, results: list[Result]) -> str:
    """A time, with † if the runs behind it had to share their cores."""
    seconds = [result.metrics["stream_seconds"] for result in results]
    shares = [result.metrics["cpu_share"] for result in results]
    busy = np.average(shares, weights=seconds) < QUIET_CPU_SHARE
    return microseconds(value_us) + ("†" if busy else "")


def points_of(result: Result, *columns: str) -> pd.DataFrame:
    """A cell's per-point table, or some of its columns."""
    return pd.read_parquet(result.folder / "points.parquet", columns=list(columns) or None)


def events_of(result: Result) -> pd.DataFrame:
    """A cell's table of events, with their delays and lead times."""
    return pd.read_csv(result.folder / "events.csv")
