"""Variants of one detector, and whether its network beats a control that has none."""

import math
from typing import Any

import numpy as np
import pandas as pd

from salad.core.errors import choice
from salad.studies.cells import Cells
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.verdicts import MARGIN, spread

RULE = (
    f"The network is better or worse if its median differs from the control's by over {MARGIN}, "
    "and the two ranges over seeds do not overlap. 'Above chance' is `paper_f1` minus "
    "`chance_f1`, seed by seed: more alarms raise both."
)
_ABOVE_CHANCE = "above chance"


class Ablation(GridStudy):
    """``base`` and ``control`` are the labels of the detector with and without its network."""

    def __init__(self, base: str, control: str, **grid: Any) -> None:
        super().__init__(**grid)
        labels = [detector.label for detector in self.detectors]
        self.base, self.control = choice("base", base, labels), choice("control", control, labels)

    def describe(self, cells: Cells, report: Report) -> None:
        report.heading("Does the network earn its cost?")
        rows = [row for dataset in cells.datasets for row in self._comparison(cells, dataset)]
        report.table("network", pd.DataFrame(rows), RULE, headline=True)
        super().describe(cells, report)

    def _comparison(self, cells: Cells, dataset: str) -> list[dict[str, str]]:
        pair, rows = (self.base, self.control), []
        for metric in ("paper_f1", _ABOVE_CHANCE, "event_f1", "vus_pr"):
            network, control = (_figures(cells, dataset, label, metric) for label in pair)
            rows.append((metric, spread(network), spread(control), compare(network, control)))
        for metric in ("alarms", "latency_mean_us") if self.timed else ("alarms",):
            ours, theirs = (cells.median(dataset, label, metric) for label in pair)
            ratio = f"{ours / theirs:.1f} times" if theirs and not math.isnan(ours + theirs) else ""
            with_it, without = (cells.text(dataset, label, metric) for label in pair)
            rows.append((metric, with_it, without, ratio))
        columns = ("dataset", "measure", *pair, "the network is")
        return [dict(zip(columns, (dataset, *row), strict=True)) for row in rows]


def compare(network: list[float], control: list[float]) -> str:
    """Apply :data:`RULE` to the figures of all seeds.

    >>> compare([0.8, 0.9], [0.7]), compare([0.5, 0.6], [0.7]), compare([], [0.7])
    ('better', 'worse', 'no result')
    >>> compare([0.6, 0.9, 0.9], [0.7]), compare([0.72], [0.7])
    ('not clearly different', 'not clearly different')
    """
    if not network or not control:
        return "no result"
    gain = np.median(network) - np.median(control)
    if gain > MARGIN and min(network) > max(control):
        return "better"
    if gain < -MARGIN and max(network) < min(control):
        return "worse"
    return "not clearly different"


def _figures(cells: Cells, dataset: str, detector: str, metric: str) -> list[float]:
    if metric != _ABOVE_CHANCE:
        return cells.values(dataset, detector, metric)
    seeds = (result.metrics for result in cells.finished(dataset, detector))
    return [m["paper_f1"] - m["chance_f1"] for m in seeds if "chance_f1" in m]
