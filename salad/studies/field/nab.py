"""Detectors on the Numenta Anomaly Benchmark, beside its published scoreboard."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.alerts import CALM
from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.errors import SaladError, whole
from salad.core.state import Floats
from salad.data.series import Series
from salad.evaluation import ranks
from salad.evaluation.standing import RULE, Standing
from salad.pages.figures import style
from salad.run_folder.result import Result
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.field.nab_scores import LEFT_OUT, PROFILES, Corpus
from salad.studies.figures import name_rows
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS, verdicts_of
from salad.studies.tune.split import is_nab, source_of
from salad.studies.winner import Contest, row_names

_RANKED = f"{LEFT_OUT}: standard"
CALMS = (8, 16, 32, 64, 128, 256, 512)


class NabStudy(GridStudy):
    """Ranks by the standard score, with the episodes' calm chosen on other series.

    Args:
        scoreboard: NAB's published scores: standard, low FP and low FN.
        calms: The values of ``alerts.calm`` that each detector may choose, besides the default.
        fitted: For each detector that was fitted on NAB, what the conclusion says in place of its
            tuned figure.
    """

    main_metrics = ("treated_nab_standard", "untreated_nab_standard")

    def __init__(
        self,
        scoreboard: Config,
        calms: list[int] | tuple[int, ...] = CALMS,
        fitted: Config | None = None,
        **grid: Any,
    ) -> None:
        super().__init__(**grid, equal_terms=True)
        listed = calms if isinstance(calms, list | tuple) else [calms]
        self.calms = list(dict.fromkeys([CALM, *(whole("each calm", c, 0) for c in listed)]))
        self.scoreboard = scoreboard
        self.fitted = fitted if any(map(is_nab, self.datasets)) else None
        loaded = [series for entry in self.datasets if (series := entry.handle) is not None]
        if loaded and not any(s.events is not None and len(s.events) for s in loaded):
            raise SaladError("none of the series has a labelled anomaly, so there is no NAB score")

    def describe(self, cells: Cells, report: Report) -> None:
        entries = [entry for entry in self.datasets if entry.handle is not None]
        folds, unit = [source_of(entry) or entry.cluster for entry in entries], "category"
        if len(set(folds)) < 2 or not any(map(source_of, entries)):
            folds, unit = [entry.cluster for entry in entries], "series"
        series = {entry.label: each for entry in entries if (each := entry.series)}
        corpus = Corpus(series, folds, [entry.cluster for entry in entries], self.calms)
        scored = {detector: self._scores(cells, detector, corpus) for detector in cells.detectors}
        rows = pd.DataFrame.from_dict({d: row for d, (row, _) in scored.items()}, orient="index")
        rows = rows.sort_values(_RANKED, ascending=False, kind="stable")
        stands = {detector: each for detector, (_, each) in scored.items()}
        contest = Contest(rows[_RANKED], stands, self.detectors, self.fitted)
        rows = rows.assign(**contest.columns(rows.index))
        for prefix, kind in (("", "own"), ("treated_", "treated"), ("calm_left_out_", LEFT_OUT)):
            scores = rows[f"{kind}: standard"].items()
            report.metrics |= {f"{label}_{prefix}nab_standard": score for label, score in scores}

        def claim(winner: str) -> str:
            best = rows.loc[winner]
            return (
                f"{best['detector']} has the highest standard score: {best[_RANKED]:.1f}. With the "
                f"default calm it has {best['treated: standard']:.1f}, and with no "
                "alerts stage "
                f"{best['untreated: standard']:.1f}"
            )

        opening = f"On {len(entries)} series, with the same choice of `alerts.calm` for all"
        report.conclusion(contest.conclusion(opening, claim, digits=1))
        self._scoreboard(report, rows, unit)
        by_calm = [f"calm {calm}" for calm in self.calms]
        caption = "The standard score with one calm for all series. A row's best is a tuned figure."
        report.table("by_calm", rows[["detector", *by_calm]], caption)
        self._ranks(cells, report)
        report.worst_series(cells.results, "treated_vus_pr", most=1)

    def _scoreboard(self, report: Report, rows: pd.DataFrame, unit: str) -> None:
        published = pd.DataFrame(
            {"detector": f"{name} (published)"}
            | {f"optimised: {p}": score for p, score in zip(PROFILES, scores, strict=True)}
            for name, scores in self.scoreboard.items()
        )
        ours = rows.drop(columns=[f"calm {calm}" for calm in self.calms])
        table = pd.concat([ours, published], ignore_index=True)
        report.heading("NAB scores")
        caption = (
            "At each detector's own threshold. NAB charges for each false alarm, so the calm that "
            f"ends an episode can matter more than the detector. Calm left out: each {unit} is "
            "scored with the calm that gives the detector its best score on the others, out of "
            f"{', '.join(map(str, self.calms))}. The best control has as many alarms, or none. "
            f"{EQUAL_TERMS} Chance is the standard score of as "
            "many random alarms as are treated. Optimised: NAB's protocol, one cut on the "
            "untreated scores of all series, picked with the labels; an adaptive threshold can "
            "lose by it. A series that a detector did not finish counts as one without alarms. "
            f"Medians over {len(self.seeds)} seed(s). Published scores are for all 58 series. "
            f"{RULE}"
        )
        hidden = [c for c in table if c.startswith(("own:", "untreated: low", "treated: low"))]
        report.table("scoreboard", table, caption, headline=True, hide=hidden)
        caption = "The standard profile. A negative score is at 0."
        report.figure("scores", _score_figure(rows, self.scoreboard), caption, lead=True)

    def _scores(self, cells: Cells, detector: str, corpus: Corpus) -> tuple[Config, Standing]:
        """A detector's medians over its seeds, and the standing of its median seed."""
        runs = {label: cells.finished(label, detector) for label in corpus.series}
        per_seed = []
        for seed in sorted({r.labels["seed"] for each in runs.values() for r in each}) or [0]:
            own = ([r for r in each if r.labels["seed"] == seed] for each in runs.values())
            per_seed.append(corpus.score(list(map(_verdicts, own, corpus.series.values()))))
        per_seed.sort(key=lambda each: each.figures[_RANKED])
        typical, figures = per_seed[(len(per_seed) - 1) // 2], [each.figures for each in per_seed]
        row = {"detector": cells.marked(detector), "calm": " ".join(map(str, typical.calms))}
        row |= pd.DataFrame(figures).median().to_dict()
        if len(per_seed) > 1:
            for name, column in (("standard", "treated: standard"), (LEFT_OUT, _RANKED)):
                row[f"{name} over seeds"] = verdicts.spread([f[column] for f in figures], 1)
        finished = f"{sum(map(bool, runs.values()))} of {len(cells.datasets)}"
        return row | {"series": finished}, typical.standing

    def _ranks(self, cells: Cells, report: Report) -> None:
        def table(metric: str) -> pd.DataFrame:
            return cells.table(metric).dropna(how="all")

        vus_pr = table("treated_vus_pr")
        report.data("vus_pr_by_series", vus_pr.reset_index(names="series"))
        if min(vus_pr.shape) < 2:
            return
        ranking = ranks.rank(vus_pr.to_numpy())
        names = [cells.marked(detector) for detector in cells.detectors]
        behind = ranking.mean_ranks - ranking.mean_ranks.min() > ranking.critical_difference
        summary = pd.DataFrame(
            {
                "detector": names,
                "mean VUS-PR": vus_pr.fillna(0).mean().to_numpy(),
                "its best control": table("treated_control_vus_pr").fillna(0).mean().to_numpy(),
                "untreated VUS-PR": table("untreated_vus_pr").fillna(0).mean().to_numpy(),
                "mean VUS-ROC": table("treated_vus_roc").fillna(0).mean().to_numpy(),
                "mean AUC-PR": table("treated_auc_pr").fillna(0).mean().to_numpy(),
                "mean AUC-ROC": table("treated_auc_roc").fillna(0).mean().to_numpy(),
                "mean rank": ranking.mean_ranks,
                "significantly behind the first": behind,
            }
        )
        report.heading("Ranks")
        caption = (
            f"Treated scores, on the {len(vus_pr)} series with anomalies; an unfinished cell is 0. "
            f"Friedman's test that all detectors rank alike gives p = {ranking.p_value:.2g}. "
            f"Nemenyi's critical difference at 5% is {ranking.critical_difference:.2f} ranks."
        )
        report.table("ranks", summary.sort_values("mean VUS-PR", ascending=False), caption)
        figure = _critical_difference_figure(names, ranking.mean_ranks, ranking.critical_difference)
        caption = "Mean ranks by VUS-PR. Detectors under one bar do not differ significantly."
        report.figure("critical_difference", figure, caption)


def _verdicts(runs: list[Result], series: Series) -> Verdicts:
    """Those of the one run, or of a detector that says nothing."""
    blank = {"alarm": False, "ready": False, "score": np.nan}
    return verdicts_of(points_of(runs[0]) if runs else pd.DataFrame(blank, range(len(series))))


def _score_figure(rows: pd.DataFrame, scoreboard: Config) -> Figure:
    figure, (axes,) = style.new_figure(size=(9, 1.4 + 0.22 * len(rows)))
    y = np.arange(len(rows))
    axes.barh(y, rows[_RANKED].clip(lower=0), 0.7, color=style.BLUE, label=LEFT_OUT)
    usual = rows["treated: standard"].clip(lower=0)
    axes.plot(usual, y, "|", ms=9, mew=1.5, color=style.INK, label="default calm")
    raw = rows["untreated: standard"].clip(lower=0)
    axes.plot(raw, y, "o", ms=4, color=style.INK, mfc="white", label="untreated")
    axes.plot(rows["optimised: standard"], y, "D", ms=4, color=style.ORANGE, label="optimised")
    if scoreboard:
        name, (record, *_) = max(scoreboard.items(), key=lambda item: item[1][0])
        axes.axvline(record, color=style.INK, ls="--", label=f"{name}, published: {record:g}")
    name_rows(axes, row_names(rows))
    axes.set(xlabel="NAB standard score", xlim=(-1, 100))
    style.legend_above(axes)
    return figure


def _critical_difference_figure(names: list[str], mean_ranks: Floats, difference: float) -> Figure:
    bars, order = ranks.cliques(mean_ranks, difference), np.argsort(mean_ranks)
    half, count = (len(names) + 1) // 2, len(names)
    top = 1 + 0.35 * len(bars)
    figure, (axes,) = style.new_figure(size=(11, 1.3 + 0.22 * (top + half)))
    for place, index in enumerate(order):
        left = place < half
        y, edge = top + (place if left else count - 1 - place), 0.9 if left else count + 0.1
        x = mean_ranks[index]
        axes.plot([x, x, edge], [0, y, y], color=style.GREY)
        label = f"{names[index]}  {x:.1f} " if left else f" {x:.1f}  {names[index]}"
        axes.text(edge, y, label, ha="right" if left else "left", va="center")
    for level, bar in enumerate(bars):
        axes.plot(bar, [0.6 + 0.35 * level] * 2, color=style.BLUE, lw=3, solid_capstyle="round")
    axes.set(xlim=(0.9, count + 0.1), ylim=(top + half, 0), yticks=[])
    axes.set_title(f"mean rank (critical difference {difference:.2f})", loc="center")
    axes.set_xticks(range(1, count + 1, 1 + count // 20))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    return figure
