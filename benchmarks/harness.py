"""What every benchmark shares. A benchmark is a module here with ``measure() -> list[Row]``."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.references import environment
from salad import paths
from salad.core.detector import Detector
from salad.core.state import Floats
from salad.data.series import Series
from salad.replay import run_detector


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


def run_command(folder: Path, *arguments: str, root: Path = paths.ROOT) -> tuple[float, float]:
    """The command's seconds, and the sampled peak megabytes of its processes together."""
    command, start, peak = [sys.executable, str(root / "run.py"), *arguments], time.monotonic(), 0.0
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, env=environment(root), stdout=quiet) as process:
        while process.poll() is None:
            peak = max(peak, _memory(process.pid))
            time.sleep(0.04)
    if process.returncode:
        raise RuntimeError(f"{' '.join(arguments)} failed")
    return time.monotonic() - start, peak


def _memory(pid: int) -> float:
    """Of a process, and what its children do not share with it."""

    def read(process: int | str, file: str, key: str) -> float:
        return int(Path(f"/proc/{process}/{file}").read_text().split(key)[1].split()[0]) * 1024e-6

    with suppress(OSError, IndexError):  # it has just ended
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        own = (read(child, "smaps_rollup", "Private_Dirty:") for child in children)
        return max(read(pid, "status", "VmHWM:"), read(pid, "status", "VmRSS:") + sum(own))
    return 0.0
