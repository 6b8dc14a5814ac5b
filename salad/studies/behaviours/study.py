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
from salad.launchers.job import Job
from salad.run_folder.result import Result
from salad.studies.behaviours.alerts import Alerts, raise_alerts, stored_alerts
from salad.studies.behaviours.cases import SYSTEM, Case, generated_cases, real_cases
from salad.studies.behaviours.findings import Findings
from salad.studies.behaviours.systems import describe_systems, system_cases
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

_REAL, _REAL_BATCH = "real", 100  # cases of real series in one job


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
        too_slow: Config | None = None,
        also_on_systems: Entries | None = None,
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
        self.too_slow = too_slow or {}
        if not isinstance(self.too_slow, dict) or not all(
            key in (_REAL, SYSTEM) and isinstance(names, list)
            for key, names in self.too_slow.items()
        ):
            raise SaladError("too_slow must list detectors, as in {real: [salad], system: [salad]}")
        self.budget = None if budget_seconds is None else number("budget_seconds", budget_seconds)
        listed = detector_entries(detectors)
        self.detectors = [entry for entry in listed if entry.name not in CONTROL_DETECTORS]
        if not self.detectors:
            raise SaladError(
                "name a detector that is no control: the study has controls of its own"
            )
        kinds = _chosen("kinds", kinds, [*KINDS, SYSTEM])
        #: Systems have incidents of their own, and no histories.
        self.systems = SYSTEM in kinds and (kinds == [SYSTEM] or not (incidents or histories))
        self.further = detector_entries(also_on_systems) if self.systems and also_on_systems else []
        self.further = [e for e in self.further if e.label not in {d.label for d in self.detectors}]
        self.crossed = (
            [kind for kind in kinds if kind != SYSTEM],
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
        if not generated and self.systems:
            return system_cases(self.seeds)
        if not generated:
            raise SaladError("none of these incidents applies to these kinds and histories")
        systems = system_cases(self.seeds) if self.systems else []
        return [*generated, *real_cases(self.datasets, self.seeds), *systems]

    def _batches(self, detector: DetectorEntry) -> dict[str, list[int]]:
        """The numbers of the cases in each of a detector's jobs."""
        seeds, real = self.seeds[: self.fewer.get(detector.name)], 0
        batches = defaultdict(list)
        for index, case in enumerate(self.cases):
            if detector.name in self.too_slow.get(_REAL if case.real else case.kind, ()):
                continue
            if case.kind == SYSTEM:
                batches[f"{SYSTEM} {case.incident}"].append(index)
            elif case.seed in seeds and detector in self.detectors:
                batches[f"real {real // _REAL_BATCH + 1}" if case.real else case.kind].append(index)
                real += case.real
        return batches

    def jobs(self) -> list[Job]:
        jobs = []
        for detector in self.detectors + self.further:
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
        single: dict[str, dict[int, Alerts]] = defaultdict(dict)
        joint: dict[str, dict[int, Alerts]] = defaultdict(dict)
        for detector in self.detectors + self.further:
            for batch, numbers in self._batches(detector).items():
                stored = stored_alerts(by_labels[detector.label, batch], len(numbers))
                alerts = joint if self.cases[numbers[0]].kind == SYSTEM else single
                alerts[detector.label].update(zip(numbers, stored, strict=True))
        for note in self.notes:
            report.text(note)
        if single:
            cases = [case for case in self.cases if case.kind != SYSTEM]
            Findings(cases, self.detectors, single).write(report, len(self.datasets), self.absent)
        if joint:
            report.conclusion(describe_systems(self.cases, joint, report))


def _chosen(key: str, names: Any, known: Collection[str]) -> list[str]:
    """These names in their usual order; all of them for None."""
    if names is None:
        return list(known)
    listed = names if isinstance(names, list) else [names]
    chosen = {choice(f"each of experiment.{key}", name, known) for name in listed}
    return [name for name in known if name in chosen]
