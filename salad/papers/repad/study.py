"""The RePAD paper's Tables 2 and 3, Figures 2 to 8, and its lead times."""

from typing import Any

import numpy as np
import pandas as pd

from salad.config import Config
from salad.papers import timing
from salad.papers.alarms import runs_of
from salad.papers.repad.claims import LEAD_SHARE, detection, lead
from salad.run_folder.detection import read_detection
from salad.studies import verdicts
from salad.studies.cells import Cells
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.text import microseconds

# Per dataset: its table, its first figure, and the labelled point of each close-up.
_NUMBERS = {"cpu": (2, 2, (0, 1)), "mtsf": (3, 5, (0, 1, 3))}
_CLOSE_UP_ROWS = 400
_CONTROL = "no LSTM"


class RepadPaper(GridStudy):
    """``lead_minutes`` holds the claimed leads, by dataset and number of the labelled point."""

    def __init__(self, lead_minutes: Config, **grid: Any) -> None:
        super().__init__(**grid)
        self.lead_minutes = lead_minutes

    def describe(self, cells: Cells, report: Report) -> None:
        leads, detections = self._leads(cells), self._detections(cells)
        if len(leads) and "repad" in set(detections.get("detector", ())):
            own = detections.loc[detections["detector"] == "repad", "verdict"]
            report.conclusion(
                f"Of RePAD's {len(own)} claimed detections, {(own == 'holds').sum()} hold and "
                f"{(own == verdicts.NO_BETTER).sum()} are no better than chance. Of its "
                f"{len(leads)} lead times, {(leads['verdict'] == 'reproduced').sum()} are "
                "reproduced beyond chance."
            )
        report.text(
            "A chance is the probability that as many alarms pass the same test, for the best of "
            "three controls: at random, evenly spaced, and the detector's own moved by whole days. "
            f"A claim must be true of {verdicts.AGREEMENT:.0%} of the seeds, at a chance of at "
            f"most {verdicts.LUCK}."
        )
        report.heading("Lead times")
        caption = (
            "The lead is the time from the first alarm in NAB's window around an anomaly to the "
            "labelled point; with no earlier alarm it is 0. A seed passes with "
            f"{LEAD_SHARE:.0%} of the paper's lead."
        )
        report.table("lead_times", leads, caption, headline=True)
        report.heading("Detections")
        caption = (
            "The share of seeds with an alarm within 3 hours of each labelled point, and within "
            "NAB's window around it. MTSF's third point is the paper's sign of the fourth. A "
            "detection needs an alarm in the window, and is tested against the chance of one as "
            "near to the point. A miss needs none in the window; with no alarm at all, it is free."
        )
        report.table("detections", detections, caption)
        caption = "Accuracy, which the paper does not report: median and range over the seeds."
        report.table("accuracy", cells.summary(self.metrics), caption, headline=True)
        for dataset in (name for name in _NUMBERS if cells.finished(name, "repad")):
            report.heading(dataset.upper())
            number = _NUMBERS[dataset][0]
            caption = (
                f"Table {number}: RePAD's cost. The count is reproduced if our median is within a "
                f"factor of {verdicts.FACTOR} of it, and that of `{_CONTROL}` is not. Times get no "
                f"verdict: the paper ran other code on another machine. {timing.METHOD}"
            )
            report.table(f"table_{number}", self._costs(cells, dataset), caption)
            _figures(cells, dataset, report)

    def _leads(self, cells: Cells) -> pd.DataFrame:
        return pd.DataFrame(
            {"anomaly": f"{dataset} {point}"} | lead(runs, point - 1, minutes)
            for dataset, claims in self.lead_minutes.items()
            if (runs := runs_of(cells, dataset, "repad"))
            for point, minutes in claims.items()
        )

    def _detections(self, cells: Cells) -> pd.DataFrame:
        rows = []
        for dataset in cells.datasets:
            for detector in cells.detectors:
                claims = self.paper.get(dataset, {}).get(detector, {}).get("detects", {})
                runs = runs_of(cells, dataset, detector) if claims else []
                rows += [
                    {"anomaly": f"{dataset} {point}", "detector": cells.marked(detector)}
                    | detection(runs, point - 1, claimed)
                    for point, claimed in (claims.items() if runs else ())
                ]
        return pd.DataFrame(rows)

    def _costs(self, cells: Cells, dataset: str) -> pd.DataFrame:
        paper, labels = self.paper[dataset]["repad"], ("repad", _CONTROL)
        counts = [cells.median(dataset, label, "retrains") for label in labels]
        ratios = (100 * np.array(cells.values(dataset, label, "retrain_ratio")) for label in labels)
        rows = [
            ["retrainings", paper["retrains"]]
            + [cells.text(dataset, label, "retrains") for label in labels]
            + [verdicts.within_factor(paper["retrains"], *counts)],
            ["ratio, %", f"{100 * paper['retrain_ratio']:.2f}"]
            + [verdicts.spread(each.tolist(), 2) for each in ratios],
            ["mean time", microseconds(paper["latency_mean_us"])]
            + [microseconds(timing.median_us(cells.finished(dataset, "repad")))],
            ["deviation", microseconds(paper["latency_std_us"])]
            + [timing.deviation(cells.finished(dataset, "repad"))],
        ]
        columns = ("figure", "paper", "ours", _CONTROL, "verdict")
        return pd.DataFrame(dict(zip(columns, row, strict=False)) for row in rows)


def _figures(cells: Cells, dataset: str, report: Report) -> None:
    _, first, close_ups = _NUMBERS[dataset]
    figure = comparison_figure(cells, dataset, f"Alarms on {dataset.upper()}")
    caption = f"Figure {first}: each detector's median seed."
    report.figure(f"figure_{first}", figure, caption, lead=dataset == "mtsf")
    events = read_detection(cells.finished(dataset, "repad")[0].folder)[0].events
    assert events is not None
    for number, event in enumerate(close_ups, first + 1):
        rows = slice(max(events[event, 0] - _CLOSE_UP_ROWS, 0), events[event, 1] + _CLOSE_UP_ROWS)
        title = f"{dataset.upper()} around labelled point {event + 1}"
        figure = comparison_figure(cells, dataset, title, rows)
        report.figure(f"figure_{number}", figure, f"Figure {number}: a close-up.")
