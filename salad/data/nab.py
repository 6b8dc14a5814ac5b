"""The Numenta Anomaly Benchmark's series, in file order."""

import json
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from salad.core.errors import SaladError, choice, whole
from salad.core.period import DAY, window_for
from salad.data import catalogue
from salad.data.series import Series, rows_between, tolerance_for, usual_step


def series_names(pattern: str = "*") -> list[str]:
    """The series that match a pattern such as ``realTweets/*``, as ``category/name.csv``."""
    files = catalogue.source("nab")["files"]
    names = [file.removeprefix("data/") for file in files if file.startswith("data/")]
    if matches := [name for name in names if fnmatchcase(name, str(pattern))]:
        return matches
    raise SaladError(f"no NAB series matches {pattern!r}; try realTweets/*")


def load_nab(
    series: str | None,
    labels: str = "windows",
    period: int | None = None,
    b: int | None = None,
    tolerance: int | None = None,
    folders: list[str] | None = None,
) -> Series:
    """One series, named with or without its category and ``.csv``.

    ``labels`` picks the events: NAB's ``windows``, NAB's ``points``, or the ``paper``'s days (NYC).
    The period defaults to one day.
    """
    name, entry = _full_name(series), catalogue.source("nab")
    table = pd.read_csv(catalogue.fetch(entry, f"data/{name}", folders), dtype=str)
    times = pd.DatetimeIndex(pd.to_datetime(table["timestamp"], format="ISO8601"))

    def labelled(file: str) -> Any:
        return json.loads(catalogue.fetch(entry, f"labels/{file}.json", folders).read_bytes())[name]

    spans = {
        "windows": labelled("combined_windows"),
        "points": [(time, time) for time in labelled("combined_labels")],
    }
    if days := entry["paper_events"].get(name):
        spans["paper"] = [(first, f"{last} 23:59:59") for first, last in days.values()]
    rows = {
        kind: np.array([rows_between(times, *map(pd.Timestamp, span)) for span in each], np.int64)
        for kind, each in spans.items()
    }
    step = usual_step(times)
    period = round(DAY / (step or DAY)) if period is None else whole("dataset.period", period)
    return Series(
        name=PurePosixPath(name).stem,
        values=np.array(table["value"].tolist(), float),
        timestamps=times,
        events=rows[choice(f"label set of {name}", labels, spans)],
        windows=rows["windows"],
        period=period,
        b=window_for(period) if b is None else b,
        tolerance=tolerance_for(step) if tolerance is None else tolerance,
        credit=entry["paper_credit" if labels == "paper" else "credit"],
    )


def _full_name(series: str | None) -> str:
    by_stem = {PurePosixPath(name).stem: name for name in series_names()}
    if series is None:
        raise SaladError(f"give dataset.series=NAME; choose from: {', '.join(by_stem)}")
    category, _, file = str(series).rpartition("/")
    name = by_stem[choice("NAB series", file.removesuffix(".csv"), by_stem)]
    if category and not name.startswith(f"{category}/"):
        raise SaladError(f"NAB has no {series}; did you mean {name}?")
    return name
