"""Whole commands, timed from outside.

The NYC command runs twice into one MLflow store, and the second, warm run counts. The study runs
on one worker and then on two, each time from nothing, MLflow included.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import salad
from benchmarks.harness import Row, duration, limit, speedup
from salad import paths

# The high-water mark is read inside the process: getrusage would also count its parent's.
_WATCHED = """
import pathlib, sys, salad.cli
salad.cli.main()
status = pathlib.Path("/proc/self/status").read_text()
print(status.split("VmHWM:")[1].split()[0], "torch" in sys.modules)
"""
_STUDY = "{datasets: [nyc], detectors: [salad], seeds: 120}"


def measure() -> list[Row]:
    salad.load_dataset("nyc")  # without the data, stop here
    with tempfile.TemporaryDirectory() as folder:
        return _nyc(Path(folder)) + _workers(Path(folder))


def _run(folder: Path, *arguments: str) -> tuple[float, str]:
    start, command = time.perf_counter(), [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout


def _nyc(folder: Path) -> list[Row]:
    for _ in range(2):
        seconds, output = _run(folder, "-c", _WATCHED, "dataset=nyc", "detector=salad")
    kilobytes, torch = output.split()[-2:]
    megabytes, lean = int(kilobytes) * 1024 / 1e6, torch == "False"
    return [
        limit("`dataset=nyc detector=salad`, with figures and MLflow", seconds, 10),
        Row("Its peak memory", f"{megabytes:.0f} MB", "", "", "< 600 MB", megabytes < 600),
        Row("It imports PyTorch", "no" if lean else "yes", "", "", "no", lean),
    ]


def _workers(folder: Path) -> list[Row]:
    (folder / "many.yaml").write_text(_STUDY)
    seconds, latency = {}, {}
    for count in (1, 2):
        options = ["experiment=many.yaml", f"launcher.workers={count}", f"output_dir={count}"]
        seconds[count], _ = _run(folder, str(paths.ROOT / "run.py"), *options)
        cells = pd.read_csv(folder / str(count) / "tables" / "cells.csv")
        latency[count] = float(cells["latency_mean_us"].median()) / 1e6
    what, alone = "Mean latency that its cells report, two workers", duration(latency[1])
    return [
        speedup("A study of 120 NYC cells, two workers", seconds[2], "one", seconds[1], 1.7),
        Row(what, duration(latency[2]), f"one: {alone}", f"{latency[2] / latency[1] - 1:+.0%}"),
    ]
