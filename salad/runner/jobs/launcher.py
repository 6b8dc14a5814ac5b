"""What all launchers share: each job is reported exactly once, even when a worker dies."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing

from tqdm import tqdm

from salad.runner.jobs.job import Job
from salad.runner.jobs.result import FAILED, Result

ATTEMPTS = 3

#: The index of each job with its result, as they finish; None where the worker was lost.
Arrivals = Generator[tuple[int, Result | None], None, None]


class Launcher(ABC):
    @abstractmethod
    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        """Try each job once. When closed early, stop whatever still runs."""

    def run(self, jobs: list[Job], done: int = 0) -> Iterator[tuple[int, Result]]:
        """Yield each job's index and result. ``done`` is where the progress bar starts."""
        waiting = list(range(len(jobs)))
        with tqdm(total=done + len(jobs), initial=done, unit=" runs", disable=None) as bar:
            for attempt in range(ATTEMPTS):
                if not waiting:
                    return
                lost = []
                with closing(self._attempt([jobs[i] for i in waiting], attempt > 0)) as arrivals:
                    for position, result in arrivals:
                        if result is None:
                            lost.append(waiting[position])
                        else:
                            bar.update()
                            yield waiting[position], result
                waiting = lost
        for index in waiting:
            yield index, jobs[index].result(FAILED, f"its worker died {ATTEMPTS} times")
