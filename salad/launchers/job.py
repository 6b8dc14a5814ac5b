"""A job is one call of a function that fills a folder. It can run anywhere."""

import os
import sys
import tempfile
import time
import traceback
import uuid
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from salad.config.placement import Placement
from salad.core import optional
from salad.core.errors import SaladError
from salad.replay import TimedOut
from salad.run_folder.result import FAILED, OK, REFUSED, TIMED_OUT, Result

# Parallelism comes from processes. One thread each avoids oversubscription and gives the same
# results everywhere. The variables reach libraries that load later; threadpoolctl, the others.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_NUMBERS = ("seed", "trial")  # labels whose values alone would not tell what they are


@dataclass
class Job:
    """``function(folder, **arguments)`` writes any files into ``folder`` and returns flat metrics.

    The function is defined at the top of a module. The arguments are plain data, arrays and
    Series: they travel with the job, so a worker needs no access to the data files.
    """

    function: Callable[..., dict[str, float]]
    arguments: dict[str, Any]
    #: What tells this job from its neighbours, such as dataset, detector and seed.
    labels: dict[str, Any]
    #: The resolved config and further facts, for the record and MLflow.
    config: dict[str, Any] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    #: For ``HydraConfig.get()`` in the worker. The command that launches the job sets it.
    placement: Placement | None = None

    @property
    def name(self) -> str:
        return " · ".join(f"{k} {v}" if k in _NUMBERS else str(v) for k, v in self.labels.items())

    def result(self, status: str, reason: str = "") -> Result:
        now = time.time()
        return Result(
            uuid.uuid4().hex,
            self.name,
            status,
            reason,
            now,
            now,
            self.labels,
            self.config,
            self.tags,
        )


def refuse(folder: Path, reason: str) -> dict[str, float]:
    """The function of a job that is known not to run, so that it still gets its row."""
    raise SaladError(reason)


@lru_cache(maxsize=1)
def _thread_pools(_modules: int) -> ThreadpoolController:
    """The search for them takes longer than a short job, so it is repeated only after an import."""
    return ThreadpoolController()


def perform(job: Job) -> Result:
    """Run a job. Whatever goes wrong becomes the result's status, and its files come back in it."""
    os.environ.update(ONE_THREAD)
    result = job.result(OK)
    with tempfile.TemporaryDirectory(prefix="salad-") as scratch:
        folder = Path(scratch)
        try:
            placed = job.placement.entered() if job.placement else nullcontext()
            with placed, _thread_pools(len(sys.modules)).limit(limits=1):
                result.metrics = job.function(folder, **job.arguments)
            files = sorted(file for file in folder.rglob("*") if file.is_file())
            result.files = {f.relative_to(folder).as_posix(): f.read_bytes() for f in files}
        except SaladError as error:
            result.status = TIMED_OUT if isinstance(error, TimedOut) else REFUSED
            result.reason = str(error)
        except (Exception, SystemExit) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            result.status = FAILED
            place = f"{Path(frame.filename).name}, line {frame.lineno}"
            result.reason = f"{type(error).__name__}: {error} ({place}){optional.advice(error)}"
            result.files = {"error.txt": traceback.format_exc().encode()}
    result.ended = time.time()
    return result
