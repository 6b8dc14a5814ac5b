"""Run jobs in processes on this machine."""

import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool

from salad.core.errors import whole
from salad.launchers.job import Job, perform
from salad.launchers.launcher import Arrivals, Launcher, Lost
from salad.run_folder.result import Result

_KILLED = Lost("the process crashed or was killed, as when memory runs out")


class LocalLauncher(Launcher):
    """Each worker is a pool of its own, so that one's death costs only the job that it held.

    Args:
        workers: How many jobs run at once. None is one for each core.
    """

    def __init__(self, workers: int | None = None) -> None:
        if workers is None:
            from joblib import cpu_count  # knows of affinity masks and container quotas

            workers = cpu_count()
        self.workers = whole("launcher.workers", workers)
        self._idle: list[ProcessPoolExecutor] = []

    def _release(self) -> None:
        while self._idle:
            self._idle.pop().shutdown(wait=False)

    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        waiting = list(enumerate(jobs))[::-1]
        running: dict[Future[Result], tuple[int, ProcessPoolExecutor]] = {}

        def hand_out(worker: ProcessPoolExecutor) -> None:
            if not waiting:
                self._idle.append(worker)
                return
            index, job = waiting.pop()
            try:
                running[worker.submit(perform, job)] = index, worker
            except BrokenProcessPool:  # it died on its last job, or just after
                waiting.append((index, job))
                hand_out(_new_worker())

        try:
            for _ in range(min(self.workers, len(jobs))):
                hand_out(self._idle.pop() if self._idle else _new_worker())
            while running:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    index, worker = running.pop(future)
                    hand_out(worker)
                    lost = isinstance(future.exception(), BrokenProcessPool)
                    yield index, _KILLED if lost else future.result()
        finally:
            if running:
                for process in multiprocessing.active_children():
                    process.kill()


def _new_worker() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    gc.freeze()  # the imported objects last, so no collection need walk them
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
