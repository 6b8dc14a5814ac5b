"""Whole commands, timed from outside, with figures and MLflow.

A NYC command takes turns with its reference, and the best of each counts; the first round only
warms up. A file's overhead is the command's time less the ``stream_seconds`` of SALAD+, in the
better of two turns. Memory is the peak of the command's processes together, sampled. The study
runs on one worker and then on two, each time from nothing.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import salad
from benchmarks.harness import Row, duration, megabytes, speedup, within
from benchmarks.references import IMPORTS, RELEASE, environment, imports_seconds, release
from salad import paths

_STUDY = "{datasets: [nyc], detectors: [salad], seeds: 120}"
_ROWS = 1_000_000


def measure() -> list[Row]:
    salad.load_dataset("nyc")  # without the data, stop here
    with tempfile.TemporaryDirectory() as name:
        return [row for part in (_nyc, _long_file, _workers) for row in part(Path(name))]


def _run(folder: Path, *arguments: str, root: Path = paths.ROOT) -> tuple[float, float]:
    """The command's seconds, and its peak megabytes."""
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


def _nyc(folder: Path) -> list[Row]:
    rows = []
    for name, most, rounds in (("sdar", 2, 6), ("salad", 4, 3)):
        arguments = "dataset=nyc", f"detector={name}"
        turns = [(*_run(folder, *arguments), imports_seconds()) for _ in range(rounds)]
        seconds, peaks, imports = zip(*turns[1:], strict=True)
        rows.append(within(f"`{' '.join(arguments)}`", min(seconds), IMPORTS, min(imports), most))
    return [*rows, megabytes("Its peak memory", max(peaks), 600)]


def _long_file(folder: Path) -> list[Row]:
    minutes, noise = np.arange(_ROWS), np.random.default_rng(0).standard_normal(_ROWS)
    values = (100 + 30 * np.sin(2 * np.pi * minutes / 1440) + noise).round(2)
    table = pd.DataFrame(
        {"time": pd.date_range("2020", periods=_ROWS, freq="min"), "value": values}
    )
    table.to_csv(folder / "long.csv", index=False)
    table[:5000].to_csv(folder / "short.csv", index=False)

    def cost(root: Path, file: str) -> tuple[float, float]:
        arguments = "dataset=csv", f"dataset.path={file}", f"output_dir=of-{root.name}"
        seconds, peak = _run(folder, *arguments, root=root)
        metrics = json.loads((folder / f"of-{root.name}" / "metrics.json").read_text())
        return seconds - metrics["stream_seconds"], peak

    with release() as old:
        files = "short.csv", "long.csv", "long.csv"
        _, *turns = ([cost(paths.ROOT, file), cost(old, file)] for file in files)
    (ours, peak), (theirs, their_peak) = np.min(turns, axis=0).tolist()
    what = f"A file of {_ROWS:,} rows"
    return [
        within(f"{what}: time beside the detector's", ours, RELEASE, theirs, 0.5),
        megabytes(f"{what}: peak memory", peak, 700, f"{RELEASE}: {their_peak:,.0f} MB"),
    ]


def _workers(folder: Path) -> list[Row]:
    (folder / "many.yaml").write_text(_STUDY)
    seconds, latency = {}, {}
    for count in (1, 2):
        options = ["experiment=many.yaml", f"launcher.workers={count}", f"output_dir={count}"]
        command, start = [sys.executable, str(paths.ROOT / "run.py"), *options], time.monotonic()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds[count] = time.monotonic() - start
        cells = pd.read_csv(folder / str(count) / "tables" / "cells.csv")
        latency[count] = float(cells["latency_mean_us"].median()) / 1e6
    what, alone = "Mean latency that its cells report, two workers", duration(latency[1])
    return [
        speedup(
            f"A study of {len(cells)} NYC cells, two workers", seconds[2], "one", seconds[1], 1.7
        ),
        Row(what, duration(latency[2]), f"one: {alone}", f"{latency[2] / latency[1] - 1:+.0%}"),
    ]
