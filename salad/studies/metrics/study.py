"""Which metric can be trusted for what: cheats and honest detectors, scored by every metric."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.config import Config
from salad.core.errors import SaladError, number, whole
from salad.evaluation.accuracy import TITLES, perfect, with_controls
from salad.evaluation.standing import LEAST_LEAD, RULE, standing
from salad.launchers.job import Job
from salad.pages.figures import style
from salad.run_folder.result import Result
from salad.studies.cells import Cells
from salad.studies.entries import DatasetEntry, Entries, available_entries
from salad.studies.figures import name_rows
from salad.studies.grid import GridStudy
from salad.studies.metrics.cheats import CHEAT, FILE, PEEK, score_cheats
from salad.studies.report import Report

DETECTOR = "detector"
#: The verdicts on a metric, best first.
TRUSTED, FLATTERED, FOOLED = "cheats stay low", "cheats score high", "a cheat wins"
_HIGH = 0.5  # the share of a perfect figure from which a cheat's figure looks like skill
_ASKS = {
    "alert_f1": "Was each event alerted, with few false alerts?",
    "event_f1": "Was each event alerted, with few runs of false alarms, however long?",
    "paper_f1": "Was each event hit? One hit earns all its rows",
    "point_f1": "Is every anomalous row alarmed, and no other?",
    "range_f1": "Is each event covered by one run of alarms?",
    "affiliation_f1": "Are the alarms nearer the events than random ones?",
    "nab_standard": "Was each event hit early, with few false alarms?",
    "vus_pr": "Are the highest scores in or near the events?",
    "vus_roc": "Do rows in or near events outrank the usual row?",
    "auc_pr": "Are the highest scores on anomalous rows?",
    "auc_roc": "Do anomalous rows outrank the usual row?",
}
_LOOKS: dict[str, Config] = {
    DETECTOR: {"marker": "o", "color": style.BLUE, "alpha": 0.6},
    CHEAT: {"marker": "x", "color": style.RED, "mew": 1.4},
    PEEK: {"marker": "D", "color": style.INK, "mfc": "none"},
}


class MetricsStudy(GridStudy):
    """Each ``group`` of the datasets is a set of series, with a table of its own.

    Args:
        public: Further datasets, which are left out if they cannot be had.
        clocks: For each clock, the rows from one alarm to the next.
        rates: For each random cheat, the share of rows that alarm.
        noise: The share of rows that alarm at random, beside one alarm in each event.
    """

    def __init__(
        self,
        public: Entries | None,
        clocks: list[int],
        rates: list[float],
        noise: float,
        **grid: Any,
    ) -> None:
        self.cheats = {
            "clocks": [whole("each clock", each) for each in _listed(clocks)],
            "rates": [number("each rate", each, 0, 1) for each in _listed(rates)],
            "noise": number("experiment.noise", noise, 0, 1, closed=True),
        }
        super().__init__(**grid, points=False, equal_terms=True)
        had, self.absent = available_entries(_listed(public))
        found = self.datasets + had
        self.datasets = [entry for entry in found if entry.handle is None or _has_events(entry)]
        if not any(map(_has_events, self.datasets)):
            raise SaladError("no series has a labelled anomaly, so there is nothing to cheat on")

    def jobs(self) -> list[Job]:
        cheats = [
            Job(
                score_cheats,
                {"series": entry.handle} | self.cheats,
                {"dataset": entry.label, "detector": "cheats"},
                {"dataset": entry.config},
            )
            for entry in self.datasets
            if entry.handle is not None
        ]
        return cheats + super().jobs()

    def describe(self, cells: Cells, report: Report) -> None:
        rows = self._rows(cells)
        if not {CHEAT, DETECTOR} <= set(rows.get("kind", ())):
            report.conclusion("Nothing can be compared: no detector finished, or no cheat did.")
            return
        means = rows.groupby(["set", "kind", "name"], sort=False)[list(TITLES)].mean()
        trust = pd.DataFrame(_judge(metric, means[metric], rows) for metric in TITLES)
        trust = trust.sort_values(
            "verdict", key=lambda c: c.map([TRUSTED, FLATTERED, FOOLED].index), kind="stable"
        )
        report.conclusion(_conclusion(trust, rows))
        caption = (
            "Each mark is one cheat's or detector's mean. The NAB score is divided by 100, and "
            "drawn at 0 if it is negative."
        )
        report.figure("cheats", _figure(means, list(trust["key"])), caption, lead=True)
        report.heading("Which metric can be trusted")
        caption = (
            f"A cheat wins if, on some set, it comes within {LEAST_LEAD:.0%} of a perfect figure "
            f"of the best detector, or passes it. Cheats score high if one gets {_HIGH:.0%} of a "
            "perfect figure. A row shows the highest cheat, on a set where one wins if there is "
            "any. Outscored counts the detectors' figures, over all sets, that the set's best "
            "cheat passes. Peeking is the highest figure of one alarm in each event among random "
            "ones. The last column counts the cheats, over all sets, that a report could name as "
            f"its winner. {RULE}"
        )
        report.table("trust", trust, caption, headline=True, hide=["key", "asks"])
        report.table("questions", trust[["metric", "key", "asks"]], "What each metric measures.")
        for name, own in rows.groupby("set", sort=False):
            report.heading(str(name))
            series = own.drop_duplicates("series")
            caption = (
                f"Means over {len(series):,} series with {series['events'].sum():,.0f} events. A "
                "detector that did not finish a series has 0 there."
            )
            table = means.loc[name].reset_index().rename(columns=TITLES)
            report.table(f"means_{name}", table[["name", "kind", *TITLES.values()]], caption)
        for reason in self.absent:
            report.text(reason)

    def _rows(self, cells: Cells) -> pd.DataFrame:
        """A row for each series and each cheat or detector, with every metric and its controls."""
        keys = [key for m in TITLES for key in with_controls(m)]
        tables = []
        for entry in self.datasets:
            cheated: list[Result] = cells.finished(entry.label, "cheats")
            if not cheated:
                continue
            honest = pd.DataFrame(
                {"name": cells.marked(detector.label) + suffix, "kind": DETECTOR}
                | {key: cells.median(entry.label, detector.label, prefix + key) for key in keys}
                for detector in self.detectors
                for prefix, suffix in (("untreated_", ""), ("treated_", ", with episodes"))
            )
            table = pd.concat([pd.read_parquet(cheated[0].folder / FILE), honest]).fillna(0)
            facts = {"series": entry.label, "group": entry.cluster, **cheated[0].metrics}
            tables.append(table.assign(set=entry.group or "Your series", **facts))
        finished = any(r.ok and r.labels["detector"] != "cheats" for r in cells.results)
        return pd.concat(tables) if tables and finished else pd.DataFrame()


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _has_events(entry: DatasetEntry) -> bool:
    return (
        entry.handle is not None
        and entry.handle.events is not None
        and len(entry.handle.events) > 0
    )


def _judge(metric: str, means: pd.Series, rows: pd.DataFrame) -> Config:
    """``means`` has the metric by set, kind and name."""
    cheats, detectors = (means.xs(kind, level="kind") for kind in (CHEAT, DETECTOR))
    margin, best = LEAST_LEAD * perfect(metric), detectors.groupby("set").max()
    winning = cheats[(cheats.sub(best, level="set") > -margin) & (cheats > margin)]
    where, name = (winning if len(winning) else cheats).idxmax()
    high = cheats.max() >= _HIGH * perfect(metric)
    outscored = detectors.sub(cheats.groupby("set").max(), level="set") < 0
    passed = []
    for _, own in rows[rows["kind"] == CHEAT].groupby(["set", "name"]):
        figure, control, luck = (own[key].to_numpy() for key in with_controls(metric))
        passed.append(standing(figure, control, luck, list(own["group"]), perfect(metric)).clear)
    return {
        "metric": TITLES[metric],
        "key": metric,
        "asks": _ASKS[metric],
        "verdict": FOOLED if len(winning) else FLATTERED if high else TRUSTED,
        "set": where,
        "cheat": name,
        "it scores": cheats[where, name],
        "best detector": best[where],
        "outscored": f"{outscored.sum()} of {len(outscored)}",
        "peeking": means.xs(PEEK, level="kind").max(),
        "cheats clear of their controls": f"{sum(passed)} of {len(passed)}",
    }


def _conclusion(trust: pd.DataFrame, rows: pd.DataFrame) -> str:
    phrases = {
        TRUSTED: "Cheats stay low, and behind the best detector, by {}. Prefer these.",
        FLATTERED: "Cheats stay behind but score high by {}. Such a figure needs its control.",
        FOOLED: "A cheat matches or beats every detector by {}. Never rank by these alone.",
    }
    names = trust.groupby("verdict")["metric"].agg(", ".join)
    found = [text.format(names[verdict]) for verdict, text in phrases.items() if verdict in names]
    sets = ", ".join(rows["set"].unique())
    return " ".join([f"The cheats ran on {rows['series'].nunique():,} series ({sets}).", *found])


def _figure(means: pd.DataFrame, metrics: list[str]) -> Figure:
    sets = means.index.unique("set")
    figure, panels = style.new_figure(
        1, len(sets), (min(11, 3 + 3.5 * len(sets)), 4.8), sharey=True
    )
    scaled = (means[metrics] / list(map(perfect, metrics))).clip(lower=0)
    for axes, name in zip(panels, sets, strict=True):
        for offset, (kind, look) in zip((-0.16, 0.16, 0.16), _LOOKS.items(), strict=True):
            values = scaled.loc[name].loc[[kind]].to_numpy()
            heights = np.broadcast_to(np.arange(len(metrics)) + offset, values.shape)
            axes.plot(
                values.ravel(), heights.ravel(), ls="", ms=5, clip_on=False, label=kind, **look
            )
        axes.set(title=name, xlim=(0, 1))
    name_rows(panels[0], [TITLES[metric] for metric in metrics])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
