"""Detectors on the Numenta Anomaly Benchmark, beside its published scoreboard."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.evaluation import nab, ranks
from salad.pages.figures import style
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.field.measures import ranking_metrics
from salad.studies.figures import name_rows
from salad.studies.grid import GridStudy
from salad.studies.report import Report
from salad.studies.scoring import EQUAL_TERMS, verdicts_of, versions

_PROFILES = {"standard": "standard", "low FP": "reward_low_FP_rate", "low FN": "reward_low_FN_rate"}


class NabStudy(GridStudy):
    """``scoreboard`` holds NAB's published scores: standard, low FP and low FN."""

    def __init__(self, scoreboard: Config, **grid: Any) -> None:
        super().__init__(**grid, equal_terms=True)
        self.scoreboard, self.measure = scoreboard, ranking_metrics
        loaded = [series for entry in self.datasets if (series := entry.handle) is not None]
        if loaded and not any(s.events is not None and len(s.events) for s in loaded):
            raise SaladError("none of the series has a labelled anomaly, so there is no NAB score")

    def describe(self, cells: Cells, report: Report) -> None:
        rows = pd.DataFrame(self._scores(cells, detector) for detector in cells.detectors)
        rows = rows.sort_values("treated: standard", ascending=False)
        for name, kind in (("nab_standard", "own"), ("treated_nab_standard", "treated")):
            scores = zip(rows["label"], rows[f"{kind}: standard"], strict=True)
            report.metrics |= {f"{label}_{name}": score for label, score in scores}
        published = pd.DataFrame(
            {"detector": f"{name} (published)"}
            | {f"optimised: {p}": score for p, score in zip(_PROFILES, scores, strict=True)}
            for name, scores in self.scoreboard.items()
        )
        table = pd.concat([rows.drop(columns="label"), published], ignore_index=True)
        best, read = rows.iloc[0], sum(entry.handle is not None for entry in self.datasets)
        report.conclusion(
            f"On {read} series, with the same alerts stage for every detector, {best['detector']} "
            f"has the highest standard score: {best['treated: standard']:.1f}, and "
            f"{best['untreated: standard']:.1f} untreated. As many random alarms score "
            f"{best['chance']:.1f}."
            + (" It was tuned on NAB." if best["label"].startswith("salad_plus") else "")
        )
        report.heading("NAB scores")
        caption = (
            f"At each detector's own threshold. {EQUAL_TERMS} Chance is the standard score of as "
            "many random alarms as are treated. Optimised: NAB's protocol, one cut on the "
            "untreated scores of all series, picked with the labels; an adaptive threshold can "
            "lose by it. A series that a detector did not finish counts as one without alarms. "
            f"Medians over {len(self.seeds)} seed(s). Published scores are for all 58 series."
        )
        hidden = [c for c in table if c.startswith(("own:", "untreated: low"))]
        report.table("scoreboard", table, caption, headline=True, hide=hidden)
        figure = _score_figure(rows, self.scoreboard)
        report.figure(
            "scores", figure, "The standard profile. A negative score is at 0.", lead=True
        )
        self._ranks(cells, report)
        report.worst_series(cells.results, "treated_vus_pr", most=1)

    def _scores(self, cells: Cells, detector: str) -> Config:
        entries = [(entry.label, entry.series) for entry in self.datasets if entry.series]
        windows = [s.windows if s.windows is not None else s.events for _, s in entries]
        spans = [np.empty((0, 2), np.int64) if each is None else each for each in windows]
        runs = [cells.finished(label, detector) for label, _ in entries]
        per_seed, rng = [], np.random.default_rng(0)
        for seed in sorted({run.labels["seed"] for each in runs for run in each}):
            files = []
            for (_, series), each in zip(entries, runs, strict=True):
                blank = {"alarm": False, "ready": False, "score": np.nan}
                run = next((run for run in each if run.labels["seed"] == seed), None)
                own = verdicts_of(
                    points_of(run) if run else pd.DataFrame(blank, range(len(series)))
                )
                files.append(versions(own) | {"own": own})
            lucky = [_shuffled(file["treated"], rng) for file in files]
            raw = [file["untreated"].score for file in files]
            figures = {
                f"{kind}: {k}": nab.corpus_score([file[kind].alarm for file in files], spans, p)
                for kind in ("treated", "untreated", "own")
                for k, p in _PROFILES.items()
            }
            best = {
                f"optimised: {k}": nab.best_threshold(raw, spans, p) for k, p in _PROFILES.items()
            }
            figures["chance"] = nab.corpus_score(lucky, spans)
            per_seed.append(figures | {name: score for name, (_, score) in best.items()})
        medians = pd.DataFrame(per_seed).median().to_dict()
        row = {"label": detector, "detector": cells.marked(detector), **medians}
        if len(per_seed) > 1:
            row["standard over seeds"] = verdicts.spread(
                [s["treated: standard"] for s in per_seed], 1
            )
        return row | {"series": f"{sum(map(bool, runs))} of {len(cells.datasets)}"}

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
                "untreated VUS-PR": table("untreated_vus_pr").fillna(0).mean().to_numpy(),
                "mean VUS-ROC": table("treated_vus_roc").fillna(0).mean().to_numpy(),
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


def _shuffled(verdicts: Verdicts, rng: np.random.Generator) -> Bools:
    alarms = verdicts.alarm.copy()
    alarms[verdicts.ready] = rng.permutation(alarms[verdicts.ready])
    return alarms


def _score_figure(rows: pd.DataFrame, scoreboard: Config) -> Figure:
    figure, (axes,) = style.new_figure(size=(9, 1.4 + 0.22 * len(rows)))
    y = np.arange(len(rows))
    axes.barh(y, rows["treated: standard"].clip(lower=0), 0.7, color=style.BLUE, label="treated")
    raw = rows["untreated: standard"].clip(lower=0)
    axes.plot(raw, y, "o", ms=4, color=style.INK, mfc="white", label="untreated")
    axes.plot(rows["optimised: standard"], y, "D", ms=4, color=style.ORANGE, label="optimised")
    if scoreboard:
        name, (record, *_) = max(scoreboard.items(), key=lambda item: item[1][0])
        axes.axvline(record, color=style.INK, ls="--", label=f"{name}, published: {record:g}")
    name_rows(axes, list(rows["detector"]))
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
