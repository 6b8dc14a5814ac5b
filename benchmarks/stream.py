"""`salad stream`: how soon it answers, and its memory and cost on a long stream and many keys."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import salad
from benchmarks.harness import Row, best_time, duration, megabytes, within
from benchmarks.references import IMPORTS, imports_seconds
from salad.paths import ROOT

_STREAM = [sys.executable, str(ROOT / "run.py"), "stream"]
_BLOCK = 48_000  # points written at a time; a whole number of seasons
# The kernel counts a parent's memory into its child's peak. This parent is small.
_LAUNCHER = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(bool(status))
"""


def measure(short: int = 1_000_000, long: int = 10_000_000) -> list[Row]:
    importing = best_time(
        lambda: subprocess.run([sys.executable, "-c", "import salad"], check=True)
    )
    imports = min(imports_seconds() for _ in range(3))
    rows = [within("`import salad`, with Python's own start", importing, IMPORTS, imports, 0.4)]
    for name in ("salad_plus", "salad"):
        seconds = min(_time_to_a_ready_verdict(name) for _ in range(3))
        what = f"`salad stream detector={name}`, start to first ready verdict"
        rows.append(within(what, seconds, IMPORTS, imports, 0.75))
    return [*rows, _reading(short), *_flatness(short, long), *many_keys(), silence()]


def _lines(count: int, rng: np.random.Generator) -> bytes:
    values = 100 + 30 * np.sin(2 * np.pi * np.arange(count) / 48) + rng.standard_normal(count)
    return "".join(f"{value:.2f}\n" for value in values.tolist()).encode()


def _time_to_a_ready_verdict(name: str) -> float:
    """Warm-up is included, so that compiled code has been loaded."""
    with tempfile.TemporaryFile() as points:
        points.write(_lines(5000, np.random.default_rng(0)))
        points.seek(0)
        start = time.perf_counter()
        command = [*_STREAM, f"detector={name}"]
        with subprocess.Popen(command, stdin=points, stdout=subprocess.PIPE) as stream:
            assert stream.stdout is not None
            next(line for line in stream.stdout if b'"ready": true' in line)
            seconds = time.perf_counter() - start
            stream.stdout.close()
    return seconds


def _reading(count: int) -> Row:
    times = np.datetime_as_string(np.datetime64("2020-01-01T00:00:00") + 60 * np.arange(count))
    values = _lines(count, np.random.default_rng(0)).decode().splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "points.csv"
        path.write_text("time,value\n" + "".join(map(",".join, zip(times, values, strict=True))))
        seconds = best_time(lambda: salad.load_dataset("csv", path=path), rounds=1)
    return Row(f"Reading a CSV file of {count:,} rows", duration(seconds), "", "")


def _cost(count: int) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    return _cost_of(_lines(min(_BLOCK, count - first), rng) for first in range(0, count, _BLOCK))


def _cost_of(blocks: Iterable[bytes], *arguments: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes of one stream, with checkpoints."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["alerts_only=true", f"checkpoint={folder}{os.sep}state.ckpt", *arguments]
        command = [sys.executable, "-S", "-c", _LAUNCHER, *_STREAM, *options]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as stream:
            assert stream.stdin is not None
            stream.stdin.writelines(blocks)
            report, _ = stream.communicate()
    if stream.returncode:
        raise RuntimeError("the stream failed")
    seconds, peak = map(float, report.split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def _flatness(short: int, long: int) -> list[Row]:
    lead = 5000  # a stream this long stands for the start-up, which is taken off
    start_up, _ = _cost(lead)
    # Short streams run beside the long one, so that a change in the machine's load hits both.
    with ThreadPoolExecutor(1) as pool:
        running, costs = pool.submit(_cost, long), [_cost(short)]
        while not running.done():
            costs.append(_cost(short))
    (few, few_peak), (many, many_peak) = np.median(costs, axis=0).tolist(), running.result()
    few, many = (few - start_up) / (short - lead), (many - start_up) / (long - lead)
    what, other = f"`salad stream` with SALAD+, {long:,} points", f"{short:,} points"
    return [
        _within_a_tenth(
            f"{what}: peak memory",
            f"{many_peak:.0f} MB",
            f"{other}: {few_peak:.0f} MB",
            many_peak / few_peak,
        ),
        _within_a_tenth(
            f"{what}: CPU time per point", duration(many), f"{other}: {duration(few)}", many / few
        ),
    ]


def _keyed(keys: int, each: int) -> Iterator[bytes]:
    """Each key reports once a minute."""
    rng = np.random.default_rng(0)
    yield b"timestamp,key,value\n"
    for first in range(0, keys * each, _BLOCK):
        minutes, hosts = np.divmod(np.arange(first, min(first + _BLOCK, keys * each)), keys)
        values = 100 + 30 * np.sin(2 * np.pi * minutes / 48) + rng.standard_normal(len(minutes))
        rows = zip((1_704_067_200 + 60 * minutes).tolist(), hosts.tolist(), values, strict=True)
        yield "".join(f"{time},host{host},{value:.2f}\n" for time, host, value in rows).encode()


def many_keys(keys: int = 10_000, each: int = 100, detector: str = "salad_plus") -> list[Row]:
    """Many young series, against one key with as many points in all. Both save checkpoints."""
    lead, count = 5000, keys * each
    start_up, _ = _cost_of(_keyed(1, lead), f"detector={detector}")
    with ThreadPoolExecutor(2) as pool:  # side by side, so that the machine's load hits both
        (one, _), (many, peak) = pool.map(
            lambda shape: _cost_of(_keyed(*shape), f"detector={detector}"),
            [(1, count), (keys, each)],
        )
    one, many = ((seconds - start_up) / (count - lead) for seconds in (one, many))
    what = f"`salad stream detector={detector}`, {keys:,} keys of {each} points"
    return [
        megabytes(f"{what}: peak memory", peak, 1000),
        within(f"{what}: CPU time per point", many, "one key", one, 2),
    ]


def silence(keys: int = 10_000, each: int = 60) -> Row:
    """What it costs to watch many keys for silence."""
    with ThreadPoolExecutor(2) as pool:  # side by side, so that the machine's load hits both
        watched, unwatched = pool.map(
            lambda options: _cost_of(_keyed(keys, each), *options)[0] / (keys * each),
            [(), ("silent_after=never",)],
        )
    what = f"`salad stream` with SALAD+, {keys:,} keys watched for silence: CPU time per point"
    return within(what, watched, "not watched", unwatched, 1.1)


def _within_a_tenth(what: str, ours: str, reference: str, ratio: float) -> Row:
    return Row(what, ours, reference, f"{ratio:.2f}×", "≤ 1.1×", ratio <= 1.1)
