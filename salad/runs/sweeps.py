"""A sweep: many runs on a launcher, listed beforehand or proposed by a plug-in of Hydra's."""

import copy
import logging
import math
import sys
import warnings
from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, read_write

from salad.config import hydra_private, instantiate, resolve
from salad.config.command_line import Composed, compose_beside
from salad.config.composer import hydra_loader
from salad.core.container import write_atomically
from salad.core.errors import SaladError, choice
from salad.data.series import Series
from salad.launchers.job import Job
from salad.paths import make_folder
from salad.run_folder.result import Result
from salad.run_folder.sweep import SWEEP_RECORD, SweepIndex
from salad.runs import console
from salad.runs.single import load_job, output_folder, tracker_for

_PLUGIN_FOLDER = Path(__file__).with_name("plugin")
_LAUNCHER = "hydra_plugins.salad_launcher.SaladLauncher"


class Sweep:
    """Takes its runs in one batch or several, and stores and logs each as it ends."""

    def __init__(self, first: Composed) -> None:
        self.first, self.tracker = first, tracker_for(first)
        self.launcher = instantiate(resolve(first.config["launcher"], **first.config))
        self.results: list[Result] = []
        self._shared = {key: first.config[key] for key in ("launcher", "tracking", "output_dir")}
        self._loaded: dict[str, Series] = {}

    def run(self, plans: list[Composed], varied: set[str]) -> list[Result]:
        """``varied`` are the keys that tell the runs apart."""
        for key, value in self._shared.items():
            if any(plan.config[key] != value for plan in plans):
                raise SaladError(f"a sweep has one {key}; it cannot sweep over that")
        jobs = [self._job(plan, varied) for plan in plans]  # a mistake leaves no empty folder
        folders = []
        for index, plan in enumerate(plans):
            unplaced = dict(plan.config)
            folders.append(self._place(plan, len(self.results) + index))
            if plan.config != unplaced:
                jobs[index] = self._job(plan, varied)
        if len(set(folders)) < len(folders):
            raise SaladError("hydra.sweep.subdir gives two runs the same folder")
        found, first = {}, len(self.results)
        for index, (job, plan, folder) in enumerate(zip(jobs, plans, folders, strict=True)):
            job.placement = plan.placement(make_folder(folder), first + index)
        for index, result in self.launcher.run(jobs):
            result.save(folders[index])
            plans[index].record(result.folder)
            self._index.add(first + index, result.folder)
            found[index] = result
            self.tracker.log(result)
        self.results += [found[index] for index in sorted(found)]
        return self.results[-len(plans) :]

    def _job(self, plan: Composed, varied: set[str]) -> Job:
        job = load_job(plan, self._loaded)
        if extra := [x for x in plan.overrides if x.partition("=")[0] in varied - set(job.labels)]:
            job.labels["variant"] = " ".join(extra)
        return job

    def _place(self, plan: Composed, number: int) -> Path:
        plan.place(self.folder, number)
        plan.place(folder := self.folder / str(plan.hydra("sweep.subdir")), number)
        return folder

    @cached_property
    def folder(self) -> Path:
        folder = output_folder(self.first)
        write_atomically(folder / SWEEP_RECORD, OmegaConf.to_yaml(self.first.whole).encode())
        return folder

    @cached_property
    def _index(self) -> SweepIndex:
        return SweepIndex(self.folder)

    def finish(self) -> None:
        if self.results:
            console.print_sweep(self.results, self.folder, self.tracker)
            self.tracker.warn(self.folder)


def run_sweep(plans: list[Composed]) -> None:
    common = set.intersection(*(set(plan.overrides) for plan in plans))
    varied = {x.partition("=")[0] for plan in plans for x in plan.overrides if x not in common}
    sweep = Sweep(plans[0])
    results = sweep.run(plans, varied)
    sweep.finish()
    if failures := sum(not result.ok for result in results):
        raise SaladError(f"{failures} of {len(results)} runs did not finish; the reasons are above")


def run_plugin(first: Composed, parsed: list[Override]) -> None:
    """Let a sweeper such as hydra/sweeper=optuna propose the runs, and tell it ``objective``."""
    objective, sweep = first.config["objective"], Sweep(first)
    if objective is None:
        raise SaladError(
            "name the metric that the sweeper optimises, and its direction, as in: "
            "objective=vus_pr hydra.sweeper.direction=maximize"
        )
    folder, trials = str(sweep.folder), _Trials(sweep, parsed, objective)
    with read_write(node := first.whole.hydra):
        node.sweep.dir = folder  # where the plug-in writes its own results
    log = logging.getLogger("hydra_plugins")
    log.setLevel(logging.INFO)
    log.addHandler(handler := logging.StreamHandler(sys.stdout))
    try:
        # Optuna warns of each old call that the plug-in makes, which its user cannot change.
        warnings.filterwarnings("ignore", r".* has been deprecated in v\d", FutureWarning)
        with hydra_loader() as loader:
            sweeper = Plugins.instance().instantiate_sweeper(
                hydra_context=hydra_private.sweeper_context(loader, first.whole),
                task_function=trials.launch,
                config=_with_our_launcher(first.whole),
            )
        with sweep.launcher:
            sweeper.sweep([str(x.input_line) for x in parsed if not x.is_hydra_override()])
    except SaladError:
        raise
    except (ValueError, HydraException) as error:
        raise SaladError(f"the sweeper stopped: {' '.join(str(error).split())}") from None
    finally:
        log.removeHandler(handler)
        sweep.finish()


def _with_our_launcher(whole: DictConfig) -> DictConfig:
    """A copy for the sweeper, which builds its launcher from it."""
    plugins, (module, _, name) = Plugins.instance(), _LAUNCHER.rpartition(".")
    sys.path.append(str(_PLUGIN_FOLDER))
    try:
        plugins.register(getattr(import_module(module), name))
    finally:
        sys.path.remove(str(_PLUGIN_FOLDER))
    whole = copy.deepcopy(whole)
    with read_write(whole.hydra):
        whole.hydra.launcher._target_ = _LAUNCHER
    return whole


class _Trials:
    """Performs the runs that a sweeper proposes, and answers as a launcher of Hydra's does."""

    def __init__(self, sweep: Sweep, parsed: list[Override], objective: Any) -> None:
        self.sweep, self.objective = sweep, objective
        fixed = (each for each in parsed if not each.is_sweep_override())
        self.fixed = {each.get_key_element(): str(each.input_line) for each in fixed}

    def launch(self, points: Sequence[Sequence[str]]) -> list[JobReturn]:
        drawn = [[x for x in point if x.partition("=")[0] not in self.fixed] for point in points]
        plans = [compose_beside(self.sweep.first, [*self.fixed.values(), *x]) for x in drawn]
        varied = {line.partition("=")[0] for lines in drawn for line in lines}
        return [self._returned(result) for result in self.sweep.run(plans, varied)]

    def _returned(self, result: Result) -> JobReturn:
        answer = JobReturn(overrides=[result.name], status=JobStatus.FAILED)
        answer.return_value = SaladError(f"{result.name}: {result.reason}")
        if result.ok:
            several = isinstance(self.objective, list)
            names = self.objective if several else [self.objective]
            values = [result.metrics[choice("objective", name, result.metrics)] for name in names]
            answer.return_value = SaladError(f"{result.name}: {self.objective} is not defined")
            if all(map(math.isfinite, values)):
                answer.status = JobStatus.COMPLETED
                answer.return_value = values if several else values[0]
        return answer
