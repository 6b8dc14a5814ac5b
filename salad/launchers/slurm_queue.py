"""Ask SLURM which jobs have ended, and how. A site may have turned its accounting (sacct) off."""

import subprocess
import time

from salad.core.errors import SaladError

_LIVE = ("PENDING", "RUNNING", "SUSPENDED", "REQUEUED", "RESIZING", "COMPLETING", "CONFIGURING")
FIRST_PAUSE, LONGEST_PAUSE = 2.0, 30.0  # seconds between questions, which load the scheduler
GRACE = 15.0  # seconds in which an ended job's result may still appear on a shared disk
PATIENCE = 600.0  # seconds for which SLURM may give no answer, or sacct contradict squeue


class Queue:
    def __init__(self) -> None:
        self._asked = self._answered = time.monotonic()
        self._pause = FIRST_PAUSE
        self._gone_since: dict[str, float] = {}

    def ended(self, jobs: list[str]) -> dict[str, str]:
        """Those of ``jobs`` that are over, each with its final state if sacct knows it."""
        now = time.monotonic()
        if not jobs or now - self._asked < self._pause:
            return {}
        self._asked, self._pause = now, min(1.5 * self._pause, LONGEST_PAUSE)
        arrays = ",".join(sorted({job.partition("_")[0] for job in jobs}))
        queued, problem = _queued(arrays)
        states = _states(arrays)
        if queued is not None or states:
            self._answered = now
        elif now - self._answered > PATIENCE:
            raise SaladError(f"neither squeue nor sacct tells how the jobs are doing: {problem}")
        ended = {}
        for job in jobs:
            state = _look_up(job, states)
            if _look_up(job, queued or {}) or (queued is None and state in ("", *_LIVE)):
                self._gone_since.pop(job, None)
            elif now - self._gone_since.setdefault(job, now) >= (
                PATIENCE if state in _LIVE else GRACE
            ):
                ended[job] = "" if state in _LIVE else state
        return ended


def cancel(jobs: list[str]) -> None:
    if jobs:
        _ask("scancel", *jobs)


def _queued(arrays: str) -> tuple[dict[str, str] | None, str]:
    """The jobs in the queue, or None and the reason if squeue cannot say."""
    output, problem = _ask("squeue", "-h", "-r", "-o", "%i", "-j", arrays)
    if output is None:  # squeue also fails on a single job that it has forgotten
        return ({} if "Invalid job id" in problem else None), problem
    return dict.fromkeys(output.split(), "queued"), ""


def _states(arrays: str) -> dict[str, str]:
    output, _ = _ask("sacct", "-o", "JobID,State", "--parsable2", "-j", arrays)
    rows = (line.split("|") for line in (output or "").splitlines()[1:])
    return {row[0]: row[1].partition(" ")[0] for row in rows if len(row) > 1}


def _look_up(job: str, table: dict[str, str]) -> str:
    """The tasks of an array that have not started may share a row.

    >>> table = {"7_0": "FAILED", "7_[1-3%2]": "PENDING"}
    >>> [_look_up(job, table) for job in ("7_0", "7_2", "8")]
    ['FAILED', 'PENDING', '']
    """
    shared = (value for key, value in table.items() if key.startswith(f"{job.split('_')[0]}_["))
    return table.get(job) or next(shared, "")


def _ask(*command: str) -> tuple[str | None, str]:
    """A command's output, or None and its complaint."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=60)
    except (OSError, subprocess.TimeoutExpired) as error:
        return None, str(error)
    return (None if done.returncode else done.stdout), " ".join(done.stderr.split())
