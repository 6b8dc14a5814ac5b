"""Time and memory at 100 and 1,000 channels, which may grow no faster than rows times channels.

Each case runs on both tables in turn, and ten times the channels may cost ten times as much, with
a fifth more for the caches and for noise. Time is the processor's. Memory is the peak that Python
and NumPy allocate, and for the whole command that of its processes.
"""

import resource
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import salad
from benchmarks.harness import Row, run_command, within
from salad.read.options import Learnt, ReadOptions
from salad.read.stream.faults import Faults
from salad.read.stream.parser import Parser
from salad.stream.output import verdict_line

_ROWS, _STREAMED = 1_000, 200
_FEW, _MANY = 100, 1_000
_AT_MOST = 1.2 * _MANY / _FEW
_LEAST_SECONDS = 1.5  # for which a quick case is repeated
_LEAST_TURNS = 3  # a single turn on a shared machine can take twice as long as the next
_PEER = f"{_FEW} channels"


def measure() -> list[Row]:
    cases = {
        "`update_many` of `four_sigma`": lambda file: _batch("four_sigma", file),
        "`update_many` of `salad_plus`": lambda file: _batch("salad_plus", file),
        "Reading a CSV file": lambda file: lambda: _load(file),
        f"A stream of {_STREAMED} lines with `four_sigma`": _stream,
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = [_table(Path(folder), channels) for channels in (_MANY, _FEW)]
        for what, prepare in cases.items():
            prepare(files[-1])()  # this pays for compilation
            rows += _compared(what, [_cost(prepare(file)) for file in files])
        rows += _compared("The whole command with `four_sigma`", [*map(_command, files)])
    return rows


def _table(folder: Path, channels: int) -> Path:
    rng, hours = np.random.default_rng(0), np.arange(_ROWS)[:, None]
    values = 100 + 30 * np.sin(2 * np.pi * hours / 24) + rng.standard_normal((_ROWS, channels))
    times = pd.date_range("2024", periods=_ROWS, freq="h", name="time")
    table = pd.DataFrame(values.round(2), times).add_prefix("sensor ")
    table.to_csv(file := folder / f"{channels}.csv")
    return file


def _load(file: Path) -> object:
    return salad.load_dataset("csv", path=str(file), channels="all")


def _batch(name: str, file: Path) -> Callable[[], object]:
    table = pd.read_csv(file, index_col="time")
    rows = table.to_numpy()
    return lambda: salad.load_detector(name, channels=list(table)).update_many(rows)


def _stream(file: Path) -> Callable[[], object]:
    lines = file.read_text().splitlines()[: _STREAMED + 1]

    def work() -> None:
        parser = Parser(ReadOptions(channels="all"), Faults(lambda *_: None), Learnt())
        detector = salad.load_detector("four_sigma", channels=lines[0].split(",")[1:])
        for point in (point for line in lines for point in parser.parse(line)):
            verdict = detector.update(point.value, point.time)
            verdict_line(0, point, point.value, verdict, detector.channels)

    return work


def _cost(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds in the best turn, and then megabytes in another, as tracing is slow."""
    turns: list[float] = []
    while sum(turns) < _LEAST_SECONDS or len(turns) < _LEAST_TURNS:
        start = time.process_time()
        work()
        turns.append(time.process_time() - start)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(turns), peak / 1e6


def _command(file: Path) -> tuple[float, float]:
    arguments = "dataset=csv", f"dataset.path={file}", "dataset.channels=all", "detector=four_sigma"
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    _, peak = run_command(file.parent, *arguments, "tracking=none")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak


def _compared(what: str, costs: list[tuple[float, float]]) -> list[Row]:
    (seconds, size), (fewer_seconds, fewer_size) = costs
    what, growth = f"{what}, {_MANY:,} channels", size / fewer_size
    sizes = f"{size:,.1f} MB", f"{_PEER}: {fewer_size:,.1f} MB"
    return [
        within(f"{what}: time", seconds, _PEER, fewer_seconds, _AT_MOST),
        Row(f"{what}: memory", *sizes, f"{growth:.2f}×", f"≤ {_AT_MOST:g}×", growth <= _AT_MOST),
    ]
