"""Run every detector on every situation. :mod:`.findings` writes the report."""

from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from typing import Any

from salad.config import Config
from salad.core.errors import SaladError, choice, number, whole
from salad.data.generated.incidents import INCIDENTS
from salad.data.generated.metrics import KINDS
from salad.data.generated.situations import FIRST_FITTED_SEED, HISTORIES
from salad.folder.result import Result
from salad.jobs.job import Job
from salad.studies.behaviours.alerts import Alerts, raise_alerts, stored_alerts
from salad.studies.behaviours.cases import Case, generated_cases, real_cases
from salad.studies.behaviours.findings import Findings
from salad.studies.entries import (
    DetectorEntry,
    Entries,
    available_entries,
    dataset_entries,
    detector_entries,
)
from salad.studies.grid import seed_list
from salad.studies.report import Report
from salad.studies.study import Study
from salad.studies.winner import CONTROL_DETECTORS

_REAL_BATCH = 100  # cases of real series in one job


class Behaviours(Study):
    """The arguments are the keys of its file, which docs/behaviours.md lists.

    A job is one detector on a batch of cases: those of one kind of metric, or some real ones.
    """

    def __init__(
        self,
        title: str,
        detectors: Entries,
        seeds: list[int] | int,
        fewer_seeds: Config | None = None,
        kinds: list[str] | None = None,
        incidents: list[str] | None = None,
        histories: list[str] | None = None,
        datasets: Entries | None = None,
        public: Entries | None = None,
        budget_seconds: float | None = None,
        notes: list[str] | None = None,
        generated_only: list[str] | None = None,
    ) -> None:
        super().__init__(title)
        self.seeds, self.notes = seed_list(seeds), notes or []
        if max(self.seeds) >= FIRST_FITTED_SEED:
            raise SaladError(
                f"seeds must be below {FIRST_FITTED_SEED}: SALAD+ is fitted on the rest"
            )
        if not isinstance(fewer_seeds or {}, dict):
            raise SaladError("fewer_seeds must give a number for each name, as in {salad: 1}")
        self.fewer = {name: whole("fewer_seeds", n) for name, n in (fewer_seeds or {}).items()}
        if not isinstance(generated_only or [], list):
            raise SaladError("generated_only must be a list of detectors, as in [salad]")
        self.generated_only = generated_only or []
        self.budget = None if budget_seconds is None else number("budget_seconds", budget_seconds)
        listed = detector_entries(detectors)
        self.detectors = [entry for entry in listed if entry.name not in CONTROL_DETECTORS]
        if not self.detectors:
            raise SaladError(
                "name a detector that is no control: the study has controls of its own"
            )
        self.crossed = (
            _chosen("kinds", kinds, KINDS),
            _chosen("incidents", incidents, INCIDENTS),
            _chosen("histories", histories, HISTORIES),
        )
        own = dataset_entries(datasets) if datasets else []
        if own and all(entry.handle is None for entry in own):
            raise SaladError(own[0].problem)
        had, self.absent = available_entries(public)
        self.absent += [f"Left out: {entry.problem}." for entry in own if entry.handle is None]
        distinct = {entry.handle.checksum: entry for entry in had + own if entry.handle is not None}
        self.datasets = list(distinct.values())
        if len({entry.label for entry in self.datasets}) < len(self.datasets):
            raise SaladError("two series have the same name; give each dataset its own label")

    @cached_property
    def cases(self) -> list[Case]:
        """Drawn once, for all detectors."""
        generated = list(generated_cases(*self.crossed, self.seeds))
        if not generated:
            raise SaladError("none of these incidents applies to these kinds and histories")
        return [*generated, *real_cases(self.datasets, self.seeds)]

    def _batches(self, detector: DetectorEntry) -> dict[str, list[int]]:
        """The numbers of the cases in each of a detector's jobs."""
        seeds, real = self.seeds[: self.fewer.get(detector.name)], 0
        batches = defaultdict(list)
        for index, case in enumerate(self.cases):
            if case.seed in seeds and not (case.real and detector.name in self.generated_only):
                batches[f"real {real // _REAL_BATCH + 1}" if case.real else case.kind].append(index)
                real += case.real
        return batches

    def jobs(self) -> list[Job]:
        jobs = []
        for detector in self.detectors:
            for batch, numbers in self._batches(detector).items():
                cases = [self.cases[index] for index in numbers]
                arguments = {
                    "series": [case.situation.series for case in cases],
                    "recipes": [
                        detector.recipe(case.situation.series, case.seed) for case in cases
                    ],
                    "budget_seconds": self.budget,
                }
                labels = {"dataset": batch, "detector": detector.label}
                jobs.append(Job(raise_alerts, arguments, labels))
        return jobs

    def report(self, results: list[Result], report: Report) -> None:
        by_labels = {(r.labels["detector"], r.labels["dataset"]): r for r in results}
        alerts: dict[str, dict[int, Alerts]] = defaultdict(dict)
        for detector in self.detectors:
            for batch, numbers in self._batches(detector).items():
                stored = stored_alerts(by_labels[detector.label, batch], len(numbers))
                alerts[detector.label].update(zip(numbers, stored, strict=True))
        for note in self.notes:
            report.text(note)
        Findings(self.cases, self.detectors, alerts).write(report, len(self.datasets), self.absent)


def _chosen(key: str, names: Any, known: Collection[str]) -> list[str]:
    """These names in their usual order; all of them for None."""
    if names is None:
        return list(known)
    listed = names if isinstance(names, list) else [names]
    chosen = {choice(f"each of experiment.{key}", name, known) for name in listed}
    return [name for name in known if name in chosen]
