"""The report: a matrix, a ranking, and the rule that no incident hides another."""

import math

import pandas as pd

from salad.data.generated.incidents import INCIDENTS
from salad.data.generated.metrics import KINDS
from salad.data.generated.situations import AGES, HISTORIES, STEPS
from salad.evaluation.judging import ALERTS_PER_EVENT, GRACE_ROWS, LATE_ROWS, MOST_FALSE
from salad.evaluation.standing import FEW, LEAST_LEAD
from salad.recipe import compose, is_offline
from salad.studies.behaviours import tables
from salad.studies.behaviours.alerts import CONTROLS, Alerts, control_alerts
from salad.studies.behaviours.cases import Case
from salad.studies.behaviours.matrix import LEGEND, Matrix, Row, rows_by
from salad.studies.behaviours.pictures import Pictures
from salad.studies.entries import DetectorEntry
from salad.studies.report import Link, Report
from salad.studies.winner import Contest
from salad.text import slug

_JUDGING = (
    f"A situation passes if every event in it is found, with at most {MOST_FALSE} false alerts. "
    f"An event is found by an alert from its first row to {LATE_ROWS} rows after its last. An "
    f"alert is false if it is outside every event and the {GRACE_ROWS} rows after it, or if the "
    f"event has had {ALERTS_PER_EVENT} already. Alerts on the first runs of a routine, such as a "
    "nightly job, are free. Every detector gets `alerts=episodes`."
)


class Findings:
    """``alerts`` has each detector's, by the number of the case."""

    def __init__(
        self,
        cases: list[Case],
        detectors: list[DetectorEntry],
        alerts: dict[str, dict[int, Alerts]],
    ) -> None:
        series = [case.situation.series for case in cases]
        self.offline = [each.label for each in detectors if is_offline(compose(each.name))]
        self.controls = [f"{name} (control)" for name in CONTROLS]
        alerts = alerts | {
            label: {
                number: control_alerts(name, each, number) for number, each in enumerate(series)
            }
            for name, label in zip(CONTROLS, self.controls, strict=True)
        }
        self.outcomes = pd.DataFrame(
            {"detector": detector, "case": number} | tables.outcome(cases[number], rows)
            for detector, own in alerts.items()
            for number, rows in own.items()
        )
        self.generated = self.outcomes[~self.outcomes["real"]]
        #: What the ranking rests on: the plain histories, unless only crowded ones were asked for.
        self.ranked, self.scope = tables.plain(self.generated), "plain"
        if self.ranked.empty:
            self.ranked, self.scope = self.generated, "crowded"
        self.figures = tables.summary(self.ranked, ["detector"]).sort_values(
            ["passed", "found"], ascending=False
        )
        self.order = [name for name in self.figures.index if name not in self.controls]
        best_control = self.figures.loc[self.controls, "passed"].idxmax()
        self.columns = {name: name for name in self.order} | {str(best_control): "best control"}
        self.pictures = Pictures(cases, {name: alerts[name] for name in self.columns})
        self.own = dict(iter(self.ranked.groupby("detector")))
        controls = self.ranked[self.ranked["detector"].isin(self.controls)]
        standings = {name: tables.standing_of(self.own[name], controls) for name in self.order}
        self.contest = Contest(self.figures.loc[self.order, "passed"], standings, detectors)

    def write(self, report: Report, real_series: int, absent: list[str]) -> None:
        """``real_series`` counts those that were at hand, and ``absent`` says which were not."""
        report.conclusion(self._conclusion())
        self._overview(report)
        self._ranking(report)
        self._hiding(report)
        self._real(report, real_series, absent)
        self._breakdowns(report)
        self.pictures.add_to(report)
        report.data("situations", self.outcomes.drop(columns="case"))

    def _conclusion(self) -> str:
        def claim(winner: str) -> str:
            passed = self.figures["passed"]
            behind = self.order[self.order.index(winner) + 1 :][:1]
            others = "".join(f", and {name} has {passed[name]:.3f}" for name in behind)
            return f"{winner} leads with {passed[winner]:.3f}{others}"

        opening = f"By the share of {self.scope} situations passed"
        return self.contest.conclusion(opening, claim)

    def _overview(self, report: Report) -> None:
        rows = [
            Row("all", self.scope, self.ranked),
            *rows_by(self.ranked, "incident", list(INCIDENTS)),
            *rows_by(self.ranked, "kind", list(KINDS), "metric"),
            *rows_by(tables.plain(self.generated), "history", list(HISTORIES)),
            *rows_by(tables.crowded(self.generated), "history", list(HISTORIES), "crowded"),
        ]
        caption = f"{LEGEND} The rows of incidents and metrics hold the {self.scope} histories."
        Matrix(rows, "detector", self.columns, self.pictures).add_to(
            report, "matrix", caption, True
        )

    def _ranking(self, report: Report) -> None:
        table = self.figures.loc[self.order + self.controls]
        intervals = [tables.passed_interval(self.own[name]) for name in table.index]
        texts = ["" if math.isnan(low) else f"{low:.2f} to {high:.2f}" for low, high in intervals]
        table.insert(2, "95% interval", texts)
        if self.scope == "plain" and len(crowded := tables.crowded(self.generated)):
            table["crowded passed"] = crowded.groupby("detector")["passed"].mean()
        if not self.ranked["ran"].all():
            table["did not run"] = (~self.ranked["ran"]).groupby(self.ranked["detector"]).sum()
        if self.offline:
            table["sees the whole series"] = table.index.isin(self.offline)
        for column, values in self.contest.columns(self.order).items():
            table[column] = values + [None] * len(self.controls)
        report.heading("Ranking")
        report.text(_JUDGING)
        caption = (
            f"The {self.scope} situations; a slow detector may have fewer seeds of them. Found, in "
            "time and delay speak of the incident, and not of what came before. It is found in "
            f"time if the alert comes at most {LATE_ROWS} rows after it has become plain. A "
            "situation on which a detector did not run has not passed. A detector is clear of the "
            f"controls if it leads the best of them by {LEAST_LEAD:.0%}, and the 95% interval of "
            f"its lead lies above zero. That needs {FEW} or more different series."
        )
        shown = table.rename(columns=lambda name: name.replace("_", " "))
        report.table("ranking", shown.reset_index(), caption, headline=True)
        report.metrics |= {f"passed_{slug(name)}": table.at[name, "passed"] for name in self.order}

    def _hiding(self, report: Report) -> None:
        if not self.generated["paired"].any():
            return
        cases = self.generated.drop_duplicates("case")
        later = cases[(cases["history"] != "clean") & (cases["incident"] != "none")]
        report.heading("Does an earlier event hide an incident?")
        caption = (
            "Of the incidents that a detector finds alone, the share that it still finds after "
            "each history. A pair has the same metric, and the incident in the same rows. That "
            f"holds for {later['paired'].sum():,} of the {len(later):,} situations with a history; "
            "for the others the history did not fit, so another metric was drawn. Pairs and still "
            "found count the plain histories. A detector that alerts often finds much by chance, "
            "as the controls show. In report.html, a click opens a hidden incident."
        )
        report.table("still_found", self._still_found(self.generated), caption)

    def _real(self, report: Report, series: int, absent: list[str]) -> None:
        if not series and not absent:
            return
        report.heading("The same on real series")
        real = self.outcomes[self.outcomes["real"]]
        if real["paired"].any():
            caption = (
                "An outage is put into a stretch of a real series: alone, and then a day after a "
                f"shift, a huge spike or another outage. Of {series:,} series at hand, it was "
                f"plain in {real['kind'].nunique():,}, where each channel counts as one. False "
                "alerts are not counted here, so read these figures beside the ranking."
            )
            table = self._still_found(real)
            report.table("still_found_real", table, caption, headline=True)
        elif series:
            report.text(
                "No outage could be put into the real series. They are too short, too noisy, or "
                "too near zero for one to be plain."
            )
        for reason in absent:
            report.text(reason)

    def _still_found(self, outcomes: pd.DataFrame) -> pd.DataFrame:
        table = tables.still_found(outcomes)
        table = table.loc[[name for name in self.order + self.controls if name in table.index]]
        shown, pairs = table.astype(object), tables.pairs(outcomes)
        hidden = pairs[(pairs["found"] == 0) & pairs["detector"].isin(self.order)]
        for (detector, history), own in hidden.groupby(["detector", "history"]):
            target, place = self.pictures.link(own["case"].tolist(), detector), f"after {history}"
            shown.at[detector, place] = Link(f"{table.at[detector, place]:.3f}", target)
        return shown.reset_index(names="detector")

    def _breakdowns(self, report: Report) -> None:
        report.heading("By step and age")
        rows = rows_by(self.ranked, "step", list(STEPS)) + rows_by(self.ranked, "age", list(AGES))
        caption = (
            f"The {self.scope} situations, with cells as in the first matrix. A young series has "
            "run for a few days, or for a few weeks if its steps are days."
        )
        Matrix(rows, "detector", self.columns, self.pictures).add_to(
            report, "step_and_age", caption
        )
        report.heading("Each detector, by incident and metric")
        kinds = {kind: kind for kind in KINDS if kind in set(self.ranked["kind"])}
        for name in self.order:
            rows = rows_by(self.own[name], "incident", list(INCIDENTS))
            caption = f"`{name}` on the {self.scope} situations. An empty cell cannot occur."
            Matrix(rows, "kind", kinds, self.pictures).add_to(report, f"matrix_{name}", caption)
