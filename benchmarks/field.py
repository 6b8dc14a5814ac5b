"""What a study of TSB-AD-U costs beside its detectors.

The whole command runs from nothing on every Eva file that is present, with one worker, MLflow and
the report. The detectors' own time is the sum of their cells' ``stream_seconds``. A first run on
one file pays for compilation.
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_time, duration
from salad import paths
from salad.data.collections import open_collection
from salad.evaluation.vus import vus

_MOST = 1.3


def measure() -> list[Row]:
    members = open_collection("tsb_ad", split="eva").members
    seconds, points = 0.0, 0
    for member in members:
        series = member.load()
        assert series.events is not None
        scores = np.abs(series.values - np.median(series.values))
        seconds += best_time(partial(vus, scores, series.events, series.vus_buffer), rounds=1)
        points += len(series)
    what = f"VUS on {len(members)} Eva files, {points:,} points"
    rows = [Row(what, duration(seconds), "", f"{duration(seconds / points)} a point")]
    with tempfile.TemporaryDirectory() as folder:
        for detector, target in (("salad_plus", True), ("four_sigma", False)):
            _study(Path(folder), detector, f"experiment.series={members[0].name}")
            wall, own = _study(Path(folder), detector)
            row = Row(
                f"`experiment=tsb_ad` with `{detector}` alone",
                duration(wall),
                f"the detector: {duration(own)}",
                f"{wall / own:.2f}×",
            )
            rows.append(
                replace(row, target=f"≤ {_MOST}×", met=wall <= _MOST * own) if target else row
            )
    return rows


def _study(folder: Path, detectors: str, *options: str) -> tuple[float, float]:
    """The command's seconds, and the detectors' own."""
    output = Path(tempfile.mkdtemp(dir=folder))
    command = [sys.executable, str(paths.ROOT / "run.py"), "experiment=tsb_ad", *options]
    command += [f"experiment.detectors=[{detectors}]", "launcher.workers=1", f"output_dir={output}"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    wall = time.perf_counter() - start
    return wall, float(pd.read_csv(output / "tables" / "cells.csv")["stream_seconds"].sum())
