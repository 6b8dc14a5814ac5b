"""The SALAD paper's Tables IV to VII and Figures 3 to 10."""

import numpy as np
import pandas as pd

from salad.pages.figures import run as run_figures
from salad.papers import timing
from salad.papers.alarms import runs_of
from salad.papers.salad.claims import READINGS, best_clock, claims
from salad.run_folder.detection import read_detection
from salad.studies import verdicts
from salad.studies.cells import Cells, events_of
from salad.studies.figures import comparison_figure
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.text import microseconds

# Per dataset: the numbers of its accuracy table, its time table and its first figure.
_NUMBERS = {"nyc": ("IV", "V", 3), "mrt": ("VI", "VII", 7)}
_DAY = (10, 21)  # hours
_STAGES = (
    (run_figures.forecast_figure, "expected", "the values and stage 1's forecasts"),
    (run_figures.aare_figure, "aare", "the AARE series and stage 2's forecasts of it"),
    (run_figures.score_figure, "threshold", "stage 2's error and its threshold"),
)


class SaladPaper(GridStudy):
    main_metrics = ("paper_f1", "chance_f1", "blind_f1")

    def describe(self, cells: Cells, report: Report) -> None:
        report.heading("Claims")
        caption = (
            f"{verdicts.BEATS_RULE} Any other claim must be true of {verdicts.AGREEMENT:.0%} of "
            "the seeds. 'As many alarms' is the best of three controls: at random, evenly spaced, "
            "and the detector's own moved by whole seasons. The clock's spacing is chosen with the "
            "labels, as the modified SALAD's options were. An F must pass its control's by "
            f"{verdicts.MARGIN}, and a chance must be at most {verdicts.LUCK}."
        )
        tested = claims(cells)
        report.table("claims", tested, caption)
        if conclusion := _conclusion(cells, tested):
            report.conclusion(conclusion)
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
            control = cells.median(dataset, detector, "control_f1")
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
                    "chance F": cells.median(dataset, detector, "chance_f1"),
                    "blind F": cells.median(dataset, detector, "blind_f1"),
                    "shifted F": cells.median(dataset, detector, "shifted_f1"),
                    "alert F": cells.median(dataset, detector, "alert_f1"),
                    "event F": cells.median(dataset, detector, "event_f1"),
                    "alarms": cells.text(dataset, detector, "alarms"),
                    "verdict": verdicts.verdict(paper.get("paper_f1"), scores, control),
                }
            )
            if scores:
                report.metrics[f"{dataset}_{detector}_paper_f1"] = float(np.median(scores))
            if "latency_mean_us" in paper and (runs := cells.finished(dataset, detector)):
                times.append(
                    {
                        "detector": name,
                        "paper's mean": microseconds(paper["latency_mean_us"]),
                        "paper's deviation": microseconds(paper["latency_std_us"]),
                        "our mean": microseconds(timing.median_us(runs)),
                        "our deviation": timing.deviation(runs),
                    }
                )
        caption = (
            f"Table {accuracy}: precision, recall and F on {dataset.upper()}. Ours are medians "
            "over the seeds, with the range. As many alarms score chance F at random, blind F when "
            "evenly spaced, and shifted F as the detector's own moved by whole seasons. "
            f"{verdicts.RULE} `rere` was built from an abstract."
        )
        report.table(f"table_{accuracy}", pd.DataFrame(rows), caption, headline=True)
        caption = (
            f"Table {time}: time per point, with no verdict: the paper ran other code on a 2.6 GHz "
            f"laptop. {timing.METHOD}"
        )
        report.table(f"table_{time}", pd.DataFrame(times), caption)
        if dataset == "nyc":
            report.table(
                "nyc_events", _event_table(cells), "The share of seeds that find each event."
            )
            caption = (
                "What SALAD's alarms are. An echo is an alarm while the error average falls, as "
                "when a large error leaves Equation 1's window b rows later."
            )
            report.table("nyc_alarms", _alarm_table(cells), caption)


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
    caption = f"Figure {first}: each detector's median seed."
    report.figure(f"figure_{first}", figure, caption, lead=True)
    for detector in READINGS:
        if run := cells.typical(dataset, detector):
            series, points = read_detection(run.folder)
            for number, (draw, trace, what) in enumerate(_STAGES, first + 1):
                if trace in points:
                    figure = draw(series, points, f"{detector} on {dataset}")
                    caption = f"Figure {number}, `{detector}`, seed {run.labels['seed']}: {what}."
                    report.figure(f"figure_{number}_{detector}", figure, caption)


def _alarm_table(cells: Cells) -> pd.DataFrame:
    rows = []
    for detector in READINGS:
        if runs := runs_of(cells, "nyc", detector):
            times = runs[0].series.timestamps
            assert times is not None
            by_day = np.asarray((times.hour >= _DAY[0]) & (times.hour < _DAY[1]))
            counts = {
                "alarms": [run.alarms for run in runs],
                "echoes": [run.echoes for run in runs],
                f"from {_DAY[0]}:00 to {_DAY[1]}:00": [run.alarms & by_day for run in runs],
            }
            spreads = {k: verdicts.spread([x.sum() for x in v], 0) for k, v in counts.items()}
            rows.append({"detector": detector, **spreads})
    return pd.DataFrame(rows)


def _conclusion(cells: Cells, tested: pd.DataFrame) -> str:
    sentences = []
    for detector, reading in READINGS.items():
        words = tested.loc[tested["SALAD"] == reading, "verdict"]
        if runs := runs_of(cells, "nyc", detector):
            f, control = (cells.median("nyc", detector, m) for m in ("paper_f1", "control_f1"))
            sentences.append(
                f"SALAD, {reading}, scores F {f:.3f} on NYC, where its best control scores "
                f"{control:.3f}; {(words == 'holds').sum()} of {len(words)} claims hold for it."
            )
            spacing, clock = best_clock(runs[0])
    if sentences:
        sentences.append(f"One alarm every {spacing} rows scores {clock:.3f}.")
    return " ".join(sentences)
