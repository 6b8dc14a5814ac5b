"""Do two things at once, where a second core and ``fork`` make that quicker."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable


def side_by_side(write: Callable[[], None], meanwhile: Callable[[], None]) -> None:
    """Call both. ``write`` may run in a copy of this process, so only its files last.

    If it fails there, it is called again here, so that its error is raised as usual.
    """
    gc.freeze()  # a collection would write to every object, and so copy the memory that both share
    try:
        _both(write, meanwhile)
    finally:
        gc.unfreeze()


def _both(write: Callable[[], None], meanwhile: Callable[[], None]) -> None:
    if not (child := _fork()):
        if child is None:
            write()
            meanwhile()
            return
        try:
            write()
            os._exit(0)
        finally:
            os._exit(1)
    try:
        meanwhile()
        failure = _wait(child)
    except BaseException:
        os.kill(child, signal.SIGKILL)
        _wait(child)
        raise
    if failure:
        write()


def _wait(child: int) -> bool:
    """Whether it failed, or may have: a process that ignores SIGCHLD is not told."""
    try:
        return bool(os.waitpid(child, 0)[1])
    except ChildProcessError:
        return True


def _fork() -> int | None:
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return None
    with warnings.catch_warnings():
        # Arrow and BLAS keep idle threads, and both start them anew in the copy.
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            return os.fork()
        except OSError:
            return None
