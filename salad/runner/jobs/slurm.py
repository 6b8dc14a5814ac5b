"""Run jobs as SLURM job arrays, through submitit."""

import os
import shutil
import time
from itertools import zip_longest
from typing import Any

from salad.core.errors import SaladError, choice, number, whole
from salad.runner.jobs.job import Job, perform
from salad.runner.jobs.launcher import Arrivals, Launcher
from salad.runner.jobs.result import Result

_POLL_SECONDS = 0.5


class SlurmLauncher(Launcher):
    def __init__(
        self,
        cluster: str,
        folder: str,
        batch: int,
        parallel: int,
        timeout_minutes: int,
        memory_gb: float,
        partition: str | None,
        account: str | None,
    ) -> None:
        try:
            import submitit
        except ImportError:
            raise SaladError("launcher=slurm needs submitit: install the extra `slurm`") from None
        self.batch = whole("launcher.batch", batch)
        self.parallel = whole("launcher.parallel", parallel)
        if choice("launcher.cluster", cluster, ["slurm", "local"]) == "local":
            self.parallel = min(self.parallel, os.cpu_count() or 1)
        elif not shutil.which("sbatch"):
            raise SaladError(
                "sbatch was not found; to try without SLURM, add launcher.cluster=local"
            )
        self.executor = submitit.AutoExecutor(folder, cluster=cluster)
        placement = {"slurm_partition": partition, "slurm_account": account}
        self.executor.update_parameters(
            name="salad",
            cpus_per_task=1,
            timeout_min=whole("launcher.timeout_minutes", timeout_minutes),
            mem_gb=number("launcher.memory_gb", memory_gb),
            **{key: value for key, value in placement.items() if value is not None},
        )

    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        size = 1 if again else self.batch  # a job that kills its worker then takes no other with it
        waiting = [range(i, min(i + size, len(jobs))) for i in range(0, len(jobs), size)]
        running: dict[range, Any] = {}
        try:
            while waiting or running:
                room = self.parallel - len(running)
                batches, waiting = waiting[:room], waiting[room:]
                if batches:
                    running.update(zip(batches, self._submit(jobs, batches), strict=True))
                for batch in [batch for batch, task in running.items() if task.done()]:
                    yield from zip_longest(batch, _results(running.pop(batch)))
                time.sleep(_POLL_SECONDS)
        finally:
            for task in running.values():
                task.cancel(check=False)

    def _submit(self, jobs: list[Job], batches: list[range]) -> list[Any]:
        from submitit.core.utils import FailedJobError

        try:
            work = [[jobs[index] for index in batch] for batch in batches]
            return list(self.executor.map_array(_perform_all, work))
        except FailedJobError as error:
            raise SaladError(f"SLURM refused the jobs: {error}") from None


def _perform_all(jobs: list[Job]) -> list[Result]:
    return [perform(job) for job in jobs]


def _results(task: Any) -> list[Result]:
    """Empty if the SLURM job died."""
    from submitit.core.utils import UncompletedJobError

    try:
        return list(task.result())
    except UncompletedJobError:
        return []
