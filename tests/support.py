"""What several test modules need."""

import os
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SALAD = [sys.executable, str(ROOT / "run.py")]


def public_mirrors():
    """Where the product would look for public data."""
    from salad.data.catalogue import mirrors

    return [mirror.resolve() for mirror in mirrors([str(SHARED / "data")])]


def public_copy(folder, mirrors):
    """The first copy of a data folder that has all the catalogue's files; ../shared has enough."""
    from salad.data.catalogue import source

    entries = [source(file.stem) for file in (ROOT / "datasets").glob("*.yaml")]
    entries = [entry for entry in entries if entry["folder"] == folder]
    files = [file for entry in entries for file in entry.get("files", ())]
    files += [entry["archive"].rpartition("/")[2] for entry in entries if "archive" in entry]
    for copy in (mirror / folder for mirror in mirrors if (mirror / folder).is_dir()):
        if copy.parent == (SHARED / "data").resolve() or all((copy / f).exists() for f in files):
            return copy
    return None


def salad_command(*args, cwd, env=None, stdin=None):
    """Run the command line in its own process, as a user would."""
    return subprocess.run(
        [*SALAD, *map(str, args)],
        cwd=cwd,
        env=os.environ | (env or {}),
        input=stdin,
        capture_output=True,
        text=True,
        timeout=500,
    )


def seasonal(n, period=24, noise=1.0, seed=0):
    """A positive series with one season and Gaussian noise."""
    phase = 2 * np.pi * np.arange(n) / period
    shape = 100 + 30 * np.sin(phase) + 8 * np.cos(2 * phase)
    return shape + noise * np.random.default_rng(seed).standard_normal(n)


def feed(detector, values, times=None):
    """Stream the values; return arrays of the scores, alarms and ready flags."""
    times = [None] * len(values) if times is None else times
    verdicts = [detector.update(value, stamp) for value, stamp in zip(values, times, strict=True)]
    return tuple(np.array([verdict[field] for verdict in verdicts]) for field in range(3))


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text))
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def mlflow_runs(store, experiment="salad"):
    """A client and the runs, for a tracking URI or a folder with the default store."""
    from mlflow import MlflowClient

    client = MlflowClient(store if isinstance(store, str) else f"sqlite:///{store}/mlflow.db")
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])
