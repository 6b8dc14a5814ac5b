"""The usual study: every dataset with every detector and seed."""

import re

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.config import Config
from salad.core.errors import SaladError, choice, flag, number, whole
from salad.evaluation.accuracy import control_key
from salad.launchers.job import Job, refuse
from salad.pages.figures import style
from salad.recipe import PARTS
from salad.run_folder.result import Result
from salad.run_folder.tables import verdict_metrics
from salad.studies import verdicts
from salad.studies.cells import Cells
from salad.studies.entries import (
    DatasetEntry,
    DetectorEntry,
    Entries,
    dataset_entries,
    detector_entries,
)
from salad.studies.figures import name_rows
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS, Measure, score_cell
from salad.studies.study import Study
from salad.studies.winner import Contest, judged_by, standings

_METRICS = ["alert_f1", "control_alert_f1", "paper_f1", "chance_f1", "blind_f1", "shifted_f1"]
_METRICS += ["event_f1", "vus_pr", "alarms"]
_MAIN = 3  # of the metrics that a study's file lists, so many count as its main ones
_HIGHER_IS_BETTER = re.compile("f1|precision|recall|vus_|auc_|nab_")


class GridStudy(Study):
    """The arguments are the keys of a study's file, which docs/studies.md lists.

    Args:
        paper: Printed figures, as ``{dataset: {detector: {metric: figure}}}``, by label.
        points: False leaves out the per-point tables and timings, and runs ``update_many``.
        equal_terms: Score each run with and without the alerts stage too.
    """

    def __init__(
        self,
        title: str,
        datasets: Entries,
        detectors: Entries,
        seeds: list[int] | int = 1,
        metrics: list[str] | None = None,
        paper: Config | None = None,
        budget_seconds: float | None = None,
        timed: bool = False,
        notes: list[str] | None = None,
        points: bool = True,
        equal_terms: bool = False,
    ) -> None:
        super().__init__(title)
        self.seeds = seed_list(seeds)
        self.metrics = list(metrics or _METRICS)
        self.main_metrics = self.main_metrics or list(metrics or ())[:_MAIN]
        self.paper = paper or {}
        self.budget = None if budget_seconds is None else number("budget_seconds", budget_seconds)
        self.timed = flag("timed", timed)
        self.notes = notes or []
        self.points, self.equal_terms = flag("points", points), flag("equal_terms", equal_terms)
        self.measure: Measure = verdict_metrics
        self.detectors = detector_entries(detectors)
        self.datasets = self._load(datasets)

    def _load(self, datasets: Entries) -> list[DatasetEntry]:
        return dataset_entries(datasets)

    def jobs(self) -> list[Job]:
        pairs = ((dataset, detector) for dataset in self.datasets for detector in self.detectors)
        return [job for pair in pairs for job in self._seeded_jobs(*pair)]

    def _seeded_jobs(self, dataset: DatasetEntry, detector: DetectorEntry) -> list[Job]:
        """One job per seed; a detector that takes no seed runs once."""
        labels: Config = {"dataset": dataset.label, "detector": detector.label}
        series = dataset.handle
        if series is None:
            return [Job(refuse, {"reason": dataset.problem}, labels | {"seed": self.seeds[0]})]
        jobs: list[Job] = []
        scoring = {"points": self.points, "equal_terms": self.equal_terms, "measure": self.measure}
        for seed in self.seeds:
            recipe = detector.recipe(series, seed, dataset.detector_options)
            if jobs and recipe == jobs[0].arguments["recipe"]:
                break
            arguments = {"series": series, "recipe": recipe, "budget_seconds": self.budget}
            config = {"dataset": dataset.config} | {part: recipe[part] for part in PARTS}
            tags = {"data_checksum": series.checksum}
            jobs.append(Job(score_cell, arguments | scoring, labels | {"seed": seed}, config, tags))
        return jobs

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        self.describe(Cells(results), report)

    def describe(self, cells: Cells, report: Report) -> None:
        """The report's body; a subclass writes its own."""
        known = sorted({name for result in cells.results for name in result.metrics})
        metrics = [m for m in self.metrics if m in known or self.metrics != _METRICS]
        metrics = [choice("metric", metric, known) for metric in metrics]
        report.heading("Results")
        caption = "The median over seeds, with the range where they differ."
        shown = list(metrics)
        if self.equal_terms:
            both = (f"{kind}_{metric}" for metric in metrics for kind in ("treated", "untreated"))
            shown = [m for m in both if m in known] + [
                m for m in metrics if f"treated_{m}" not in known
            ]
            caption += f" {EQUAL_TERMS}"
        summary = cells.summary(shown, "latency_mean_us" in known)
        untimed = [] if self.timed or "latency_mean_us" in shown else ["latency_mean_us"]
        report.table("summary", summary, caption, headline=True, hide=untimed)
        report.figure("summary", seed_figure(cells, shown[0]), "Each dot is one seed.", lead=True)
        if type(self) is GridStudy and _HIGHER_IS_BETTER.search(shown[0]):  # others conclude alone
            self._conclude(cells, shown[0], report)
            if len(cells.datasets) > 1:
                report.worst_series(cells.results, shown[0], most=1)
        if self.paper:
            report.heading("Against the published figures")
            report.table("claims", self.claims(cells, metrics), verdicts.RULE, hide=["chance"])

    def _conclude(self, cells: Cells, metric: str, report: Report) -> None:
        scores = cells.table(metric).dropna(how="all")
        if scores.empty:
            return
        means = scores.fillna(0).mean().sort_values(ascending=False, kind="stable")
        groups = {entry.label: entry.cluster for entry in self.datasets}
        contest = Contest(means, standings(cells, metric, groups), self.detectors)

        def claim(winner: str) -> str:
            behind = means.index[means.index.get_loc(winner) + 1 :][:1]
            others = "".join(f", and {cells.marked(d)} has {means[d]:.3f}" for d in behind)
            return f"{cells.marked(winner)} leads with {means[winner]:.3f}{others}"

        text = contest.conclusion(f"By mean `{metric}` over {len(scores):,} series", claim)
        if (judge := "".join(judged_by(metric))) != metric:
            text += f" The controls are those of `{judge}`."
        unfinished = " A cell that did not finish counts as 0." * bool(scores.isna().any(axis=None))
        report.conclusion(text + unfinished)

    def claims(self, cells: Cells, metrics: list[str]) -> pd.DataFrame:
        rows = []
        for dataset, detectors in self.paper.items():
            for detector, printed in detectors.items():
                for metric in (metric for metric in printed if metric in metrics):
                    ours = cells.values(dataset, detector, metric)
                    control = cells.median(dataset, detector, "control_f1")
                    level = control if metric == "paper_f1" else None
                    chance = cells.median(dataset, detector, "chance_f1")
                    rows.append(
                        {
                            "dataset": dataset,
                            "detector": cells.marked(detector),
                            "metric": metric,
                            "paper": printed[metric],
                            "ours": verdicts.spread(ours),
                            "best control": level,
                            "chance": None if level is None else chance,
                            "verdict": verdicts.verdict(printed[metric], ours, level),
                        }
                    )
        return pd.DataFrame(rows)


def seed_list(seeds: list[int] | int) -> list[int]:
    """A list of seeds, or how many.

    >>> seed_list(3), seed_list([7])
    ([0, 1, 2], [7])
    """
    if not isinstance(seeds, list):
        return list(range(whole("seeds", seeds)))
    if not seeds:
        raise SaladError("seeds must hold at least one seed")
    return list(dict.fromkeys(whole("each seed", seed, 0) for seed in seeds))


def seed_figure(cells: Cells, metric: str, most_panels: int = 6) -> Figure:
    """A panel for each of the first datasets, with a row of dots for each detector."""
    datasets, detectors = cells.datasets[:most_panels], cells.detectors
    prefix, plain = judged_by(metric)
    size = (min(11, 5 + 2.5 * len(datasets)), 1.3 + 0.27 * len(detectors))
    figure, panels = style.new_figure(1, len(datasets), size, sharey=True)
    for axes, dataset in zip(panels, datasets, strict=True):
        for row, detector in enumerate(detectors):
            values = cells.values(dataset, detector, metric)
            axes.plot(values, np.full(len(values), row), "o", color=style.BLUE, alpha=0.4, ms=5)
        marks = [(metric, "median", "|", style.INK)]
        if prefix + plain == metric:
            marks.append((prefix + control_key(plain), "best control", "x", style.RED))
        for name, label, marker, colour in marks:
            medians = [cells.median(dataset, detector, name) for detector in detectors]
            rows, height = range(len(detectors)), 13 if marker == "|" else 6
            axes.plot(medians, rows, marker, color=colour, ms=height, mew=1.5, label=label)
        axes.set(title=dataset[:30], xlabel=metric, xmargin=0.06)
    name_rows(panels[0], [cells.marked(name) for name in detectors])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
    return figure
