"""What a run's page costs: its time beside the NYC command's, and its size at a million points."""

import resource
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd

import salad
from benchmarks.harness import Row, duration
from salad import paths
from salad.data.series import Series
from salad.pages import html
from salad.pages.run import run_view

# The page's own modules are imported after those that a run needs anyway, and count.
_PAGE = """
import json, pathlib, time, pandas, salad.pages.figures.run
from salad.run_folder.detection import read_detection
folder = pathlib.Path("out")
tables = *read_detection(folder), pandas.read_csv(folder / "alerts.csv")
start = time.process_time()
from salad.pages.run import run_page
page = run_page(*tables, "salad", json.loads((folder / "metrics.json").read_text()), "salad")
(folder / "again.html").write_bytes(page)
print(time.process_time() - start)
"""


def measure() -> list[Row]:
    salad.load_dataset("nyc")  # without the data, stop here
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(2):
            before = _children_seconds()
            _run(folder, str(paths.ROOT / "run.py"), "dataset=nyc", "output_dir=out")
            whole = _children_seconds() - before
        page = float(_run(folder, "-c", _PAGE))
    share, size = page / (whole - page), _million_points() / 1e6
    rest = f"the rest: {duration(whole - page)}"
    what = "Processor time of report.html in `dataset=nyc detector=salad`"
    return [
        Row(what, duration(page), rest, f"{share:+.1%}", "≤ +10%", share <= 0.1),
        Row(
            "Its size for a million points of noise", f"{size:.1f} MB", "", "", "< 10 MB", size < 10
        ),
    ]


def _run(folder: str, *arguments: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _million_points(length: int = 1_000_000) -> int:
    rng, names = (
        np.random.default_rng(0),
        ["value", "score", "expected", "low", "high", "threshold"],
    )
    times = pd.date_range("2024-01-01", periods=length, freq="min")
    points = pd.DataFrame(rng.standard_normal((length, len(names))), columns=names)
    points = points.assign(timestamp=times, alarm=rng.random(length) < 0.01, ready=True)
    view = run_view(Series("noise", points["value"].to_numpy(), times), points)
    return len(html.document("noise", view, charts=True))
