"""Readers for the benchmarks of whole systems: SMD's layout, which others share, and SKAB's."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.data.collections.archive import File
from salad.data.collections.formats import events_in, numbers_of, series_of, table_in
from salad.data.series import Series

#: The folders of SMD's layout. Each has one file for each machine, and the last is optional.
TRAIN, TEST, LABELS, FAULTS = PARTS = ("train", "test", "test_label", "interpretation_label")
SKAB_NAME = re.compile(r"(valve\d+|other)/\d+\.csv")
_SKAB_UNSCORED = 400  # leading rows, on which its authors train
_SKAB_TIME, _SKAB_LABEL, _SKAB_CHANGES = "datetime", "anomaly", "changepoint"
_FAULT = re.compile(r"(\d{1,12})-(\d{1,12}):(\d{1,12}(?:,\d{1,12})*)")


def part(file: File, folder: str) -> File:
    """The same machine's file in another of the ``PARTS``."""
    return File(file.root, file.inner.parent.parent / folder / file.inner.name)


def read_machine(file: File, **keys: Any) -> Series:
    """The training part and then the test part, which alone is scored. ``file`` is the latter."""
    train, test, labels = (_rows(part(file, folder)) for folder in (TRAIN, TEST, LABELS))
    if train.shape[1] != test.shape[1]:
        raise SaladError(
            f"{file} has {test.shape[1]} channels, and its training part {train.shape[1]}"
        )
    if labels.shape != (len(test), 1):
        raise SaladError(
            f"{part(file, LABELS)} must have one label for each of the {len(test):,} test rows"
        )
    events, faults = events_in(part(file, LABELS), labels[:, 0]), part(file, FAULTS)
    channels = [str(number + 1) for number in range(test.shape[1])]
    series = series_of(file, np.vstack([train, test]), None, events + len(train), channels, **keys)
    faulty = _faulty_channels(faults, events, channels) if faults.exists() else None
    return replace(series, train_rows=len(train), scored_from=len(train), faulty_channels=faulty)


def read_skab(file: File, **keys: Any) -> Series:
    """Every column is a sensor, apart from the time and the two kinds of label."""
    table = table_in(file, "of SKAB", delimiter=";")
    names = table.column_names
    channels = [name for name in names if name not in (_SKAB_TIME, _SKAB_LABEL, _SKAB_CHANGES)]
    if _SKAB_LABEL not in names or _SKAB_TIME not in names or not channels:
        raise SaladError(f"{file} needs the columns {_SKAB_TIME} and {_SKAB_LABEL}, and sensors")
    if len(table) <= _SKAB_UNSCORED:
        raise SaladError(f"{file} has {len(table)} rows, and {_SKAB_UNSCORED} are not scored")
    if not pa.types.is_timestamp(table[_SKAB_TIME].type) or table[_SKAB_TIME].null_count:
        raise SaladError(f"{file}: each {_SKAB_TIME} must be a time, such as 2020-03-01 15:44:06")
    events = events_in(file, numbers_of(file, table, [_SKAB_LABEL])[:, 0])
    series = series_of(file, numbers_of(file, table, channels), None, events, channels, **keys)
    return replace(
        series,
        timestamps=pd.DatetimeIndex(table[_SKAB_TIME].to_numpy()),
        by_row=True,  # a run lasts minutes, so it has no season of the clock
        train_rows=_SKAB_UNSCORED,
        scored_from=_SKAB_UNSCORED,
    )


def _rows(file: File) -> Floats:
    table = table_in(file, "of numbers", header=False)
    return numbers_of(file, table, table.column_names)


def _faulty_channels(file: File, events: Ints, channels: list[str]) -> list[list[str]]:
    """From lines such as ``760-765:4,5,7``: rows of the test part, and channels counted from 1.

    SMD's spans end one row after their event, and ASD's on its last row. Some are out of order, and
    some events have none. So a line belongs to the event that it overlaps most.
    """
    faulty: list[set[int]] = [set() for _ in events]
    for line in file.read().decode("utf-8-sig", "replace").split():
        match = _FAULT.fullmatch(line)
        numbers = set(map(int, match[3].split(","))) if match else set()
        if not match or not 1 <= min(numbers) <= max(numbers) <= len(channels):
            raise SaladError(
                f"{file}: {line[:60]!r} must be rows and channels from 1 to {len(channels)}, "
                "as in 760-765:4,5,7"
            )
        shared = np.minimum(events[:, 1], int(match[2])) - np.maximum(events[:, 0], int(match[1]))
        if (shared >= 0).any():
            faulty[shared.argmax()] |= numbers
    return [[channels[number - 1] for number in sorted(numbers)] for numbers in faulty]
