"""The whole command on a file of a million rows, with SALAD+, in turns with the first release.

The time beside the detector's is the command's less ``stream_seconds``. The better turn counts.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, megabytes, run_command, within
from benchmarks.references import RELEASE, release
from salad import paths

_ROWS = 1_000_000


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return _compare(Path(folder))


def _compare(folder: Path) -> list[Row]:
    minutes, noise = np.arange(_ROWS), np.random.default_rng(0).standard_normal(_ROWS)
    values = (100 + 30 * np.sin(2 * np.pi * minutes / 1440) + noise).round(2)
    table = pd.DataFrame(
        {"time": pd.date_range("2020", periods=_ROWS, freq="min"), "value": values}
    )
    table.to_csv(folder / "long.csv", index=False)
    table[:5000].to_csv(folder / "short.csv", index=False)

    def cost(root: Path, file: str) -> tuple[float, float]:
        arguments = "dataset=csv", f"dataset.path={file}", f"output_dir=of-{root.name}"
        seconds, peak = run_command(folder, *arguments, root=root)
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
