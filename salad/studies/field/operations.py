"""Detectors' alerts, at their default thresholds: on operations data, or on a user's series."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from salad.config import Config
from salad.evaluation import bootstrap
from salad.evaluation.controls import CONTROLS
from salad.evaluation.fscores import ALERT_ROWS, Counts, pooled_f
from salad.evaluation.standing import Standing
from salad.studies.cells import Cells
from salad.studies.field.base import INTERVALS, KINDS, FieldStudy, span
from salad.studies.field.blame import describe_blame
from salad.studies.field.figures import ranking_figure
from salad.studies.field.measures import alert_metrics
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS
from salad.studies.winner import standings

_COUNTS = ["events_found", "false_alerts", "false_bursts", "delay_total_rows"] + [
    f"{control}_{count}" for control in CONTROLS for count in ("events_found", "false_alerts")
]
_EVENT_F = ["event F", "untreated event F"]  # only in the CSV files: a fast clock wins it
_RULE = (
    f"Each event counts once, and false alarms count once in every {ALERT_ROWS} rows that they "
    "last. Counts are pooled by source. Delay is the mean of the rows from a found event's start "
    "to its first alarm. Chance, blind and shifted are the F of as many alarms: placed at random, "
    "evenly spaced, and the detector's own moved by whole seasons."
)


class OperationsStudy(FieldStudy):
    """Ranks by the alert F-score: the mean over sources, each with its counts pooled."""

    main_metrics: Sequence[str] = ("treated_alert_f1", "untreated_alert_f1")

    def __init__(self, **field: Any) -> None:
        super().__init__(**field)
        self.measure = alert_metrics

    def describe(self, cells: Cells, report: Report) -> None:
        counts = {kind: self._counts(cells, kind) for kind in KINDS}
        by_source = {
            kind: pd.DataFrame(
                {"source": source, "label": detector, "detector": cells.marked(detector)}
                | _figures(rows)
                for detector, table in counts[kind].items()
                for source, rows in table.groupby("source")
            ).sort_values(["source", "F"], ascending=[True, False], kind="stable")
            for kind in KINDS
        }
        means = {
            kind: table.dropna(subset="F").groupby("label", sort=False).mean(numeric_only=True)
            for kind, table in by_source.items()
        }
        ranking = self._ranking(cells, counts["treated"], *means.values())
        for metric, column in (("alert_f1", "treated"), ("event_f1", "event F")):
            report.metrics |= {f"{d}_{metric}": score for d, score in ranking[column].items()}
        stands = {kind: self._standings(cells, kind, means[kind]) for kind in KINDS}
        _, finding = self.conclude(ranking, "alert F at its default threshold", stands)
        figure = ranking_figure(ranking, "alert F-score", {})
        report.figure("ranking", figure, "The alert F-score, as a mean over sources.", lead=True)
        report.heading("Alert F-score")
        caption = (
            f"Means over the sources with events. {_RULE} {EQUAL_TERMS} Columns that do not say "
            f"otherwise are treated. {INTERVALS} A cell that did not finish raises no alarm."
        )
        self.show_ranking(report, ranking, caption, hide=_EVENT_F)
        report.heading("By source")
        for kind, table in by_source.items():
            shown = table.drop(columns="label")
            report.table(f"by_source_{kind}", shown, f"{kind.title()}.", hide=_EVENT_F)
        findings = [finding, *self.further_findings(cells, report)]
        report.conclusion("\n\n".join(findings))
        self.other_metrics(cells, report, ranking)
        eventful = self.facts()["events"] > 0
        alert_f, event_f = (
            self.scores(cells, f"treated_{rule}_f1")[eventful] for rule in ("alert", "event")
        )
        self.describe_series(
            cells, report, alert_f, "treated alert F", {"treated event F": event_f}
        )

    def further_findings(self, cells: Cells, report: Report) -> list[str]:
        """Write the sections of other measures, and give each one's finding."""
        return [describe_blame(self, cells, report)]

    def _counts(self, cells: Cells, kind: str) -> dict[str, pd.DataFrame]:
        """For each detector, a row per series."""
        facts = self.facts()[["source", "group", "scored points", "events"]]
        tables = {name: self.scores(cells, f"{kind}_{name}").fillna(0) for name in _COUNTS}
        return {d: facts.assign(**{n: t[d] for n, t in tables.items()}) for d in cells.detectors}

    def _standings(self, cells: Cells, kind: str, means: pd.DataFrame) -> dict[str, Standing]:
        """The lead is that of the pooled figures. The single series say whether it is luck."""
        facts = self.facts()
        groups = facts.loc[facts["events"] > 0, "group"].to_dict()
        best_control = means[list(CONTROLS)].max(axis=1)
        return {
            detector: each._replace(figure=means.loc[detector, "F"], control=best_control[detector])
            for detector, each in standings(cells, f"{kind}_alert_f1", groups).items()
        }

    def _ranking(
        self,
        cells: Cells,
        counts: dict[str, pd.DataFrame],
        treated: pd.DataFrame,
        raw: pd.DataFrame,
    ) -> pd.DataFrame:
        rows = {}
        for detector in treated["F"].sort_values(ascending=False, kind="stable").index:
            low, high = _interval(counts[detector])
            rows[detector] = {
                "detector": cells.marked(detector),
                "treated": treated.loc[detector, "F"],
                "95% interval": span(low, high),
                "untreated": raw.loc[detector, "F"],
                **treated.loc[detector].drop("F"),
                "untreated event F": raw.loc[detector, "event F"],
                "low": low,
                "high": high,
            } | self.effort(cells, detector)
        return pd.DataFrame.from_dict(rows, orient="index")


def _lines(rows: pd.DataFrame, control: str = "", false: str = "false_alerts") -> np.ndarray:
    """A line (tp, fp, fn) for each series."""
    found = rows[f"{control}events_found"]
    return np.column_stack([found, rows[control + false], rows["events"] - found])


def _figures(rows: pd.DataFrame) -> Config:
    """Of a source's series. Without events, only its false alerts are defined."""
    own, defined = Counts(*_lines(rows).sum(axis=0)), 1.0 if rows["events"].any() else math.nan
    return {
        "F": own.f() * defined,
        "precision": own.precision * defined,
        "recall": own.recall * defined,
        "false per 10,000": 1e4 * own.fp / rows["scored points"].sum(),
        "delay": rows["delay_total_rows"].sum() / own.tp if own.tp else math.nan,
        **{control: pooled_f(_lines(rows, f"{control}_")) * defined for control in CONTROLS},
        "event F": pooled_f(_lines(rows, false="false_bursts")) * defined,
    }


def _interval(counts: pd.DataFrame) -> tuple[float, float]:
    """Groups are drawn within each source, so every resample has all the sources."""
    sources = [rows for _, rows in counts.groupby("source") if rows["events"].any()]
    if all(rows["group"].nunique() < 2 for rows in sources):
        return math.nan, math.nan
    scores = [
        pooled_f(_lines(rows), bootstrap.resamples(tuple(rows["group"]), seed))
        for seed, rows in enumerate(sources)
    ]
    return bootstrap.interval(np.mean(scores, axis=0))
