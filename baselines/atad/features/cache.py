"""Features on disk, under a digest of the series and of the code that computes them."""

import contextlib
import dataclasses
import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

from baselines.atad.features.names import COUNT
from baselines.atad.features.stream import extract
from salad import paths
from salad.core.container import write_atomically
from salad.core.errors import SaladError
from salad.data.series import Series

_BORROWED = ("baselines.decomposition.loess", "baselines.decomposition.stl", "salad.core.clock")


def cached_features(series: Series) -> np.ndarray:
    """:func:`extract`, remembered. A damaged or unwritable cache costs only time."""
    unlabelled = dataclasses.replace(series, events=None, windows=None)
    key = f"{_code_digest()} {unlabelled.checksum} {series.period} {series.by_row}"
    file = paths.cache_folder() / "atad" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.f32"
    with contextlib.suppress(OSError):
        stored = file.read_bytes()
        if hashlib.sha256(memoryview(stored)[32:]).digest() == stored[:32]:
            return np.frombuffer(stored, "<f4", offset=32).reshape(-1, COUNT)
    features = extract(series)
    content = features.astype("<f4").tobytes()
    with contextlib.suppress(OSError, SaladError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(file, hashlib.sha256(content).digest() + content)
    return features


@cache
def _code_digest() -> str:
    files = sorted(Path(__file__).parent.glob("*.py"))
    files += [Path(str(import_module(name).__file__)) for name in _BORROWED]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
