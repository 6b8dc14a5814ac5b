"""What all launchers share: each job is reported exactly once, even when a worker dies."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import NamedTuple, Self

from tqdm import tqdm

from salad.launchers.job import Job
from salad.run_folder.result import FAILED, Result

ATTEMPTS = 3


class Lost(NamedTuple):
    """What is known of a worker that died: one line, and the end of its log."""

    reason: str
    log: str = ""


#: The index of each job with its outcome, as they finish.
Arrivals = Generator[tuple[int, Result | Lost], None, None]


class Launcher(ABC):
    """Within ``with launcher:``, its workers stay from one :meth:`run` to the next."""

    _depth = 0

    @abstractmethod
    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        """Try each job once. When closed early, stop whatever still runs."""

    def _release(self) -> None:  # noqa: B027
        """Let go of idle workers."""

    def __enter__(self) -> Self:
        self._depth += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._release()

    def run(self, jobs: list[Job], done: int = 0) -> Iterator[tuple[int, Result]]:
        """Yield each job's index and result. ``done`` is where the progress bar starts."""
        waiting = list(range(len(jobs)))
        lost: dict[int, Lost] = {}
        with self, tqdm(total=done + len(jobs), initial=done, unit=" runs", disable=None) as bar:
            for attempt in range(ATTEMPTS):
                if not waiting:
                    return
                lost = {}
                with closing(self._attempt([jobs[i] for i in waiting], attempt > 0)) as arrivals:
                    for position, outcome in arrivals:
                        if isinstance(outcome, Lost):
                            lost[waiting[position]] = outcome
                        else:
                            bar.update()
                            yield waiting[position], outcome
                waiting = list(lost)
        for index, (reason, log) in lost.items():
            result = jobs[index].result(FAILED, f"its worker died {ATTEMPTS} times: {reason}")
            result.files["error.txt"] = f"{reason}\n\n{log}".encode(errors="replace")
            yield index, result
