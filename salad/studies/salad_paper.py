"""The SALAD paper's Tables IV to VII and Figures 3 to 10."""

import math

import numpy as np
import pandas as pd

from salad.runner.detection import read_detection
from salad.runner.figures import run as run_figures
from salad.runner.text import microseconds
from salad.studies import verdicts
from salad.studies.cells import Cells, events_of
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.report import Report

# Per dataset: the numbers of its accuracy table, its time table and its first figure.
_NUMBERS = {"nyc": ("IV", "V", 3), "mrt": ("VI", "VII", 7)}
_RIVALS = ("repad", "rere", "grammarviz", "adt", "adv")
_READINGS = ("salad", "salad_printed")
_STAGES = (
    (run_figures.forecast_figure, "expected", "the values and stage 1's forecasts"),
    (run_figures.aare_figure, "aare", "the AARE series and stage 2's forecasts of it"),
    (run_figures.score_figure, "threshold", "stage 2's error and its threshold"),
)


class SaladPaper(GridStudy):
    def describe(self, cells: Cells, report: Report) -> None:
        report.heading("Claims")
        caption = "Each claim is tested on medians over the seeds, with `salad` as SALAD."
        report.table("claims", pd.DataFrame(_claims(cells)), caption)
        report.text(verdicts.RULE)
        for dataset in (name for name in _NUMBERS if name in cells.datasets):
            if any(cells.finished(dataset, detector) for detector in cells.detectors):
                report.heading(dataset.upper())
                self._tables(cells, dataset, report)
                _figures(cells, dataset, report)

    def _tables(self, cells: Cells, dataset: str, report: Report) -> None:
        accuracy, time, _ = _NUMBERS[dataset]
        printed, rows, times = self.paper.get(dataset, {}), [], []
        for detector in cells.detectors:
            paper, name = printed.get(detector, {}), cells.marked(detector)
            chance = cells.median(dataset, detector, "chance_f1")
            scores = cells.values(dataset, detector, "paper_f1")
            rows.append(
                {
                    "detector": name,
                    "paper's P": paper.get("paper_precision"),
                    "our P": cells.median(dataset, detector, "paper_precision"),
                    "paper's R": paper.get("paper_recall"),
                    "our R": cells.median(dataset, detector, "paper_recall"),
                    "paper's F": paper.get("paper_f1"),
                    "our F": verdicts.spread(scores),
                    "chance F": chance,
                    "event F": cells.median(dataset, detector, "event_f1"),
                    "alarms": cells.text(dataset, detector, "alarms"),
                    "verdict": verdicts.verdict(paper.get("paper_f1"), scores, chance),
                }
            )
            if scores:
                report.metrics[f"{dataset}_{detector}_paper_f1"] = float(np.median(scores))
            if "latency_mean_us" in paper:
                times.append(
                    {
                        "detector": name,
                        "paper's mean": microseconds(paper["latency_mean_us"]),
                        "paper's deviation": microseconds(paper["latency_std_us"]),
                        "our mean": cells.time(dataset, detector),
                        "our deviation": cells.time(dataset, detector, "latency_std_us"),
                    }
                )
        caption = (
            f"Table {accuracy}: precision, recall and F on {dataset.upper()}. Ours are medians "
            "over the seeds, with the range. Chance F is what as many random alarms score."
        )
        report.table(f"table_{accuracy}", pd.DataFrame(rows), caption, headline=True)
        caption = f"Table {time}: time per point. The paper used a 2.6 GHz laptop."
        report.table(f"table_{time}", pd.DataFrame(times), caption)
        if dataset == "nyc":
            report.table(
                "nyc_events", _event_table(cells), "The share of seeds that find each event."
            )


def _event_table(cells: Cells) -> pd.DataFrame:
    shares = {}
    for detector in cells.detectors:
        if tables := [events_of(run) for run in cells.finished("nyc", detector)]:
            found = np.mean([table["found"] for table in tables], axis=0)
            shares["day"] = tables[0]["start"].str[:10]
            shares[cells.marked(detector)] = [f"{share:.0%}" for share in found]
    return pd.DataFrame(shares)


def _figures(cells: Cells, dataset: str, report: Report) -> None:
    first = _NUMBERS[dataset][2]
    figure = comparison_figure(cells, dataset, f"Alarms on {dataset.upper()}")
    report.figure(f"figure_{first}", figure, f"Figure {first}: each detector's median seed.")
    for detector in _READINGS:
        if run := cells.typical(dataset, detector):
            series, points = read_detection(run.folder)
            for number, (draw, trace, what) in enumerate(_STAGES, first + 1):
                if trace in points:
                    figure = draw(series, points, f"{detector} on {dataset}")
                    caption = f"Figure {number}, `{detector}`, seed {run.labels['seed']}: {what}."
                    report.figure(f"figure_{number}_{detector}", figure, caption)


def _claims(cells: Cells) -> list[dict[str, str]]:
    rows = []

    def add(claim: str, figures: dict[str, float], true: bool, digits: int = 3) -> None:
        if not any(math.isnan(value) for value in figures.values()):
            evidence = ", ".join(f"{name} {value:,.{digits}f}" for name, value in figures.items())
            rows.append({"claim": claim, "we measure": evidence, "verdict": verdicts.holds(true)})

    def of(dataset: str, metric: str, *detectors: str) -> dict[str, float]:
        return {name: cells.median(dataset, name, metric) for name in detectors}

    for dataset in _NUMBERS:
        f = of(dataset, "paper_f1", "salad", *(r for r in _RIVALS if cells.finished(dataset, r)))
        best = len(f) > 1 and f["salad"] >= max(f.values())
        add(f"SALAD has the highest F-score on {dataset.upper()}", f, best)
    f = of("nyc", "paper_f1", "salad_printed")
    add("The algorithm as printed detects NYC's events", f, f["salad_printed"] > 0)
    found = cells.median("nyc", "salad", "events_found")
    add("SALAD finds 11 of NYC's 12 events", {"events found": found}, found >= 11, 0)
    f = of("nyc", "paper_f1", "repad", "rere")
    add("RePAD scores above ReRe on NYC", f, f["repad"] > f["rere"])
    false = cells.median("mrt", "salad", "false_alarms")
    add("SALAD raises no false alarm on MRT", {"false alarms": false}, false == 0, 0)
    delay = of("mrt", "delay_mean_rows", "salad", *_RIVALS)
    delay = {name: rows for name, rows in delay.items() if name == "salad" or not math.isnan(rows)}
    first = delay["salad"] <= min(delay.values())
    add("SALAD is the first to detect MRT's holiday (delay in rows)", delay, first, 0)
    if "adt" in cells.detectors and "mrt" in cells.datasets:
        ran = len(cells.finished("mrt", "adt"))
        add("ADT cannot run on MRT", {"runs that finished": ran}, not ran, 0)
    t = of("nyc", "latency_mean_us", "repad", "rere", "salad")
    add(
        "RePAD is fastest on NYC, then ReRe, then SALAD (µs)",
        t,
        t["repad"] < t["rere"] < t["salad"],
        1,
    )
    return rows
