"""``experiment=risefall_paper``: the paper's tables on generated samples, then real alarms."""

from typing import Any

import numpy as np
import pandas as pd

from baselines.risefall import figures, samples, trials, weights
from salad.config import Config
from salad.core.errors import SaladError, number, whole
from salad.evaluation import nab
from salad.evaluation.fscores import Counts, hits, span_mask
from salad.runner.jobs.job import Job
from salad.runner.jobs.result import Result
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.grid import GridStudy
from salad.studies.report import Report

_MEASURES = ("precision", "recall", "accuracy", "F1")
_MODELS = ("without", "with", "with, fitted")
_CLEAR = 1.0  # NAB points by which the filter must move a score to help or hurt


class RiseFallPaper(GridStudy):
    """The grid is the real part. Its detectors carry the filter, whose marks give both sides."""

    def __init__(
        self, mix: Config, training: int, test: int, epochs: int, printed: Config, **grid: Any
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

    def jobs(self) -> list[Job]:
        shared = {"mix": self.mix, "epochs": self.epochs, **self.sizes}
        jobs = [
            Job(trials.classify, shared | {"seed": seed}, {"part": "samples", "seed": seed}, shared)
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
        seeds = [pd.read_parquet(run.folder / "samples.parquet") for run in runs]
        report.heading("Table III (synthetic)")
        caption = (
            "Without: the CNN alone. With: the filter after it, with Table I's weights. Fitted: "
            "with weights fitted to the training samples. The median and range over seeds."
        )
        report.table("table-3", self._scores(seeds, "all"), caption, headline=True)
        matrices = [
            {"model": model}
            | pd.DataFrame([_confusion(seed, model) for seed in seeds])
            .median()
            .astype(int)
            .to_dict()
            | {"paper": ", ".join(map(str, self.printed["confusion"].get(model, [])))}
            for model in _MODELS
        ]
        report.table("confusion", pd.DataFrame(matrices), "The median counts.")
        report.heading("Table IV (synthetic)")
        parts = [
            self._scores([seed[seed["category"] == index] for seed in seeds], name)
            for index, name in enumerate(samples.CATEGORIES)
        ]
        report.table("table-4", pd.concat(parts), "The same, by category.")
        fitted = {name: [run.metrics[f"weight_{name}"] for run in runs] for name in weights.NAMES}
        table = pd.DataFrame({"feature": weights.NAMES, "Table I": weights.TABLE_I})
        table["fitted"] = [verdicts.spread(values) for values in fitted.values()]
        report.table("weights", table, "The regression's weights.")

    def _scores(self, seeds: list[pd.DataFrame], category: str) -> pd.DataFrame:
        rows, f1 = [], {}
        for model in _MODELS:
            ours = np.array([_measures(*_confusion(seed, model).values()) for seed in seeds]).T
            paper = self.printed[category].get(model)
            f1[model] = ours[-1]
            rows.append(
                {"samples": category, "model": model}
                | {name: verdicts.spread(each) for name, each in zip(_MEASURES, ours, strict=True)}
                | {"paper": " / ".join(f"{figure:.3f}" for figure in paper or [])}
                | {"F1 rises in every seed": verdicts.holds((f1[model] > f1["without"]).all())}
            )
        rows[0]["F1 rises in every seed"] = ""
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
                "TDFD is better": verdicts.holds(medians["TDFD"] < medians[name]),
            }
            for name in ("TDFD", "TDFD as printed", *rivals)
        )
        table.iloc[0, 3], table.iloc[0, 4] = np.nan, ""
        report.heading("TDFD against STL (synthetic)")
        caption = (
            f"The mean distance from the true trend, over {len(errors):,} rise-fall samples. Each "
            "kind of STL has the best of five periods. The verdict compares the medians."
        )
        report.table("trends", table, caption)
        caption = "Figure 3, on the rise-fall sample with TDFD's median error."
        report.figure("figure-3", figures.baseline_figure(drawn), caption)
        caption = "Figure 4, on the first six rise-fall samples."
        report.figure("figure-4", figures.trend_figure(drawn, rivals), caption)

    def describe(self, cells: Cells, report: Report) -> None:
        groups = dict.fromkeys(entry.group for entry in self.datasets)
        rows = [self._effect(cells, group, name) for group in groups for name in cells.detectors]
        report.heading("Real alarms")
        caption = (
            "Table I's weights on real series, with NAB's windows as the truth. The filter helps "
            f"or hurts if it moves the NAB standard score by at least {_CLEAR:g}."
        )
        report.table("real", pd.DataFrame(filter(None, rows)), caption, headline=True)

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
        effect = "helps" if after > before else "hurts"
        return {
            "series": group,
            "detector": cells.marked(detector),
            "alarms": sum(int(alarms.sum()) for alarms in raised),
            "suppressed outside windows": int((gone & ~inside).sum()),
            "inside": int((gone & inside).sum()),
            "windows found": f"{found[0]} → {found[1]} of {sum(map(len, windows))}",
            "NAB before": before,
            "after": after,
            "the filter": effect if abs(after - before) >= _CLEAR else "changes little",
        }


def _confusion(table: pd.DataFrame, model: str) -> dict[str, int]:
    counts = np.bincount(2 * table["anomaly"] + table[model], minlength=4)
    return dict(zip(("TN", "FP", "FN", "TP"), counts.tolist(), strict=True))


def _measures(tn: int, fp: int, fn: int, tp: int) -> tuple[float, ...]:
    counts = Counts(tp, fp, fn)
    return counts.precision, counts.recall, (tp + tn) / max(tp + tn + fp + fn, 1), counts.f()
