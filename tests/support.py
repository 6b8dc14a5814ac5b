"""What several test modules need."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SALAD = [sys.executable, str(ROOT / "run.py")]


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
    verdicts = [detector.update(value, time) for value, time in zip(values, times, strict=True)]
    return tuple(np.array([verdict[field] for verdict in verdicts]) for field in range(3))
