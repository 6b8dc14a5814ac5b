"""The RePAD paper's Tables 2 and 3, Figures 2 to 8, and its lead times."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from salad.config import Config
from salad.evaluation.timeliness import search_spans
from salad.runner.detection import read_detection
from salad.runner.jobs.result import Result
from salad.runner.text import microseconds
from salad.studies import verdicts
from salad.studies.cells import Cells, events_of
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.report import Report

# Per dataset: its table, its first figure, and the labelled point of each close-up.
_NUMBERS = {"cpu": (2, 2, (0, 1)), "mtsf": (3, 5, (0, 1, 3))}
_CLOSE_UP_ROWS = 400
_LEAD_SHARE = 0.8


class RepadPaper(GridStudy):
    """``lead_minutes`` holds the claimed leads, by dataset and number of the labelled point."""

    def __init__(self, lead_minutes: Config, **grid: Any) -> None:
        super().__init__(**grid)
        self.lead_minutes = lead_minutes

    def describe(self, cells: Cells, report: Report) -> None:
        report.heading("Lead times")
        caption = (
            "The lead is the time from the first alarm in NAB's window around an anomaly to the "
            "labelled point; with no earlier alarm it is 0. It is reproduced if our median is at "
            f"least {_LEAD_SHARE:.0%} of it. Chance is the probability that as many alarms, placed "
            "at random, would pass the same test."
        )
        report.table("lead_times", self._leads(cells), caption, headline=True)
        report.heading("Detections")
        caption = (
            "The share of seeds with an alarm within 3 hours of each labelled point, and within "
            "NAB's window around it. MTSF's third point is the paper's sign of the fourth. A claim "
            "holds if most seeds agree with it: for RePAD in the window, for ADT and ADV on time."
        )
        report.table("detections", self._detections(cells), caption)
        caption = "Accuracy, which the paper does not report: median and range over the seeds."
        report.table("accuracy", cells.summary(self.metrics), caption, headline=True)
        for dataset in (name for name in _NUMBERS if cells.finished(name, "repad")):
            report.heading(dataset.upper())
            number = _NUMBERS[dataset][0]
            caption = (
                f"Table {number}: RePAD's cost. A count is reproduced if our median is within a "
                "factor of two of it; a time, if ours is no longer."
            )
            report.table(f"table_{number}", self._costs(cells, dataset), caption)
            _figures(cells, dataset, report)

    def _leads(self, cells: Cells) -> pd.DataFrame:
        rows = []
        for dataset, claims in self.lead_minutes.items():
            runs = cells.finished(dataset, "repad")
            for point, minutes in claims.items() if runs else ():
                leads = [events_of(run)["lead_minutes"].fillna(0)[point - 1] for run in runs]
                enough = _LEAD_SHARE * minutes
                rows.append(
                    {
                        "anomaly": f"{dataset} {point}",
                        "paper's lead (min)": minutes,
                        "our lead (min)": verdicts.spread(leads, 0),
                        "seeds that pass": f"{np.mean(np.array(leads) >= enough):.0%}",
                        "chance": np.median([_lucky_lead(r, point - 1, enough) for r in runs]),
                        "verdict": "reproduced" if np.median(leads) >= enough else "not reproduced",
                    }
                )
        return pd.DataFrame(rows)

    def _detections(self, cells: Cells) -> pd.DataFrame:
        rows = []
        for dataset in cells.datasets:
            for detector in cells.detectors:
                tables = [events_of(run) for run in cells.finished(dataset, detector)]
                claims = self.paper.get(dataset, {}).get(detector, {}).get("detects", {})
                for index in range(len(tables[0]) if tables else 0):
                    on_time = np.mean([table["found"][index] for table in tables])
                    near = np.mean([table["lead_rows"].notna()[index] for table in tables])
                    if (claim := claims.get(index + 1)) is not None:
                        agrees = ((near if claim else on_time) > 0.5) == claim
                        rows.append(
                            {
                                "anomaly": f"{dataset} {index + 1}",
                                "detector": cells.marked(detector),
                                "paper": "detects" if claim else "misses",
                                "on time": f"{on_time:.0%}",
                                "in the window": f"{near:.0%}",
                                "verdict": verdicts.holds(agrees),
                            }
                        )
        return pd.DataFrame(rows)

    def _costs(self, cells: Cells, dataset: str) -> pd.DataFrame:
        paper, rows = self.paper[dataset]["repad"], []
        for name, metric, unit in (
            ("retrainings", "retrains", 1),
            ("ratio, %", "retrain_ratio", 100),
        ):
            ours = [value * unit for value in cells.values(dataset, "repad", metric)]
            printed, digits = paper[metric] * unit, 0 if unit == 1 else 2
            word = verdicts.within_factor(printed, float(np.median(ours)), higher_is_better=False)
            rows.append((name, f"{printed:.{digits}f}", verdicts.spread(ours, digits), word))
        for name, metric in (("mean time", "latency_mean_us"), ("deviation", "latency_std_us")):
            fast = cells.median(dataset, "repad", metric) <= paper[metric]
            word = "reproduced" if fast else "not reproduced"
            rows.append(
                (name, microseconds(paper[metric]), cells.time(dataset, "repad", metric), word)
            )
        return pd.DataFrame(rows, columns=["figure", "paper", "ours", "verdict"])


def _lucky_lead(run: Result, event: int, minutes: float) -> float:
    """The probability that the run's alarms, placed at random, lead an event by ``minutes``."""
    series, points = read_detection(run.folder)
    assert series.events is not None and series.step_seconds is not None
    opens = search_spans(series.events, series.windows, series.tolerance)[event, 0]
    latest = series.events[event, 0] - math.ceil(minutes * 60 / series.step_seconds)
    early_rows = max(latest - opens + 1, 0)
    return float(hypergeom.sf(0, points["ready"].sum(), early_rows, points["alarm"].sum()))


def _figures(cells: Cells, dataset: str, report: Report) -> None:
    _, first, close_ups = _NUMBERS[dataset]
    figure = comparison_figure(cells, dataset, f"Alarms on {dataset.upper()}")
    report.figure(f"figure_{first}", figure, f"Figure {first}: each detector's median seed.")
    events = read_detection(cells.finished(dataset, "repad")[0].folder)[0].events
    assert events is not None
    for number, event in enumerate(close_ups, first + 1):
        rows = slice(max(events[event, 0] - _CLOSE_UP_ROWS, 0), events[event, 1] + _CLOSE_UP_ROWS)
        title = f"{dataset.upper()} around labelled point {event + 1}"
        figure = comparison_figure(cells, dataset, title, rows)
        report.figure(f"figure_{number}", figure, f"Figure {number}: a close-up.")
