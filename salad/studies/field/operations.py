"""Detectors' alerts, at their default thresholds: on operations data, or on a user's series."""

import math
from typing import Any

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.state import Floats
from salad.evaluation import bootstrap
from salad.evaluation.fscores import Counts
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, FieldStudy, span
from salad.studies.field.figures import ranking_figure
from salad.studies.field.measures import alert_metrics
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS

_KINDS = ("treated", "untreated")
_CONTROLS = ("chance", "blind")
_COUNTS = ["events_found", "false_alerts", "delay_total_rows"] + [
    f"{control}_{count}" for control in _CONTROLS for count in ("events_found", "false_alerts")
]
_RULE = (
    "Each event counts once, and so does each run of false alarms. Counts are pooled by source. "
    "Delay is the mean of the rows from a found event's start to its first alarm. Chance and blind "
    "are the F of as many alarms, placed at random and evenly."
)


class OperationsStudy(FieldStudy):
    """Ranks by the event F-score: the mean over sources, each with its counts pooled."""

    def __init__(self, **field: Any) -> None:
        super().__init__(**field)
        self.measure = alert_metrics

    def describe(self, cells: Cells, report: Report) -> None:
        counts = {kind: self._counts(cells, kind) for kind in _KINDS}
        by_source = {
            kind: pd.DataFrame(
                {"source": source, "label": detector, "detector": cells.marked(detector)}
                | _figures(rows.sum(numeric_only=True))
                for detector, table in counts[kind].items()
                for source, rows in table.groupby("source")
            ).sort_values(["source", "F"], ascending=[True, False], kind="stable")
            for kind in _KINDS
        }
        ranking = self._ranking(cells, counts["treated"], by_source)
        report.metrics |= {f"{d}_event_f1": score for d, score in ranking["treated"].items()}
        best = ranking.iloc[0]
        doubt = (
            ""
            if best["treated"] > best[list(_CONTROLS)].max()
            else " That is no better than its controls."
        )
        report.conclusion(
            f"On {self.coverage()}, {best['detector']} has the highest event F at its default "
            f"threshold: {best['treated']:.3f} treated, and {best['untreated']:.3f} untreated."
            f"{doubt} Detectors are causal unless marked offline.{self.caveats(ranking)}"
        )
        figure = ranking_figure(ranking, "event F-score", {})
        report.figure("ranking", figure, "The event F-score, as a mean over sources.", lead=True)
        report.heading("Event F-score")
        caption = (
            f"Means over the sources with events. {_RULE} {EQUAL_TERMS} Columns that do not say "
            f"otherwise are treated. {INTERVALS} A cell that did not finish raises no alarm."
        )
        report.table("ranking", ranking, caption, headline=True, hide=["low", "high", "cpu_us"])
        report.heading("By source")
        for kind, table in by_source.items():
            report.table(f"by_source_{kind}", table.drop(columns="label"), f"{kind.title()}.")
        scores = self.scores(cells, "treated_event_f1")[self.facts()["events"] > 0]
        self.describe_series(cells, report, scores, "treated event F")

    def _counts(self, cells: Cells, kind: str) -> dict[str, pd.DataFrame]:
        """For each detector, a row per series."""
        facts = self.facts()[["source", "group", "points", "events"]]
        tables = {name: self.scores(cells, f"{kind}_{name}").fillna(0) for name in _COUNTS}
        return {d: facts.assign(**{n: t[d] for n, t in tables.items()}) for d in cells.detectors}

    def _ranking(
        self, cells: Cells, counts: dict[str, pd.DataFrame], by_source: dict[str, pd.DataFrame]
    ) -> pd.DataFrame:
        treated, raw = (
            table.dropna(subset="F").groupby("label", sort=False).mean(numeric_only=True)
            for table in by_source.values()
        )
        rows = {}
        for detector in treated["F"].sort_values(ascending=False, kind="stable").index:
            low, high = _interval(counts[detector])
            rows[detector] = {
                "detector": cells.marked(detector),
                "treated": treated.loc[detector, "F"],
                "95% interval": span(low, high),
                "untreated": raw.loc[detector, "F"],
                **treated.loc[detector].drop("F"),
                "low": low,
                "high": high,
            } | self.effort(cells, detector)
        return pd.DataFrame.from_dict(rows, orient="index")


def _figures(total: pd.Series) -> Config:
    """From a source's pooled counts. Without events, only its false alerts are defined."""

    def counts(control: str = "") -> Counts:
        found = total[f"{control}events_found"]
        return Counts(found, total[f"{control}false_alerts"], total["events"] - found)

    own, defined = counts(), 1.0 if total["events"] else math.nan
    return {
        "F": own.f() * defined,
        "precision": own.precision * defined,
        "recall": own.recall * defined,
        "false per 10,000": 1e4 * own.fp / total["points"],
        "delay": total["delay_total_rows"] / own.tp if own.tp else math.nan,
    } | {control: counts(f"{control}_").f() * defined for control in _CONTROLS}


def _interval(counts: pd.DataFrame) -> tuple[float, float]:
    """Groups are drawn within each source, so every resample has all the sources."""
    sources = [rows for _, rows in counts.groupby("source") if rows["events"].any()]
    if all(rows["group"].nunique() < 2 for rows in sources):
        return math.nan, math.nan
    scores: list[Floats] = []
    for seed, rows in enumerate(sources):
        drawn = bootstrap.resamples(tuple(rows["group"]), seed)
        found, false, events = (
            drawn @ rows[["events_found", "false_alerts", "events"]].to_numpy()
        ).T
        scores.append(2 * found / np.maximum(found + false + events, 1))
    return bootstrap.interval(np.mean(scores, axis=0))
