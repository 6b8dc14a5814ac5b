"""``experiment=risefall_paper``: the paper's tables on generated samples, then real alarms."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from baselines.risefall import weights
from salad.config import Config
from salad.core.errors import SaladError, number, whole
from salad.core.state import Bools, Floats, Ints
from salad.evaluation import nab
from salad.evaluation.fscores import Counts, hits, span_mask
from salad.launchers.job import Job
from salad.papers.risefall import figures, samples, trials
from salad.run_folder.result import Result
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.grid import GridStudy
from salad.studies.report import Report

_MEASURES = ("precision", "recall", "accuracy", "F1")
_FILTERED, _CONTROLS = ("with", "with, fitted"), (trials.RANDOM, trials.ONE_LINE)
_MODELS = ("without", *_FILTERED, *_CONTROLS, trials.CEILING)
_DRAWS = 99  # of alarms dropped at random
_CLEAR = 1.0  # NAB points by which the filter must move a score to help or hurt
_FORMERLY = {"it raises F1": "F1 rises in every seed", "fitted, steady": "fitted"}


class RiseFallPaper(GridStudy):
    """The grid is the real part. Its detectors carry the filter, whose marks give both sides.

    ``drifts`` names the sets of generated samples, each with its drift.
    """

    def __init__(
        self,
        mix: Config,
        training: int,
        test: int,
        epochs: int,
        printed: Config,
        drifts: Config | None = None,
        **grid: Any,
    ) -> None:
        super().__init__(**grid)
        for name in samples.CATEGORIES:
            if not isinstance(mix.get(name), list) or len(mix[name]) != 3:
                raise SaladError(f"the study's mix needs three numbers for {name!r}")
        self.mix = {name: [number("a weight in mix", w) for w in mix[name]] for name in mix}
        self.sizes = {
            "training": whole("training", training, 100),
            "test": whole("test", test, 100),
        }
        self.epochs, self.printed = whole("epochs", epochs), printed
        self.drifts = {
            name: number("a drift", drift, 0, 50, closed=True)
            for name, drift in (drifts or {"steady": 0}).items()
        }

    def jobs(self) -> list[Job]:
        shared = {"mix": self.mix, "epochs": self.epochs, **self.sizes}
        jobs = [
            Job(
                trials.classify,
                shared | {"seed": seed, "drift": drift},
                {"part": "samples", "today": name, "seed": seed},
                shared | {"drift": drift},
            )
            for name, drift in self.drifts.items()
            for seed in self.seeds
        ]
        trends = {"mix": self.mix, "count": self.sizes["test"] // 5, "seed": self.seeds[0]}
        return [*jobs, Job(trials.compare_trends, trends, {"part": "trends"}), *super().jobs()]

    def report(self, results: list[Result], report: Report) -> None:
        def finished(part: str) -> list[Result]:
            return [result for result in results if result.ok and result.labels.get("part") == part]

        for note in self.notes:
            report.text(note)
        if runs := finished("samples"):
            self._tables(runs, report)
        for run in finished("trends"):
            self._trends(pd.read_parquet(run.folder / "errors.parquet"), report)
        self.describe(Cells([result for result in results if "dataset" in result.labels]), report)

    def _tables(self, runs: list[Result], report: Report) -> None:
        sets: dict[str, list[pd.DataFrame]] = {}
        for run in runs:
            table = pd.read_parquet(run.folder / "samples.parquet")
            sets.setdefault(run.labels["today"], []).append(table)
        report.heading("Table III (synthetic)")
        caption = (
            "Without: the CNN alone. With: the filter after it, with Table I's weights. Fitted: "
            "with weights fitted to the training samples. The one-line rule divides today by the "
            "mean reference day, and keeps an alarm if the last value is well below the first half "
            "hour; its cut is fitted to the training samples. The ceiling is that rule with the "
            "generator's own trend. The filter's gain holds if it beats the CNN alone and both "
            f"controls. {verdicts.BEATS_RULE}"
        )
        parts = [self._scores(seeds, today, "all", _MODELS) for today, seeds in sets.items()]
        report.table(
            "table-3",
            pd.concat(parts),
            caption,
            headline=True,
            hide=["samples"],
            formerly=_FORMERLY,
        )
        said = (
            f"On generated {today} samples, F1 is {own['without']} without the filter and "
            f"{own['with']} with it. A one-line rule in its place gives {own[trials.ONE_LINE]}."
            for today, part in zip(sets, parts, strict=True)
            for own in [part.set_index("model")["F1"].str.split().str[0]]
        )
        report.conclusion(" ".join(said))
        matrices = [
            {"today": today, "model": model}
            | pd.DataFrame([_confusion(s, model) for s in seeds]).median().astype(int).to_dict()
            | {"paper": ", ".join(map(str, self.printed["confusion"][model]))}
            for today, seeds in sets.items()
            for model in _MODELS[:2]
        ]
        report.table("confusion", pd.DataFrame(matrices), "The median counts.")
        report.heading("Table IV (synthetic)")
        shown = ("without", "with", *_CONTROLS)
        parts = [
            self._scores([seed[seed["category"] == index] for seed in seeds], today, name, shown)
            for today, seeds in sets.items()
            for index, name in enumerate(samples.CATEGORIES)
        ]
        report.table("table-4", pd.concat(parts), "The same, by category.", formerly=_FORMERLY)
        table = pd.DataFrame({"feature": weights.NAMES, "Table I": weights.TABLE_I})
        for today in sets:
            own = [run.metrics for run in runs if run.labels["today"] == today]
            fitted = ([metrics[f"weight_{name}"] for metrics in own] for name in weights.NAMES)
            table[f"fitted, {today}"] = [verdicts.spread(values) for values in fitted]
        report.table("weights", table, "The regression's weights.", formerly=_FORMERLY)

    def _scores(
        self, seeds: list[pd.DataFrame], today: str, category: str, models: tuple[str, ...]
    ) -> pd.DataFrame:
        found = {
            model: np.array([_measures(*_confusion(s, model).values()) for s in seeds]).T.tolist()
            for model in models
        }
        f1 = {model: measures[-1] for model, measures in found.items()}
        rows = []
        for model, measures in found.items():
            paper = self.printed[category].get(model, [])
            rows.append(
                {"today": today, "samples": category, "model": model}
                | dict(zip(_MEASURES, map(verdicts.spread, measures), strict=True))
                | {"paper": " / ".join(f"{figure:.3f}" for figure in paper)}
                | {"it raises F1": gain(f1, model) if model in _FILTERED else ""}
            )
        return pd.DataFrame(rows)

    def _trends(self, errors: pd.DataFrame, report: Report) -> None:
        drawn = samples.generate(self.sizes["test"] // 5, self.mix, [self.seeds[0], trials.TEST])
        medians = errors.median()
        rivals = [str(medians.filter(regex=kind).idxmin()) for kind in ("^STL", "^robust STL")]
        table = pd.DataFrame(
            {
                "method": name,
                "median error, %": 100 * medians[name],
                "90th percentile, %": 100 * errors[name].quantile(0.9),
                "TDFD is closer, % of samples": 100 * (errors["TDFD"] < errors[name]).mean(),
                "TDFD is better": closer(errors, name) if name in rivals else "",
            }
            for name in ("TDFD", "TDFD as printed", *rivals, trials.FLAT)
        )
        table.iloc[0, 3] = np.nan
        report.heading("TDFD against STL (synthetic)")
        caption = (
            f"The mean distance from the true trend, over {len(errors):,} steady rise-fall "
            "samples. Each kind of STL has the best of five periods. TDFD is better if it is "
            f"closer on more samples than luck allows (a sign test at {verdicts.LUCK}), and closer "
            "than the control too."
        )
        report.table("trends", table, caption)
        caption = "Figure 3, on the rise-fall sample with TDFD's median error."
        report.figure("figure-3", figures.baseline_figure(drawn), caption, lead=True)
        caption = "Figure 4, on the first six rise-fall samples."
        report.figure("figure-4", figures.trend_figure(drawn, rivals), caption)

    def describe(self, cells: Cells, report: Report) -> None:
        groups = dict.fromkeys(entry.group for entry in self.datasets)
        rows = [self._effect(cells, group, name) for group in groups for name in cells.detectors]
        report.heading("Real alarms")
        caption = (
            "Table I's weights on real series, with NAB's windows as the truth. The filter helps "
            f"or hurts if it moves the NAB standard score by at least {_CLEAR:g}. The control "
            f"drops as many alarms of each series at random, {_DRAWS} times; luck is the share of "
            "draws that score as high as the filter, and a gain counts if that is at most "
            f"{verdicts.LUCK}."
        )
        report.table("real", pd.DataFrame(filter(None, rows)), caption, headline=True)
        if words := [row["the filter"] for row in rows if row]:
            report.conclusion(
                "On real alarms it does better than dropping as many at random in "
                f"{words.count('helps')} of {len(words)} cases, and hurts in "
                f"{words.count('hurts')}."
            )

    def _effect(self, cells: Cells, group: str, detector: str) -> Config:
        runs = [
            (points_of(run), entry.series.events)
            for entry in self.datasets
            if entry.group == group and entry.series and entry.series.events is not None
            for run in cells.finished(entry.label, detector)[:1]
        ]
        if not runs:
            return {}
        if any("suppressed" not in points for points, _ in runs):
            raise SaladError(f"the study's detector {detector} needs `filter: rise_fall`")
        windows = [spans for _, spans in runs]
        inside = np.concatenate([span_mask(spans, len(points)) for points, spans in runs])
        kept = [points["alarm"].to_numpy() for points, _ in runs]
        raised = [(points["alarm"] | points["suppressed"]).to_numpy() for points, _ in runs]
        gone = np.concatenate(raised) & ~np.concatenate(kept)
        before, after = (nab.corpus_score(alarms, windows) for alarms in (raised, kept))
        found = [
            sum(int(hits(*pair, 0).sum()) for pair in zip(alarms, windows, strict=True))
            for alarms in (raised, kept)
        ]
        random = dropped_at_random(raised, kept, windows)
        luck = (1 + (random >= after).sum()) / (1 + len(random))
        return {
            "series": group,
            "detector": cells.marked(detector),
            "alarms": sum(int(alarms.sum()) for alarms in raised),
            "suppressed outside windows": int((gone & ~inside).sum()),
            "inside": int((gone & inside).sum()),
            "windows found": f"{found[0]} → {found[1]} of {sum(map(len, windows))}",
            "NAB before": before,
            "after": after,
            "control": float(np.median(random)),
            "luck": luck,
            "the filter": effect(before, after, luck),
        }


def gain(f1: dict[str, list[float]], model: str) -> str:
    """Whether a model's F1 beats that of the CNN alone, and those of the controls."""
    ahead = all(verdicts.beats(f1[model], f1[control]) for control in _CONTROLS)
    return verdicts.holds(verdicts.beats(f1[model], f1["without"]), control_passes=not ahead)


def closer(errors: pd.DataFrame, rival: str) -> str:
    def wins(other: str) -> bool:
        count = int((errors["TDFD"] < errors[other]).sum())
        return bool(binom.sf(count - 1, len(errors), 0.5) <= verdicts.LUCK)

    return verdicts.holds(wins(rival), control_passes=not wins(trials.FLAT))


def dropped_at_random(raised: list[Bools], kept: list[Bools], windows: list[Ints]) -> Floats:
    """NAB scores of the ``raised`` alarms, when each series keeps as many, chosen at random."""
    rng, scores = np.random.default_rng(0), []
    for _ in range(_DRAWS):
        drawn = [alarms.copy() for alarms in raised]
        for alarms, real in zip(drawn, kept, strict=True):
            alarms[alarms.copy()] = rng.permutation(real[alarms])
        scores.append(nab.corpus_score(drawn, windows))
    return np.array(scores)


def effect(before: float, after: float, luck: float) -> str:
    if abs(after - before) < _CLEAR:
        return "changes little"
    if after < before:
        return "hurts"
    return "helps" if luck <= verdicts.LUCK else verdicts.NO_BETTER


def _confusion(table: pd.DataFrame, model: str) -> dict[str, int]:
    counts = np.bincount(2 * table["anomaly"] + table[model], minlength=4)
    return dict(zip(("TN", "FP", "FN", "TP"), counts.tolist(), strict=True))


def _measures(tn: int, fp: int, fn: int, tp: int) -> tuple[float, ...]:
    counts = Counts(tp, fp, fn)
    return counts.precision, counts.recall, (tp + tn) / max(tp + tn + fp + fn, 1), counts.f()
