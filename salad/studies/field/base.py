"""What the studies over collections share: their series, coverage, tables and ranking."""

import math
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.errors import SaladError, whole
from salad.data.collections import Collection, open_collection
from salad.data.series import Series
from salad.evaluation.accuracy import TITLES, control_key
from salad.evaluation.bootstrap import mean_interval
from salad.evaluation.standing import RULE, Standing
from salad.launchers.job import Job
from salad.recipe import AUTO, PARTS
from salad.replay import point_table, run_recipe_untimed
from salad.run_folder.result import Result
from salad.studies.cells import Cells
from salad.studies.entries import (
    DatasetEntry,
    Entries,
    collection_entries,
    collection_keys,
    dataset_configs,
    is_collection,
)
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.winner import Contest, standings, users_own
from salad.text import microseconds, printable

INTERVALS = "Intervals are 95%, from a bootstrap that draws whole groups of overlapping series."
KINDS = ("treated", "untreated")
_RERUN_SECONDS = 2.0  # a cell without a per-point table runs again for its chart, if this quick
_PERIODS: dict[object, str] = {
    None: "A detector that needs a period gets the one that `dataset=csv` would estimate from the "
    "leading values (at most 16,000), without labels. That is its only look ahead, and "
    "`experiment.period=auto` removes it.",
    AUTO: "A detector that needs a period estimates it from the stream.",
}


class FieldStudy(GridStudy):
    """A grid over collections, on equal terms, that keeps only metrics.

    Args:
        datasets: The collections, as names in conf/dataset/ or a ``name`` with overrides.
        path: Your copy, a folder or zip. None searches the mirrors.
        series: Names or patterns, to run only some of the series.
        period: For detectors that need one: a number, ``auto`` to estimate it from the stream, or
            None to estimate it from the leading rows.
        fitted: For each detector that was fitted on these series, what the conclusion says in
            place of its tuned figure.
    """

    takes_collection = True

    def __init__(
        self,
        datasets: Entries,
        path: str | None = None,
        series: str | list[str] | None = None,
        period: int | str | None = None,
        fitted: Config | None = None,
        points: bool = False,
        **grid: Any,
    ) -> None:
        super().__init__(datasets=datasets, points=points, equal_terms=True, **grid)
        self.configs, self.fitted = dataset_configs(datasets), fitted or {}
        self.period = period if period in (None, AUTO) else whole("experiment.period", period)
        given = {"path": path, "series": series, "period": None if period == AUTO else period}
        self.overrides = {key: value for key, value in given.items() if value is not None}
        self.collections: list[tuple[Collection, list[DatasetEntry]]] = []
        self.absent: list[str] = []  #: why a collection takes no part

    def _load(self, datasets: Entries) -> list[DatasetEntry]:
        return []  # jobs() does, once the command line has had its say

    def jobs(self) -> list[Job]:
        self.configs = [config | self.overrides for config in self._chosen()]
        if self.collection and not any(config.get("collection") for config in self.configs):
            self.fitted = {}  # these are the user's own series
        if "path" in self.overrides and len(self.configs) > 1:
            raise SaladError(
                "experiment.path names one collection, and this study has several; pick one, as in "
                f"dataset={self.configs[-1].get('collection', 'NAME')} dataset.path=FOLDER, or set "
                "SALAD_DATA_DIR"
            )
        options = {"period": AUTO, "b": AUTO} if self.period == AUTO else None
        if not all(map(is_collection, self.configs)):
            raise SaladError("this study needs a folder or zip of series: experiment.path=DIR")
        for config in self._with_own_patterns():
            try:
                self.collections.append(collection_entries(config, options=options))
            except SaladError as error:
                self.absent.append(str(error))
        if not self.collections:
            raise SaladError(". ".join(self.absent))
        self.datasets = [entry for _, entries in self.collections for entry in entries]
        self._require_labels()
        for reason in self.absent:
            print(f"warning: {printable(reason)}", file=sys.stderr)
        return super().jobs()

    def _chosen(self) -> list[Config]:
        """The command line's dataset, if any. A plain path is a copy of the study's benchmark."""
        given, (first, *others) = self.collection, self.configs
        if not given:
            return self.configs
        if (
            "collection" in first
            and not others
            and "collection" not in given
            and is_collection(given)
        ):
            return [
                first | {key: given[key] for key in first if given.get(key) and key != "_target_"}
            ]
        return [given]

    def _with_own_patterns(self) -> list[Config]:
        """Several collections share a list of ``series``: each takes the patterns that it has."""
        wanted = self.overrides.get("series")
        if len(self.configs) == 1 or not isinstance(wanted, list):
            return self.configs
        configs, unused = [], set(wanted)
        for config in self.configs:
            own = []
            with suppress(SaladError):  # it is reported when the collection is read
                found = open_collection(**collection_keys(config | {"series": None}))
                own = [pattern for pattern in wanted if found.has(str(pattern))]
            configs.append(config | {"series": own or wanted})
            unused -= set(own)
        if unused and unused != set(wanted):
            raise SaladError(f"no series that is present matches {min(map(str, unused))!r}")
        return configs

    def _require_labels(self) -> None:
        for entry in self.datasets:
            if entry.handle is not None and entry.handle.events is None:
                entry.handle = None
                entry.problem = f"{entry.label} has no labels; name them with dataset.label_column"
        if not self.usable:
            raise SaladError(f"none of the series can be scored: {self.datasets[0].problem}")
        if not any(self.facts()["events"]):
            raise SaladError("the labels mark no anomaly in any series, so nothing can be ranked")

    @property
    def usable(self) -> list[DatasetEntry]:
        """The series that were read. A bad file counts for no detector."""
        return [entry for entry in self.datasets if entry.handle is not None]

    def facts(self) -> pd.DataFrame:
        """A row for each usable series."""
        rows = {
            entry.label: {
                "source": entry.group,
                "group": entry.cluster,
                "points": len(series),
                "events": len(series.events),
                "anomalous": int((series.events[:, 1] - series.events[:, 0] + 1).sum()),
                "period": series.period,
                "warnings": "; ".join(series.warnings),
                "scored points": len(series) - series.scored_from,
            }
            for entry in self.datasets
            if (series := entry.handle) is not None and series.events is not None
        }
        return pd.DataFrame.from_dict(rows, orient="index")

    def scores(self, cells: Cells, metric: str) -> pd.DataFrame:
        """A row per usable series and a column per detector; NaN where a cell did not finish."""
        return cells.table(metric).loc[[entry.label for entry in self.usable]]

    def ranked_facts(self) -> pd.DataFrame:
        """Of the series on which scores can be ranked: some rows are anomalous, and not all."""
        facts = self.facts()
        return facts[(facts["anomalous"] > 0) & (facts["anomalous"] < facts["scored points"])]

    def means(self, scores: pd.DataFrame, by_source: bool = False) -> pd.Series:
        """Each detector's mean over series, or over the means of the sources. Unfinished is 0."""
        sources = self.facts().loc[scores.index, "source"]
        return (scores.fillna(0).groupby(sources).mean() if by_source else scores.fillna(0)).mean()

    def source_table(self, cells: Cells, scores: pd.DataFrame) -> pd.DataFrame:
        """A row per detector, and a column per source that names its number of series."""
        sources = self.facts().loc[scores.index, "source"]
        table = scores.fillna(0).groupby(sources).mean().rename(columns=cells.marked).T
        return table.rename(columns=lambda name: f"{name} ({(sources == name).sum()})")

    def ranking(
        self, cells: Cells, treated: pd.DataFrame, raw: pd.DataFrame, by_source: bool = False
    ) -> pd.DataFrame:
        """A row per detector, best first, by :meth:`means` of two tables of :meth:`scores`."""
        facts = self.facts().loc[treated.index]
        drawn = (list(facts["group"]), list(facts["source"]) if by_source else None)
        means, raw_means = self.means(treated, by_source), self.means(raw, by_source)
        order, treated = means.sort_values(ascending=False, kind="stable").index, treated.fillna(0)
        rows = {}
        for detector in order:
            low, high = mean_interval(treated[detector].to_numpy(), *drawn)
            behind = mean_interval((treated[order[0]] - treated[detector]).to_numpy(), *drawn)
            rows[detector] = {
                "detector": cells.marked(detector),
                "treated": means[detector],
                "95% interval": span(low, high),
                "behind the first by": "" if detector == order[0] else span(*behind),
                "untreated": raw_means[detector],
                "low": low,
                "high": high,
            } | self.effort(cells, detector)
        return pd.DataFrame.from_dict(rows, orient="index")

    def effort(self, cells: Cells, detector: str) -> Config:
        """A detector's processor time per point, and how many series it finished."""
        runs = [cells.finished(entry.label, detector) for entry in self.usable]
        metrics = [run.metrics for each in runs for run in each]
        seconds, points = (sum(m[key] for m in metrics) for key in ("cpu_seconds", "points"))
        cost = 1e6 * seconds / points if points else math.nan
        return {
            "CPU per point": microseconds(cost) if points else "",
            "cpu_us": cost,
            "series": f"{sum(map(bool, runs))} of {len(runs)}",
        }

    def coverage(self) -> str:
        """How much of each benchmark the figures rest on, as a phrase."""
        parts = []
        for collection, entries in self.collections:
            count = sum(entry.handle is not None for entry in entries)
            share = f"{count:,} of the {collection.size:,}" if collection.size else f"{count:,}"
            parts.append(f"{share} series of {collection.title}")
        return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))

    def opening(self) -> str:
        """How the first finding begins."""
        return f"On {self.coverage()}"

    def standings(self, cells: Cells, metric: str) -> dict[str, dict[str, Standing]]:
        """Each detector's standing by a mean over series: treated, and untreated."""
        groups = self.facts()["group"].to_dict()
        return {kind: standings(cells, f"{kind}_{metric}", groups) for kind in KINDS}

    def conclude(
        self,
        ranking: pd.DataFrame,
        measure: str,
        stands: dict[str, dict[str, Standing]],
        opening: str = "",
    ) -> tuple[str | None, str]:
        """The winner and the finding. The ranking gains the columns that show each standing.

        A finding that follows another has its own ``opening``, and repeats nothing of the first.
        """
        treated, raw = (
            Contest(
                ranking[kind].sort_values(ascending=False, kind="stable"),
                stands[kind],
                self.detectors,
                dict.fromkeys(self.fitted, "") if opening else self.fitted,
            )
            for kind in KINDS
        )
        ranking["best control"] = [treated.standings[d].control for d in ranking.index]
        for name, column in treated.columns(ranking.index).items():
            ranking[name] = column

        def claim(winner: str) -> str:
            return f"{ranking.at[winner, 'detector']} has the highest {measure}: {figures(winner)}"

        def figures(detector: str) -> str:
            own, untreated = ranking.loc[detector, list(KINDS)]
            return f"{own:.3f} with the alerts stage, and {untreated:.3f} without it"

        text = treated.conclusion(opening or self.opening(), claim).strip()
        if raw.winner not in (None, treated.winner):
            name, figure = ranking.loc[raw.winner, ["detector", "untreated"]]
            text += f" Without the alerts stage, {name} leads with {figure:.3f}."
        for own in users_own(self.detectors):
            if own != treated.winner and own in ranking.index:
                place = 1 + (ranking["treated"] > ranking.at[own, "treated"]).sum()
                text += f" Your detector {own} ranks {place} of {len(ranking)}, at {figures(own)}."
                text += "" if treated.is_clear(own) else " It is not clear of its controls."
        return treated.winner, text

    def show_ranking(
        self, report: Report, ranking: pd.DataFrame, caption: str, hide: Sequence[str] = ()
    ) -> None:
        hidden = ["low", "high", "cpu_us", *hide]
        report.table("ranking", ranking, f"{caption} {RULE}", headline=True, hide=hidden)

    def other_metrics(self, cells: Cells, report: Report, ranking: pd.DataFrame) -> None:
        """A section with every metric that has controls, for a study that measures them all."""
        eventful = self.facts()["events"] > 0

        def means(key: str) -> pd.Series:
            return self.scores(cells, f"treated_{key}")[eventful].fillna(0).mean()[ranking.index]

        table, hidden = ranking[["detector"]].copy(), []
        for metric, title in TITLES.items():
            hidden.append(f"{title}, best control")
            table[title], table[hidden[-1]] = means(metric), means(control_key(metric))
        report.heading("Every metric")
        caption = (
            f"Treated figures, as means over the {eventful.sum():,} series with events. "
            "tables/metrics.csv adds the best control of each. `experiment=metrics` shows which "
            "of these metrics a clock can win."
        )
        report.table("metrics", table, caption, hide=hidden)

    def describe_series(
        self,
        cells: Cells,
        report: Report,
        scores: pd.DataFrame,
        name: str,
        also: dict[str, pd.DataFrame] | None = None,
    ) -> None:
        """The closing sections: each detector's worst series by ``scores``, and the data.

        ``also`` has further scores, by name, for the CSV file.
        """
        also = also or {}
        rows = []
        for detector in cells.detectors:
            for place, (series, score) in enumerate(scores[detector].dropna().nsmallest(3).items()):
                run = cells.typical(series, detector)
                assert run is not None
                quick = not place and run.metrics["cpu_seconds"] < _RERUN_SECONDS
                link = report.link(series, run, partial(_run_again, self.usable) if quick else None)
                rows.append({"detector": cells.marked(detector), "series": link, name: score})
                rows[-1] |= {key: table.loc[series, detector] for key, table in also.items()}
        report.heading("Where each detector does worst")
        caption = (
            "In report.html a linked name opens its chart; `experiment.points=true` links all."
        )
        report.table("worst_series", pd.DataFrame(rows), caption, hide=also)

        facts, bad = self.facts(), len(self.datasets) - len(self.usable)
        unscored = (facts["points"] - facts["scored points"]).sum()
        report.heading("The data")
        report.text(
            f"The figures rest on {self.coverage()}: {facts['points'].sum():,} points, in "
            f"{facts['group'].nunique():,} groups. "
            + (f"{unscored:,} leading points are streamed but not scored. " if unscored else "")
            + (f"{bad:,} more could not be used, and count for no detector. " if bad else "")
            + "A detector is not told a file's name, nor its training length unless so marked. "
            + _PERIODS.get(self.period, f"Every period is {self.period}.")
        )
        for collection, _ in self.collections:
            if text := " ".join([collection.credit, *collection.notes]).strip():
                report.text(text)
        for reason in self.absent:
            report.text(f"Left out: {reason}.")
        if doubtful := int((facts["warnings"] != "").sum()):
            report.text(
                f"The reader warned of {doubtful:,} series; tables/series.csv has its words."
            )
        report.data("series", facts.reset_index(names="series"))


def span(low: float, high: float) -> str:
    """
    >>> span(0.1234, 0.5), span(math.nan, math.nan)
    ('0.123 to 0.500', '')
    """
    return "" if np.isnan(low) else f"{low:.3f} to {high:.3f}"


def _run_again(entries: list[DatasetEntry], result: Result) -> tuple[Series, pd.DataFrame]:
    series = next(entry.series for entry in entries if entry.label == result.labels["dataset"])
    assert series is not None
    recipe = {"name": result.labels["detector"]} | {part: result.config[part] for part in PARTS}
    return series, point_table(series, run_recipe_untimed(recipe, series))
