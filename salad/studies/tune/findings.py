"""What a search found, and its report."""

import math
import shlex
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.config import Config, grammar
from salad.evaluation.bootstrap import mean_interval
from salad.evaluation.standing import FEW, Standing
from salad.pages.figures import style
from salad.run_folder.result import Result
from salad.studies.cells import Cells
from salad.studies.entries import DatasetEntry
from salad.studies.report import Report, cell_text
from salad.studies.tune.space import Dimension, value_in
from salad.studies.tune.split import source_of
from salad.studies.winner import judged_by, standings

DEFAULTS, TUNED, CONTROL = "defaults", "tuned", "random"


def recorded(metric: str) -> list[str]:
    """The metrics whose means a search stores. Programs read ``event_f1`` from a default search."""
    return [metric, "event_f1"] if metric == "alert_f1" else [metric]


@dataclass
class Trial:
    number: int
    settings: Config
    value: float = math.nan
    figures: dict[str, float] = field(default_factory=dict)  #: of the ``recorded`` metrics


@dataclass
class Findings:
    """Of the series on each side, only those count on which the defaults have a figure."""

    metric: str
    minimize: bool
    searched: list[DatasetEntry]
    left_out: list[DatasetEntry]
    results: list[Result]
    trials: list[Trial] = field(default_factory=list)

    def __post_init__(self) -> None:
        scored = self.figures(DEFAULTS).dropna().index
        self.searched = [entry for entry in self.searched if entry.label in scored]
        self.left_out = [entry for entry in self.left_out if entry.label in scored]

    @property
    def sign(self) -> int:
        return -1 if self.minimize else 1

    @property
    def _cells(self) -> list[Result]:
        """The results on single series, which the trials are not."""
        return [result for result in self.results if "dataset" in result.labels]

    def figures(self, detector: str, metric: str | None = None) -> pd.Series:
        """A metric by series; by default, the one that is tuned."""
        own = (result for result in self._cells if result.labels["detector"] == detector)
        found = {r.labels["dataset"]: r.metrics.get(metric or self.metric, math.nan) for r in own}
        return pd.Series(found, dtype=float)

    def baseline(self, metric: str | None = None) -> float:
        """The defaults' mean over the searched series."""
        return float(np.mean([self.figures(DEFAULTS, metric)[[e.label for e in self.searched]]]))

    def standing(self, detector: str, series: pd.DataFrame) -> Standing:
        """Against its controls, on these rows of the table of series left out."""
        groups = dict(zip(series["series"], series["cluster"], strict=True))
        return standings(Cells(self._cells), self.metric, groups)[detector]

    def best(self) -> Trial | None:
        """The first of the best trials, if it beats the defaults."""
        baseline = self.baseline()
        better = [t for t in self.trials if self.sign * (t.value - baseline) > 1e-12]
        return max(better, key=lambda trial: self.sign * trial.value, default=None)


def describe(
    found: Findings,
    dimensions: list[Dimension],
    defaults: Config,
    command: list[str],
    by: str | None,
    report: Report,
) -> None:
    best, table = found.best(), _left_out_table(found)
    both = table.dropna(subset=[TUNED]) if best else table
    means = both[[DEFAULTS, TUNED, CONTROL]].mean()
    report.conclusion(_conclusion(found, both, defaults["name"]))
    if best:
        report.conclusion(f"To run with these settings: `salad {shlex.join(command)}`")
    report.figure(
        "tuning",
        _figure(found, both),
        "Left: each trial on the searched series. Right: each series that the search never saw.",
        lead=True,
    )
    searched = {DEFAULTS: found.baseline(), TUNED: best.value if best else math.nan}
    for metric in recorded(found.metric):
        figures = {
            f"searched_{DEFAULTS}": found.baseline(metric),
            f"searched_{TUNED}": best.figures[metric] if best else math.nan,
        }
        for name in means.index:
            figures[f"held_out_{name}"] = both["series"].map(found.figures(name, metric)).mean()
        report.metrics |= {f"{key}_{metric}": value for key, value in figures.items()}
    rows = [
        {"series": "left out", "count": len(both), **means},
        {"series": "searched", "count": len(found.searched), **searched},
    ]
    report.heading("Results")
    report.table(
        "summary",
        pd.DataFrame(rows),
        f"Mean `{found.metric}`. The tuned figure on the searched series is the best of "
        f"{len(found.trials):,} tries, so it flatters. `random` is a control that ignores the "
        "data. The defaults may themselves have been chosen on some of these series.",
        headline=True,
    )
    settings = (
        {
            "key": each.key,
            "default": _default(defaults, each.key),
            TUNED: grammar.written(best.settings[each.key]) if best else "",
            "searched": str(each),
        }
        for each in dimensions
    )
    report.table("settings", pd.DataFrame(settings), "The keys that were searched.", headline=True)
    report.heading("Series left out")
    how = f"Whole {'sources' if by == 'source' else 'series'} were left out, drawn by the seed. "
    caption = (how if by else "") + "Series that overlap are on the same side."
    report.table(
        "held_out", table, caption, hide=["cluster"] + ["source"] * (not table["source"].any())
    )
    report.data("searched", pd.DataFrame({"series": [entry.label for entry in found.searched]}))
    report.heading("Trials")
    trials = pd.DataFrame(
        {"trial": t.number}
        | {metric: t.figures.get(metric, math.nan) for metric in recorded(found.metric)}
        | {key: grammar.written(value) for key, value in t.settings.items()}
        for t in found.trials
    )
    ranked = trials.sort_values(found.metric, ascending=found.minimize, kind="stable")
    caption = "Best first. Settings that were drawn again ran only once."
    report.table("trials", ranked, caption, hide=recorded(found.metric)[1:])


def _default(recipe: Config, key: str) -> str:
    value = value_in(recipe, key)
    if key in ("backend", "filter", "alerts"):  # a recipe holds their configs, not their names
        return value["_target_"].rpartition(".")[2] if value else "none"
    return grammar.written(value)


def _left_out_table(found: Findings) -> pd.DataFrame:
    table = pd.DataFrame(
        {"series": entry.label, "source": source_of(entry), "cluster": entry.cluster}
        for entry in found.left_out
    )
    return table.assign(
        **{name: table["series"].map(found.figures(name)) for name in (DEFAULTS, TUNED, CONTROL)}
    )


def _conclusion(found: Findings, both: pd.DataFrame, name: str) -> str:
    metric, default = f"`{found.metric}`", cell_text(float(both[DEFAULTS].mean()))
    if not any(math.isfinite(trial.value) for trial in found.trials):
        return "No trial finished, so nothing was tuned. The reasons are listed at the end."
    if found.best() is None:
        return (
            f"Keep the defaults of `{name}`: no trial beat them on the searched series. Their mean "
            f"{metric} on the {len(both):,} series left out is {default}. "
            + _against_controls(found, found.standing(DEFAULTS, both), "The defaults")
        )
    if both.empty:
        return "The tuned settings finished on none of the series left out."
    change = (both[TUNED] - both[DEFAULTS]).to_numpy()
    low, high = mean_interval(change, list(both["cluster"]))
    text = (
        f"On the {len(both):,} series that the search never saw, `{name}` has a mean {metric} of "
        f"{cell_text(float(both[TUNED].mean()))} when tuned, and {default} with its defaults. "
    )
    stands = found.standing(TUNED, both)
    text += _against_controls(found, stands, "The tuned settings") + " "
    if not stands.clear:
        text += "So this search has no winner."
    elif both["cluster"].nunique() < FEW:
        text += "These are too few independent series to tell the change from chance."
    else:
        verdict = "better" if found.sign * low > 0 else "worse"
        verdict = f"is {verdict}" if low * high > 0 else "is not clearly better or worse"
        text += (
            f"The tuned one {verdict}: the 95% interval of the change is {low:+.3g} to {high:+.3g}."
        )
    if lacking := len(found.left_out) - len(both):
        text += f" It has no figure on {lacking:,} more, on which the defaults have one."
    return text


def _against_controls(found: Findings, stands: Standing, who: str) -> str:
    figure, control = (cell_text(float(each)) for each in (stands.figure, stands.control))
    return (
        f"{who} are {'' if stands.clear else 'not '}clear of their controls there, with a mean "
        f"`{judged_by(found.metric)[1]}` of {figure} against {control}."
    )


def _figure(found: Findings, both: pd.DataFrame) -> Figure:
    figure, (search, test) = style.new_figure(1, 2, (10, 3.8))
    numbers = [trial.number for trial in found.trials]
    values = np.array([trial.value for trial in found.trials])
    search.plot(numbers, values, "o", color=style.BLUE, alpha=0.5, ms=4, label="trial")
    so_far = found.sign * np.fmax.accumulate(found.sign * values)
    search.step(numbers, so_far, where="post", color=style.BLUE, label="best so far")
    search.axhline(found.baseline(), color=style.INK, ls="--", lw=1, label="defaults")
    search.set(xlabel="trial", ylabel=f"mean {found.metric}, searched series", xmargin=0.03)
    search.locator_params("x", integer=True)
    style.legend_above(search)
    tuned = both[TUNED] if found.best() else both[DEFAULTS]
    test.plot(
        both[DEFAULTS], tuned, "o", color=style.BLUE, alpha=0.5, ms=5, label="series left out"
    )
    start = float(both[DEFAULTS].mean()) if len(both) else 0.0
    test.axline((start, start), slope=1, color=style.INK, ls="--", lw=1, label="no change")
    test.set(xlabel=f"{found.metric} with the defaults", ylabel="tuned", xmargin=0.06, ymargin=0.06)
    style.legend_above(test)
    return figure
