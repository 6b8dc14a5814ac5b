"""One reader for each benchmark's files, and one for any table that ``dataset=csv`` reads."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from salad.core.errors import SaladError, whole
from salad.core.period import window_for
from salad.core.state import Floats, Ints
from salad.data.collections.archive import File
from salad.data.series import Series, usual_step
from salad.evaluation.fscores import runs
from salad.evaluation.window import tsb_ad_window
from salad.read.file.loader import load_file
from salad.read.file.season import choose_period

TSB_AD_NAME = re.compile(r"\d+_(?P<source>[^_]+)_id_\d+_.*_tr_(?P<train>\d+)_1st_\d+\.csv")
UCR_NAME = re.compile(
    r"\d+_UCR_Anomaly_(?P<recording>.+)_(?P<train>\d+)_(?P<first>\d+)_(?P<last>\d+)\.txt"
)
AIOPS_NAME = "train.npy"
TOLERANCE = 3  # rows, on every benchmark


def read_tsb_ad(file: File, with_channels: bool = False, **keys: Any) -> Series:
    """The columns Data, or else channels, and Label. The name holds the training length."""
    content = f"of {'channels' if with_channels else 'Data'} and Label"
    table = table_in(file, content, only=None if with_channels else ["Data", "Label"])
    *names, last = table.column_names
    if last != "Label" or not names:
        raise SaladError(f"{file} is not a table {content}: its last column is {last[:60]!r}")
    rows, events = (
        numbers_of(file, table, names),
        events_in(file, numbers_of(file, table, [last])[:, 0]),
    )
    values, channels = (rows, names) if with_channels else (rows[:, 0], None)
    series = series_of(file, values, None, events, channels, **keys)
    series.train_rows = int(_named(TSB_AD_NAME, file)["train"])
    series.vus_buffer = tsb_ad_window(rows[:, 0])
    return series


def read_ucr(file: File, **keys: Any) -> Series:
    """Numbers, on one line or many. The name ends in the training length and the anomaly's rows."""
    train, first, last = map(int, _named(UCR_NAME, file).group("train", "first", "last"))
    words = file.read().split()
    try:
        values = np.array(words, float)
    except ValueError as error:
        raise SaladError(f"{file} must hold only numbers: {str(error)[:120]}") from None
    if not (1 <= first <= last <= len(values) and train < last):
        raise SaladError(
            f"{file} has {len(values):,} values, which does not fit its name: training to row "
            f"{train:,}, and an anomaly from {first:,} to {last:,}"
        )
    series = series_of(file, values, None, np.array([[first - 1, last - 1]]), **keys)
    series.train_rows = train
    return series


def read_aiops(file: File, **keys: Any) -> Series:
    """A KPI's training part and then its test part, as one stream. ``file`` is its train.npy."""
    parts = [
        [_array(file.beside(f"{part}{kind}.npy")) for kind in ("", "_label", "_timestamp")]
        for part in ("train", "test")
    ]
    if any(len({len(array) for array in part}) > 1 for part in parts):
        raise SaladError(f"the values, labels and times beside {file} differ in length")
    values, labels, seconds = map(np.concatenate, zip(*parts, strict=True))
    if not (np.abs(seconds) < 9e9).all():
        raise SaladError(f"the times beside {file} are not all seconds since 1970")
    times = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))
    series = series_of(file, values, times, events_in(file, labels), **keys)
    series.train_rows = len(parts[0][0])
    return series


def read_table(file: File, **keys: Any) -> Series:
    """``keys`` are those of conf/dataset/csv.yaml. Labels that mark no anomaly are labels too."""
    with file.on_disk() as path:
        return load_file(str(path), keep_normal=True, **keys)


def table_in(
    file: File,
    content: str,
    only: list[str] | None = None,
    header: bool = True,
    delimiter: str = ",",
) -> pa.Table:
    """A CSV file, or ``only`` these columns of numbers. An error names the expected ``content``."""
    try:
        table = csv.read_csv(
            pa.BufferReader(file.read()),
            csv.ReadOptions(use_threads=False, autogenerate_column_names=not header),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types=dict.fromkeys(only or (), pa.float64()), include_columns=only
            ),
        )
        names = table.column_names
    except (pa.ArrowException, UnicodeError) as error:
        raise SaladError(f"{file} is not a table {content}: {str(error)[:120]}") from None
    if len(set(names)) < len(names):
        raise SaladError(f"{file} has two columns of one name")
    return table


def numbers_of(file: File, table: pa.Table, names: list[str]) -> Floats:
    """Of the shape (rows, names), with NaN for each empty cell."""
    try:
        return np.column_stack([table[n].cast(pa.float64(), safe=False).to_numpy() for n in names])
    except pa.ArrowException as error:
        raise SaladError(f"{file} must hold only numbers: {str(error)[:120]}") from None


def _named(pattern: re.Pattern[str], file: File) -> re.Match[str]:
    match = pattern.fullmatch(file.inner.name)
    assert match, "a reader is picked by the file's name"
    return match


def _array(file: File) -> Floats:
    content = io.BytesIO(file.read())
    try:
        return np.asarray(np.lib.format.read_array(content, allow_pickle=False), float).ravel()
    except (ValueError, TypeError, MemoryError) as error:
        raise SaladError(f"{file} is not an array of numbers: {error}") from None


def events_in(file: File, labels: Floats) -> Ints:
    if (wrong := (labels != 0) & (labels != 1)).any():
        row = int(wrong.argmax())
        raise SaladError(f"{file}: a label must be 0 or 1, and number {row + 1} is {labels[row]:g}")
    return runs(labels == 1)


def series_of(
    file: File,
    values: Floats,
    times: pd.DatetimeIndex | None,
    events: Ints,
    channels: list[str] | None = None,
    period: int | None = None,
    b: int | None = None,
    tolerance: int | None = None,
) -> Series:
    """The period comes from the leading values alone, as for any other file."""
    if not np.isfinite(values).any():
        raise SaladError(f"{file} holds no values")
    notes = []
    if period is None:
        step = None if times is None else usual_step(times)
        period, origin = choose_period(values, times, step, None)
        notes.append(f"{origin} (dataset.period)")
    return Series(
        name=file.inner.stem,
        values=values,
        timestamps=times,
        events=events,
        period=period,
        b=window_for(whole("dataset.period", period)) if b is None else b,
        tolerance=TOLERANCE if tolerance is None else tolerance,
        notes=notes,
        channels=channels,
    )
