"""How a detector tells a run that it has trained a model, through any wrappers between them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

#: As a detector's ``train_rows``, this asks for a benchmark's official training prefix.
PREFIX = "prefix"


class Training(NamedTuple):
    """One training. A run keeps its time apart from the time per point."""

    seconds: float
    cpu_seconds: float
    parameters: int
    epochs: list[dict[str, float]]  #: each one's losses, by name


_listener = ContextVar[Callable[[Training], None] | None]("listener", default=None)


def announce(training: Training) -> None:
    """Tell the run, if there is one."""
    if listener := _listener.get():
        listener(training)


@contextmanager
def listening(listener: Callable[[Training], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
