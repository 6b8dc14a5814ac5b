"""The search runs in rounds: the defaults, batches of trials, then the best trial on new series.

Optuna's sampler is seeded, and is told the results in order. So a second start proposes the same
trials and finds them stored, and the search needs no database of its own.
"""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from salad.config import Config, grammar
from salad.core import optional
from salad.core.errors import SaladError, choice, flag, number, whole
from salad.data.series import Series
from salad.launchers.job import Job, refuse
from salad.run_folder.result import Result
from salad.run_folder.tables import verdict_metrics
from salad.studies import entries as listed
from salad.studies.deferred import Deferred
from salad.studies.entries import DatasetEntry, DetectorEntry, Entries
from salad.studies.field.measures import answer_metrics, ranking_metrics
from salad.studies.report import Report
from salad.studies.scoring import score_cell
from salad.studies.study import Study
from salad.studies.tune import split
from salad.studies.tune.findings import (
    CONTROL,
    DEFAULTS,
    TUNED,
    Findings,
    Trial,
    describe,
    recorded,
)
from salad.studies.tune.space import dimensions

_COSTS = re.compile("false_|delay|latency|seconds|retrain|^alarms$")
_RANKING = ("vus_pr", "vus_roc")


class Tune(Study):
    """experiments/tune.yaml says what the parameters mean."""

    takes_collection = True

    def __init__(
        self,
        title: str,
        detector: str | Config,
        datasets: Entries,
        space: Any = None,
        metric: str = "alert_f1",
        minimize: bool | None = None,
        held_out: float | Entries = 0.33,
        by: str | None = None,
        trials: int = 40,
        batch: int = 4,
        seed: int = 0,
        budget_seconds: float | None = None,
    ) -> None:
        super().__init__(title)
        self._optuna = optional.require("optuna", "experiment=tune")
        self.detector, *others = listed.detector_entries([detector])
        if others:
            raise SaladError(f"one detector is tuned at a time, not {detector}")
        self.datasets, self.space, self.metric = datasets, space, str(metric)
        self.main_metrics = [self.metric]
        cost = bool(_COSTS.search(self.metric))
        self.minimize = cost if minimize is None else flag("minimize", minimize)
        self.held_out = held_out
        self.by = by and choice("value of by", by, ["series", "source"])
        self.count, self.batch = whole("trials", trials), whole("batch", batch)
        self.seed = whole("seed", seed, 0, 2**32 - 1)
        self.budget = None if budget_seconds is None else number("budget_seconds", budget_seconds)
        self._findings: Findings | None = None
        self._asked = 0
        self._open: list[tuple[Any, Trial]] = []  # Optuna's trials that wait for their results

    def jobs(self) -> list[Job]:
        self._split()
        first = self.searched[0]
        self.dimensions = dimensions(
            self.space,
            self.detector.name,
            self.detector.overrides,
            lambda settings: self._recipe(settings, first),
        )
        control = DetectorEntry("random", CONTROL, {})
        return [
            *(
                self._cell(entry, self._with({}, DEFAULTS))
                for entry in self.searched + self.left_out
            ),
            *(self._cell(entry, control) for entry in self.left_out),
            *(
                Job(refuse, {"reason": problem}, {"dataset": label, "detector": DEFAULTS})
                for label, problem in self._unusable.items()
            ),
        ]

    def _split(self) -> None:
        self._unusable: dict[str, str] = {}
        usable = self._labelled(self._given())
        if isinstance(self.held_out, list | str):
            if self.by:
                raise SaladError("by applies to a share; held_out names its series already")
            self.searched = usable
            self.left_out = self._labelled(listed.dataset_entries(self.held_out))
            split.require_apart(self.searched, self.left_out)
            return
        sourced = all(map(split.source_of, usable))
        if self.by == "source" and not sourced:
            raise SaladError("by=source needs a collection, or a `group` in each dataset")
        several = sourced and len(split.blocks(usable, "source")) >= 3
        self.by = self.by or ("source" if several else "series")
        share = number("held_out", self.held_out, 0, 1)
        self.searched, self.left_out = split.split(usable, share, self.by, self.seed)

    def _given(self) -> list[DatasetEntry]:
        """The study's datasets, or the command line's ``dataset=``."""
        if (config := self.collection) is None:
            return listed.dataset_entries(self.datasets)
        if listed.is_collection(config):
            return listed.collection_entries(config)[1]
        name = str(config.get("_target_")).rpartition(".load_")[2]
        if name not in ("nab", "yahoo") or "*" not in (pattern := config.get("series") or "*"):
            raise SaladError(
                "tuning needs several series, to leave some out: name a collection, as in "
                "dataset=nab, or use experiment.datasets=[a,b]"
            )
        keys = {key: value for key, value in config.items() if key != "_target_"}
        return listed.dataset_entries([keys | {"name": name, "series": pattern}])

    def _labelled(self, entries: list[DatasetEntry]) -> list[DatasetEntry]:
        problems = {
            entry.label: entry.problem or "it has no labels"
            for entry in entries
            if entry.handle is None or entry.handle.events is None
        }
        if len(problems) == len(entries):
            label, problem = next(iter(problems.items()), ("the list", "it matches nothing"))
            raise SaladError(f"no series can be scored; {label}: {problem}")
        self._unusable |= problems
        return [entry for entry in entries if entry.label not in problems]

    def _with(self, settings: Config, label: str = "") -> DetectorEntry:
        return DetectorEntry(self.detector.name, label, self.detector.overrides | settings)

    def _recipe(self, settings: Config, entry: DatasetEntry) -> Config:
        return self._plan(self._with(settings), entry)

    def _plan(self, detector: DetectorEntry, entry: DatasetEntry) -> Config:
        assert entry.handle is not None
        return detector.recipe(entry.handle, self.seed, entry.detector_options)

    def _cell(self, entry: DatasetEntry, detector: DetectorEntry) -> Job:
        recipe = self._plan(detector, entry)
        arguments = {"series": entry.handle, "recipe": recipe} | self._scoring()
        labels = {"dataset": entry.label, "detector": detector.label}
        config = {"dataset": entry.config} | {k: v for k, v in recipe.items() if k != "name"}
        return Job(score, arguments, labels, config)

    def _scoring(self) -> Config:
        return {"metric": self.metric, "budget_seconds": self.budget}

    def more(self, results: list[Result]) -> list[Job]:
        if self._findings is None:
            self._start(results)
        assert self._findings is not None
        if any(result.labels.get("detector") == TUNED for result in results):
            return []
        arrived = {result.labels.get("trial"): result for result in results}
        while True:
            for asked, trial in self._open:
                self._tell(asked, trial, arrived[trial.number])
            if self._asked == self.count:
                break
            if jobs := self._ask():
                return jobs
        self._open = []
        best = self._findings.best()
        tuned = best and self._with(best.settings, TUNED)
        return [self._cell(entry, tuned) for entry in self.left_out] if tuned else []

    def _start(self, results: list[Result]) -> None:
        """A series on which the defaults have no figure is no part of the search."""
        if not (known := sorted({name for result in results for name in result.metrics})):
            raise SaladError(f"the defaults ran on no series: {results[0].reason}")
        choice("metric", self.metric, known)
        found = Findings(self.metric, self.minimize, self.searched, self.left_out, results)
        for side, entries in (("searched", found.searched), ("left out", found.left_out)):
            if not entries:
                raise SaladError(f"the defaults have no {self.metric} on any series that is {side}")
        self._optuna.logging.set_verbosity(self._optuna.logging.WARNING)
        sampler = self._optuna.samplers.TPESampler(seed=self.seed)
        direction = "minimize" if self.minimize else "maximize"
        self._search = self._optuna.create_study(sampler=sampler, direction=direction)
        self._findings = found

    def _ask(self) -> list[Job]:
        """The next batch. Settings that were tried before do not run again."""
        assert self._findings is not None
        trials, jobs, self._open = self._findings.trials, [], []
        for _ in range(min(self.batch, self.count - self._asked)):
            asked, self._asked = self._search.ask(), self._asked + 1
            settings = {each.key: each.draw(asked) for each in self.dimensions}
            trial = next((each for each in trials if each.settings == settings), None)
            if trial is None:
                trials.append(trial := Trial(self._asked, settings))
                jobs.append(self._trial_job(trial, self._findings.searched))
            self._open.append((asked, trial))
        return jobs

    def _trial_job(self, trial: Trial, entries: list[DatasetEntry]) -> Job:
        labels = {"detector": self.detector.name, "trial": trial.number}
        config = {"settings": trial.settings}
        try:
            detector = self._with(trial.settings)
            runs = [[entry.handle, self._plan(detector, entry)] for entry in entries]
        except SaladError as error:
            return Job(refuse, {"reason": str(error)}, labels, config)
        return Job(score_all, {"runs": runs} | self._scoring(), labels, config)

    def _tell(self, asked: Any, trial: Trial, result: Result) -> None:
        if result.ok:
            trial.value, trial.figures = result.metrics[self.metric], result.metrics
            self._search.tell(asked, trial.value)
        else:  # the sampler would ignore a failed trial, and come back to its settings
            self._search.tell(asked, state=self._optuna.trial.TrialState.PRUNED)

    def report(self, results: list[Result], report: Report) -> None:
        assert self._findings is not None
        self._findings.results = results
        best = self._findings.best()
        settings = self.detector.overrides | (best.settings if best else {})
        words = [f"detector={self.detector.name}", *map(_argument, settings.items())]
        defaults = self._recipe({}, self.searched[0])
        describe(self._findings, self.dimensions, defaults, words, self.by, report)


def _argument(setting: tuple[str, Any]) -> str:
    key, value = setting
    own = key.lstrip("+~").partition(".")[0] not in ("backend", "filter", "alerts")
    name = key.lstrip("+~")
    return f"{key.removesuffix(name)}{'detector.' * own}{name}={grammar.written(value)}"


def score(
    folder: Path,
    series: Series | Deferred,
    recipe: Config,
    metric: str,
    budget_seconds: float | None,
    controls: bool = True,
) -> dict[str, float]:
    """One series. Without ``controls``, it takes the quickest measure that gives ``metric``."""
    measure = answer_metrics if metric == "top1" else verdict_metrics
    measure = ranking_metrics if metric in _RANKING and not controls else measure
    return score_cell(folder, series, recipe, budget_seconds, points=False, measure=measure)


def score_all(
    folder: Path, runs: list[list[Any]], metric: str, budget_seconds: float | None
) -> dict[str, float]:
    """A trial: the mean over its series. It must have a figure on each, or means would differ."""
    figures = []
    for series, recipe in runs:
        figures.append(score(folder, series, recipe, metric, budget_seconds, controls=False))
        if not math.isfinite(figures[-1][metric]):
            raise SaladError(f"{metric} is not defined on {series.name}")
    return {key: float(np.mean([each[key] for each in figures])) for key in recorded(metric)}
