"""What times are measured against, in the same run, so that a target holds on any processor."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from llvmlite.binding import get_host_cpu_features
from river import anomaly

import salad
from salad import paths
from salad.core.errors import SaladError

TREES = "River's HalfSpaceTrees"
IMPORTS = "importing MLflow, pandas and matplotlib"
RELEASE = "release 0.1.0"
_RELEASE_COMMIT = "d31f1bb"
_AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def trees_seconds(rounds: int = 3) -> float:
    """To score and learn a point of NYC. The trees need values from 0 to 1, and get them free."""
    values, best = salad.load_dataset("nyc").values, float("inf")
    points = [{"x": x} for x in ((values - values.min()) / np.ptp(values)).tolist()]
    for _ in range(rounds):
        model, start = anomaly.HalfSpaceTrees(seed=0), time.perf_counter()
        for point in points:
            model.score_one(point)
            model.learn_one(point)
        best = min(best, time.perf_counter() - start)
    return best / len(points)


def instruction_sets() -> dict[str, dict[str, str]]:
    """The settings to measure kernels under, by what each adds to a row's name."""
    narrower = {", with AVX-512 off": _AVX2} if get_host_cpu_features().get("avx512f") else {}
    return {"": {}, **narrower}


def imports_seconds() -> float:
    start = time.perf_counter()
    command = [sys.executable, "-c", "import mlflow, pandas, matplotlib"]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


@contextmanager
def release() -> Iterator[Path]:
    """A checkout of the first release, from this one's history. It finds the same data."""
    done = subprocess.run(["git", "archive", _RELEASE_COMMIT], cwd=paths.ROOT, capture_output=True)
    if done.returncode:
        raise SaladError(f"this needs the commit {_RELEASE_COMMIT}, and so a full clone")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(root := Path(folder, "release"), filter="data")
        Path(folder, "shared").symlink_to(paths.ROOT.parent / "shared")
        yield root


def environment(root: Path) -> dict[str, str]:
    """For a process that imports the checkout at ``root``."""
    return os.environ | {"PYTHONPATH": str(root)}
