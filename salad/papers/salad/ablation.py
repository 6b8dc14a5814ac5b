"""Variants of one detector, and whether its network beats a control that has none."""

import math
from typing import Any

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.errors import choice
from salad.launchers.job import Job
from salad.papers import timing
from salad.papers.salad import held_out as unchosen
from salad.run_folder.result import Result
from salad.studies.cells import Cells
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.verdicts import MARGIN, spread
from salad.text import microseconds

RULE = (
    f"The network is better or worse if its median differs from the control's by over {MARGIN}, "
    "and the two ranges over seeds do not overlap. 'Above control' is `paper_f1` minus "
    "`control_f1`, seed by seed: more alarms raise both."
)
_ABOVE_CONTROL = "above control"
_MEASURES = ("paper_f1", _ABOVE_CONTROL, "alert_f1", "vus_pr")
_HELD_OUT = {"part": "held out"}


class Ablation(GridStudy):
    """``base`` and ``control`` are the labels of the detector with and without its network.

    ``held_out`` has the keys of a second grid, on series that chose none of the options.
    """

    def __init__(
        self, base: str, control: str, held_out: Config | None = None, **grid: Any
    ) -> None:
        super().__init__(**grid)
        labels = [detector.label for detector in self.detectors]
        self.base, self.control = choice("base", base, labels), choice("control", control, labels)
        self.held_out = None if held_out is None else GridStudy(self.title, **held_out)
        if self.held_out:
            choice("base", base, [detector.label for detector in self.held_out.detectors])

    def jobs(self) -> list[Job]:
        others = self.held_out.jobs() if self.held_out else []
        for job in others:
            job.labels |= _HELD_OUT
        return [*super().jobs(), *others]

    def report(self, results: list[Result], report: Report) -> None:
        super().report([result for result in results if "part" not in result.labels], report)
        if others := [result for result in results if "part" in result.labels]:
            table = unchosen.table(Cells(others), self.base)
            report.heading("On series that did not choose it")
            report.table("held_out", table, unchosen.RULE, headline=True)
            for _, own in table[table["detector"] == self.base].iterrows() if len(table) else ():
                report.conclusion(
                    f"On {own['series']} series that played no part in choosing its options, "
                    f"`{self.base}` has a mean F of {own['F']:.3f}. Its best control, which knows "
                    f"nothing of the anomalies, has {own['best control']:.3f}."
                )
            report.worst_series(others, "vus_pr", most=1)

    def describe(self, cells: Cells, report: Report) -> None:
        report.heading("Does the network earn its cost?")
        rows = [row for dataset in cells.datasets for row in self._comparison(cells, dataset)]
        report.table("network", pd.DataFrame(rows), f"{RULE} {timing.METHOD}", headline=True)
        words = [row["the network is"] for row in rows if row["measure"] in _MEASURES]
        report.conclusion(
            f"The network is better than `{self.control}` in {words.count('better')} of "
            f"{len(words)} comparisons, and worse in {words.count('worse')}."
        )
        super().describe(cells, report)

    def _comparison(self, cells: Cells, dataset: str) -> list[dict[str, str]]:
        pair, rows = (self.base, self.control), []
        for metric in _MEASURES:
            network, control = (_figures(cells, dataset, label, metric) for label in pair)
            rows.append((metric, spread(network), spread(control), compare(network, control)))
        ours, theirs = (cells.median(dataset, label, "alarms") for label in pair)
        with_it, without = (cells.text(dataset, label, "alarms") for label in pair)
        rows.append(("alarms", with_it, without, _ratio(ours, theirs)))
        if self.points:
            ours, theirs = (timing.median_us(cells.finished(dataset, label)) for label in pair)
            times = microseconds(ours), microseconds(theirs)
            rows.append(("processor time", *times, _ratio(ours, theirs)))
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


def _ratio(ours: float, theirs: float) -> str:
    return f"{ours / theirs:.1f} times" if theirs and not math.isnan(ours + theirs) else ""


def _figures(cells: Cells, dataset: str, detector: str, metric: str) -> list[float]:
    if metric != _ABOVE_CONTROL:
        return cells.values(dataset, detector, metric)
    seeds = (result.metrics for result in cells.finished(dataset, detector))
    return [m["paper_f1"] - m["control_f1"] for m in seeds if "control_f1" in m]
