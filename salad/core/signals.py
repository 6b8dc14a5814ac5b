"""A request to terminate unwinds the program as Ctrl-C does, so that it can tidy up."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

_TERMINATING = ("SIGTERM", "SIGHUP")


class Terminated(KeyboardInterrupt):
    """Its one argument is the signal's number."""


def unwinding() -> AbstractContextManager[None]:
    """Within, SIGTERM and SIGHUP raise :class:`Terminated`."""

    def stop(number: int, _: object) -> None:
        raise Terminated(number)

    return _handling(_TERMINATING, stop)


@contextmanager
def postponed() -> Iterator[None]:
    """Signals to stop wait until the block is done."""
    received: list[int] = []
    try:
        with _handling((*_TERMINATING, "SIGINT"), lambda number, _: received.append(number)):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def _handling(names: tuple[str, ...], handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that is ignored, as under nohup, stays so."""
    allowed = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in names if allowed and hasattr(signal, name)]
    heeded = (n for n in numbers if signal.getsignal(n) not in (signal.SIG_IGN, None))
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)
