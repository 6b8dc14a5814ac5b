"""Whole commands, timed from outside, with figures and MLflow.

A NYC command takes turns with its reference, and the best of each counts; the first round only
warms up. The study runs on one worker and then on two, each time from nothing.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import salad
from benchmarks.harness import Row, duration, megabytes, run_command, speedup, within
from benchmarks.references import IMPORTS, imports_seconds
from salad import paths

_STUDY = "{datasets: [nyc], detectors: [salad], seeds: 120}"


def measure() -> list[Row]:
    salad.load_dataset("nyc")  # without the data, stop here
    with tempfile.TemporaryDirectory() as name:
        return [row for part in (_nyc, _workers) for row in part(Path(name))]


def _nyc(folder: Path) -> list[Row]:
    rows = []
    for name, most, rounds in (("sdar", 2, 6), ("salad", 4, 3)):
        arguments = "dataset=nyc", f"detector={name}"
        turns = [(*run_command(folder, *arguments), imports_seconds()) for _ in range(rounds)]
        seconds, peaks, imports = zip(*turns[1:], strict=True)
        rows.append(within(f"`{' '.join(arguments)}`", min(seconds), IMPORTS, min(imports), most))
    return [*rows, megabytes("Its peak memory", max(peaks), 600)]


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
