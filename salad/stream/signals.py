"""Stop between two points, never in the middle of one."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from salad.stream.output import Output

_GRACE = 1.0  # seconds that a stopping stream waits for a reader that takes no more


class Stalled(Exception):
    """The stream was told to stop while its reader had stopped reading."""


@dataclass
class Stop:
    signal: int = 0


@contextmanager
def stop_on_signals(output: Output) -> Iterator[Stop]:
    stop = Stop()
    timed = hasattr(signal, "setitimer")

    def request(number: int, _: object) -> None:
        if stop.signal == number == signal.SIGINT:
            raise KeyboardInterrupt  # a second Ctrl-C does not wait
        stop.signal = number
        if timed:
            signal.setitimer(signal.ITIMER_REAL, _GRACE, _GRACE)

    def give_up(_number: int, _: object) -> None:
        if output.writing:
            raise Stalled

    wanted = {"SIGTERM": request, "SIGINT": request, "SIGHUP": request, "SIGALRM": give_up}
    before = {
        number: signal.signal(number, handler)
        for name, handler in wanted.items()
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield stop
    finally:
        if timed and stop.signal:
            signal.setitimer(signal.ITIMER_REAL, 0)
        for number, old in before.items():
            signal.signal(number, old)
