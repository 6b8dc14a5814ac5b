"""Run jobs as SLURM job arrays, through submitit."""

import os
import pickle
import shutil
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from salad import paths
from salad.core import optional, signals
from salad.core.errors import SaladError, choice, number, whole
from salad.launchers import slurm_queue
from salad.launchers.job import Job, perform
from salad.launchers.launcher import Arrivals, Launcher, Lost
from salad.run_folder.result import Result

_POLL_SECONDS = 0.2
_LOG_LINES = 200
#: Set by the site or the user, not by a surrounding job.
_KEPT_VARIABLES = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT", "SBATCH_")
_MEMORY_OPTIONS = {"mem", "mem_per_cpu", "mem_per_gpu"}  # SLURM takes only one
_OUT_OF_TIME = ("TIMEOUT", "DUE TO TIME LIMIT")
_OUT_OF_MEMORY = ("OUT_OF_MEMORY", "oom-kill", "oom_kill")


class SlurmLauncher(Launcher):
    """Submits arrays, and collects the results from a shared folder.

    Args:
        cluster: ``slurm``, or ``local`` for submitit's own stand-in.
        folder: For job files and logs, on a disk that the nodes share.
        batch: Our jobs in one of SLURM's.
        parallel: The most of SLURM's jobs at once.
        timeout_minutes, memory_gb, partition, account, qos, constraint: As in sbatch, for each of
            them. With no memory, the cluster's default applies.
        setup: Shell commands before each.
        sbatch: Any other options of sbatch. They win over those above.
    """

    def __init__(
        self,
        cluster: str,
        folder: str,
        batch: int,
        parallel: int,
        timeout_minutes: int,
        memory_gb: float | None,
        partition: str | None,
        account: str | None,
        qos: str | None = None,
        constraint: str | None = None,
        setup: list[str] | str | None = None,
        sbatch: dict[str, Any] | None = None,
    ) -> None:
        submitit = optional.require("submitit", "launcher=slurm")
        self.batch = whole("launcher.batch", batch)
        self.parallel = whole("launcher.parallel", parallel)
        self.stand_in = choice("launcher.cluster", cluster, ["slurm", "local"]) == "local"
        if self.stand_in:
            self.parallel = min(self.parallel, os.cpu_count() or 1)
        elif absent := [name for name in ("sbatch", "srun") if not shutil.which(name)]:
            raise SaladError(
                f"{absent[0]} was not found; to try without SLURM, add launcher.cluster=local"
            )
        lines = [setup] if isinstance(setup, str) else setup or []
        if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
            raise SaladError(f"launcher.setup must be a list of shell commands, not {setup!r}")
        if not isinstance(sbatch, dict | None):
            raise SaladError(f"launcher.sbatch must look like {{gres:tmp}}, not {sbatch!r}")
        further = _sbatch_options(sbatch or {})
        memory = None if memory_gb is None else number("launcher.memory_gb", memory_gb)
        options = {
            "cpus_per_task": None if "cpus_per_gpu" in further else 1,
            "mem_gb": None if further.keys() & _MEMORY_OPTIONS else memory,
            "slurm_partition": partition,
            "slurm_account": account,
            "slurm_qos": qos,
            "slurm_constraint": constraint,
            "slurm_additional_parameters": further or None,
            f"{cluster}_setup": lines or None,
        }
        time_option = "sbatch's time" if "time" in further else "timeout_minutes"
        memory_option = "sbatch's memory" if further.keys() & _MEMORY_OPTIONS else "memory_gb"
        self._remedies = {time_option: _OUT_OF_TIME, memory_option: _OUT_OF_MEMORY}
        self.executor = submitit.AutoExecutor(str(folder), cluster=cluster)
        self.executor.update_parameters(
            name="salad",
            timeout_min=whole("launcher.timeout_minutes", timeout_minutes),
            **{key: value for key, value in options.items() if value is not None},
        )

    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        size = 1 if again else self.batch  # a job that kills its worker then takes no other with it
        waiting = [range(i, min(i + size, len(jobs))) for i in range(0, len(jobs), size)]
        running: dict[range, Any] = {}
        queue = slurm_queue.Queue()
        try:
            while waiting or running:
                room = self.parallel - len(running)
                batches, waiting = waiting[:room], waiting[room:]
                if batches:
                    with signals.postponed():  # a job whose number is lost cannot be cancelled
                        running.update(zip(batches, self._submit(jobs, batches), strict=True))
                time.sleep(_POLL_SECONDS)
                ended = self._ended(list(running.values()), queue)
                for batch in [batch for batch, task in running.items() if task.job_id in ended]:
                    task = running.pop(batch)
                    state = ended[task.job_id]
                    found = _results(task) or [_lost(task, state, self._remedies)] * len(batch)
                    yield from zip(batch, found, strict=True)
        finally:
            with signals.postponed():
                self._cancel(list(running.values()))

    def _submit(self, jobs: list[Job], batches: list[range]) -> list[Any]:
        from submitit.core.utils import FailedJobError, FailedSubmissionError

        work = [_Packed([jobs[index] for index in batch]) for batch in batches]
        folders = [str(paths.user_folder())] * len(work)
        try:
            with _outside_any_job():
                return list(self.executor.map_array(_perform_all, work, folders))
        except (FailedJobError, FailedSubmissionError) as error:
            raise SaladError(f"SLURM refused the jobs: {' '.join(str(error).split())}") from None

    def _ended(self, tasks: list[Any], queue: slurm_queue.Queue) -> dict[str, str]:
        """The numbers of the jobs that are over, with their states where known."""
        if self.stand_in:
            return {task.job_id: "" for task in tasks if task.done()}
        with suppress(OSError):
            os.utime(self.executor.folder)  # makes NFS look again
        delivered = {task.job_id: "" for task in tasks if task.paths.result_pickle.exists()}
        return delivered | queue.ended([t.job_id for t in tasks if t.job_id not in delivered])

    def _cancel(self, tasks: list[Any]) -> None:
        if not self.stand_in:
            slurm_queue.cancel([task.job_id for task in tasks])
        for task in tasks:
            if self.stand_in:
                task.cancel(check=False)
            task.paths.submitted_pickle.unlink(missing_ok=True)


def _sbatch_options(given: dict[str, Any]) -> dict[str, Any]:
    """Those that are set, spelt as submitit spells its own, so that each replaces its namesake.

    >>> _sbatch_options({"--job-name": "x", "exclusive": False, "nice": 0})
    {'job_name': 'x', 'nice': 0}
    """
    return {
        str(key).lstrip("-").replace("-", "_").replace("open_mode", "open-mode"): value
        for key, value in given.items()
        if value is not None and value is not False
    }


class _Packed:
    """Jobs that arrive as bytes, so that a node can find the user's modules before it loads them.

    They are packed only as submitit writes their file, so one batch's data is in memory at a time.
    """

    def __init__(self, jobs: list[Job]) -> None:
        self.jobs = jobs

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (pickle.dumps(self.jobs),)


@contextmanager
def _outside_any_job() -> Iterator[None]:
    """sbatch hands its environment on, and srun would read a surrounding job's as its options."""
    from submitit.helpers import clean_env

    kept = {name: value for name, value in os.environ.items() if name.startswith(_KEPT_VARIABLES)}
    with clean_env():
        os.environ.update(kept)
        yield


def _perform_all(jobs: bytes, user_folder: str) -> list[Result]:
    # submitit's handlers raise in the middle of a cell, which would pass for the cell's own fault.
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.environ["SALAD_PROJECT_DIR"] = user_folder
    sys.path.append(user_folder)  # only now can the user's modules be imported
    return [perform(job) for job in pickle.loads(jobs)]


def _results(task: Any) -> list[Any]:
    """Empty if the SLURM job died. Its logs stay; its copies of the data do not."""
    from submitit.core.utils import UncompletedJobError

    try:
        return list(task.result()) if task.paths.result_pickle.exists() else []
    except UncompletedJobError:
        return []
    finally:
        task.paths.submitted_pickle.unlink(missing_ok=True)
        task.paths.result_pickle.unlink(missing_ok=True)


def _lost(task: Any, state: str, remedies: dict[str, tuple[str, ...]]) -> Lost:
    reason = f"SLURM job {task.job_id} ended {f'as {state}' if state else 'without a result'}"
    file = task.paths.stderr
    if not file.exists():
        return Lost(f"{reason}, and wrote no log; do the nodes share {file.parent}?")
    lines = file.read_text("utf-8", "replace").strip().splitlines()[-_LOG_LINES:]
    log = "\n".join(lines)
    if lines:
        reason += f" ({lines[-1].strip()[:200]})"
    for option, signs in remedies.items():
        if any(sign in state or sign in log for sign in signs):
            reason += f"; raise launcher.{option}"
    return Lost(f"{reason}; its log is {file}", log)
