"""What every benchmark shares. A benchmark is a module here with ``measure() -> list[Row]``."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from salad.core.detector import Detector
from salad.core.state import Floats
from salad.data.series import Series
from salad.feed.loop import run_detector


@dataclass(frozen=True)
class Row:
    """One line of the speed table."""

    what: str
    ours: str
    reference: str
    result: str
    target: str = ""
    met: bool | None = None  #: None where there is no target


def duration(seconds: float) -> str:
    """
    >>> duration(0.00123), duration(2e-6)
    ('1.23 ms', '2 µs')
    """
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def best_time(work: Callable[[], object], calls: int = 1, rounds: int = 3) -> float:
    """Seconds per call in the fastest round, after one call that pays for compilation."""
    work()
    best = float("inf")
    for _ in range(rounds):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        best = min(best, (time.perf_counter() - start) / calls)
    return best


def latencies(build: Callable[[], Detector], series: Series) -> Floats:
    """Seconds per point over the series, as a run measures them."""
    return run_detector(build(), series).points["latency_us"].to_numpy() * 1e-6


def speedup(what: str, ours: float, peer: str, theirs: float, at_least: float | None) -> Row:
    """A row for two times in seconds and the least ratio that counts."""
    ratio = theirs / ours
    target = "" if at_least is None else f"≥ {at_least:g}×"
    met = None if at_least is None else ratio >= at_least
    return Row(
        what,
        duration(ours),
        f"{peer}: {duration(theirs)}",
        f"{ratio:,.{2 if ratio < 10 else 1}f}×",
        target,
        met,
    )


def within(what: str, ours: float, peer: str, theirs: float, at_most: float | None) -> Row:
    """A row for two times in seconds, and the largest multiple of theirs that counts."""
    ratio = ours / theirs
    target, met = ("", None) if at_most is None else (f"≤ {at_most:g}×", ratio <= at_most)
    return Row(what, duration(ours), f"{peer}: {duration(theirs)}", f"{ratio:.2f}×", target, met)


def megabytes(what: str, size: float, under: float, reference: str = "") -> Row:
    return Row(what, f"{size:,.0f} MB", reference, "", f"< {under:,} MB", size < under)
