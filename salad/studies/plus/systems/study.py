"""Fit without the systems' sources, score every variant, and report."""

import math

import pandas as pd

from salad.config import Config
from salad.core.errors import SaladError, choice, number, whole
from salad.data.generated.situations import FIRST_FITTED_SEED
from salad.data.series import Series
from salad.detectors.plus.parts import SYSTEM_PARTS
from salad.evaluation.fscores import pooled_f
from salad.launchers.job import Job
from salad.run_folder.result import Result
from salad.studies.deferred import Deferred
from salad.studies.entries import Entries, collection_entries, dataset_configs
from salad.studies.grid import seed_list
from salad.studies.plus import corpus, fitting
from salad.studies.plus.systems import trial
from salad.studies.plus.systems.trial import GENERATED, WHOLE
from salad.studies.report import Report
from salad.studies.study import Study
from salad.studies.verdicts import spread

_BENCHMARK = "tsb_ad_m"
_TSB_AD, _VUS, _ALERTS = "TSB-AD-M, VUS-PR", "Systems, VUS-PR", "Systems, alert F"
_HITS, _PASSED = "Systems, hit rate", "Generated systems passed"
_FRESH = 10 * FIRST_FITTED_SEED  # no setting was chosen on generated systems from this seed on


class PlusSystemsStudy(Study):
    """The arguments are the keys of experiments/salad_plus_systems.yaml."""

    def __init__(
        self,
        title: str,
        datasets: Entries,
        left_out: list[str],
        parts: list[str],
        thresholds: list[float],
        fit_seeds: list[int] | int = 3,
        draws: int = 2,
        series: str = "*",
        generated: int = corpus.GENERATED_SERIES,
        steps: int = fitting.STEPS,
        notes: list[str] | None = None,
    ) -> None:
        super().__init__(title)
        self.configs, self.notes = dataset_configs(datasets), notes or []
        self.seeds, self.draws = seed_list(fit_seeds), whole("draws", draws, 0)
        self.parts = [choice("each of parts", part, SYSTEM_PARTS[:-1]) for part in parts]
        self.thresholds = sorted({1.0, *(number("a threshold", t) for t in thresholds)})
        self.fit: Config = {
            "data": {"pattern": str(series), "generated": whole("generated", generated, 8)},
            "sources": list(left_out),
            "seeds": self.seeds,
            "steps": whole("steps", steps),
        }

    def jobs(self) -> list[Job]:
        self.handles: list[Series | Deferred] = []
        self.labels: list[Config] = []
        for config in self.configs:
            name = config.get("collection", "")
            for entry in collection_entries(config)[1]:
                if entry.handle is not None and entry.handle.events is not None:
                    self.handles.append(entry.handle)
                    self.labels.append({"set": name, "source": entry.group, "series": entry.label})
        if not self.handles:
            raise SaladError("none of the study's datasets has a labelled series")
        return [Job(trial.fit_without, self.fit, {"part": "fit"})]

    def more(self, results: list[Result]) -> list[Job]:
        fit, *others = results
        if others or not fit.ok:
            return []
        shared = {"series": self.handles, "labels": self.labels, "parts": self.parts}
        return [
            Job(
                trial.score_variants,
                shared
                | {
                    "weights": str(trial.weights_in(fit.folder, seed).resolve()),
                    "thresholds": self.thresholds,
                    "draws": [_FRESH + self.draws * seed + draw for draw in range(self.draws)],
                },
                {"part": "scores", "seed": seed},
            )
            for seed in self.seeds
        ]

    def report(self, results: list[Result], report: Report) -> None:
        for note in self.notes:
            report.text(note)
        if not (scored := [result for result in results[1:] if result.ok]):
            return
        rows = pd.concat(
            pd.read_parquet(r.folder / trial.ROWS).assign(seed=r.labels["seed"]) for r in scored
        )
        default = rows[rows["threshold"] == 1]
        figures = _by_seed(default, "variant")
        own = figures.loc[WHOLE]
        report.metrics |= {name: float(median) for name, median in own.median().items()}
        told = (f"{name}: {spread(own[name].tolist(), 3)}." for name in own)
        opening = (
            "These are the figures of SALAD+ with networks that saw none of these sources. Each is "
            "the median over the seeds of the fit, with the range in brackets."
        )
        report.conclusion(f"{opening}\n\n{' '.join(told)}")
        seeds = f"the median and range over {len(scored)} seeds of the fit"
        report.heading("What each part earns")
        caption = (
            f"Each figure is {seeds}. The systems' figures are means over sources. Without "
            "`habits`, every limit is its floor, and `few`, which has none, is off."
        )
        report.table("ablation", _shown(figures, "variant"), caption, headline=True)

        whole_rows = rows[rows["variant"] == WHOLE]
        report.heading("By source")
        real = default[(default["variant"] == WHOLE) & (default["set"] != GENERATED)]
        names = real["source"].mask(real["set"] == _BENCHMARK, "TSB-AD-M: " + real["source"])
        sources = _by_seed(real.assign(source=names), "source")
        report.table("sources", _shown(sources, "source"), f"All parts, as {seeds}.")
        report.heading("The threshold")
        levels = _by_seed(whole_rows, "threshold").filter([_ALERTS, _PASSED])
        report.table("thresholds", _shown(levels, "threshold"), f"All parts, as {seeds}.")
        chosen = [_chosen_elsewhere(each) for _, each in _systems(whole_rows).groupby("seed")]
        if chosen and not math.isnan(chosen[0]):
            report.text(
                "When each source takes the threshold that is best on the other sources, the mean "
                f"alert F is {spread(chosen, 3)}."
            )
        report.data("series", rows)


def _systems(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[~rows["set"].isin([_BENCHMARK, GENERATED])]


def _alert_f(rows: pd.DataFrame) -> float:
    return float(pooled_f(rows[["tp", "fp", "fn"]]))


def _figures(rows: pd.DataFrame) -> dict[str, float]:
    """Of one variant, threshold and seed. A measure with no series is NaN."""
    sources = [each for _, each in _systems(rows).groupby("set")]
    blamed = [each for each in sources if "blamed" in each and each["blamed"].sum()]
    figures = {
        _TSB_AD: rows.loc[rows["set"] == _BENCHMARK, "vus_pr"],
        _VUS: [each["vus_pr"].mean() for each in sources],
        _ALERTS: [_alert_f(each) for each in sources],
        _HITS: [each["hits"].sum() / each["blamed"].sum() for each in blamed],
        _PASSED: rows.get("passed", []),
    }
    return {name: float(pd.Series(own, dtype=float).mean()) for name, own in figures.items()}


def _by_seed(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    groups = {labels: _figures(own) for labels, own in rows.groupby([key, "seed"], sort=False)}
    return pd.DataFrame.from_dict(groups, orient="index").dropna(axis=1, how="all")


def _shown(figures: pd.DataFrame, key: str) -> pd.DataFrame:
    texts = figures.groupby(level=0, sort=False).agg(lambda own: spread(own.dropna().tolist(), 3))
    return texts.reset_index(names=key)


def _chosen_elsewhere(rows: pd.DataFrame) -> float:
    """The mean alert F, where each source takes the threshold that is best on the others."""
    table = rows.groupby(["threshold", "set"])[["tp", "fp", "fn"]].apply(_alert_f).unstack()
    if table.shape[1] < 2:
        return math.nan
    own = (table.at[table.drop(columns=name).mean(axis=1).idxmax(), name] for name in table)
    return float(pd.Series(own).mean())
