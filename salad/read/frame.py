"""The series in a pandas Series or DataFrame, by the rules for a file's columns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.data.series import Series
from salad.read import counter, keys, roles, suspects
from salad.read.file.column import Column
from salad.read.file.number_column import without_codes
from salad.read.file.options import Options
from salad.read.file.ordering import seconds
from salad.read.file.selection import time_cells
from salad.read.file.time_column import read_times
from salad.read.options import Report, as_list
from salad.read.sample import SAMPLE, Sample
from salad.read.time_roles import When
from salad.read.wording import counted, quoted


@dataclass
class FrameOptions(Options):
    prefix = ""


class Piece(NamedTuple):
    """One series, and where its rows are in the input."""

    column: Hashable
    rows: Ints
    series: Series


def read_series(data: pd.Series, options: FrameOptions) -> Series:
    options.refuse("to a Series; pass a DataFrame", "time_column", "value_column", "key_column")
    name = "the series" if data.name is None else str(data.name)
    return _series(name, _numbers(data, options), _index_times(data.index), options)


def read_frame(frame: pd.DataFrame, options: FrameOptions) -> list[Piece]:
    """One series for each column of numbers, and each key."""
    if not frame.columns.is_unique:
        raise SaladError("the DataFrame has two columns of one name")
    flat = frame.reset_index(allow_duplicates=True) if frame.index.nlevels > 1 else frame
    times = _index_times(flat.index) if options.time_column is None else None
    columns = [flat.iloc[:, at] for at in range(flat.shape[1])]
    samples = [_sample(at, column, options) for at, column in enumerate(columns)]
    options.value_column = "*" if options.value_column is None else options.value_column
    options.time_column = options.time_column if times is None else "none"
    key_at = keys.key_columns(samples, options)
    found = roles.assign(samples, key_at, options)
    if found.time.used:
        times = _column_times(found.time, columns, options)
    groups: dict[Any, Ints] = {"": np.arange(len(flat))}
    if key_at:
        groups = flat.groupby([columns[at].astype(str) for at in key_at], sort=False).indices
    for sample in samples if times is not None and options.key_column != "none" else ():
        if sample.kind == "text" and sample.index not in (*key_at, *found.time.used):
            codes, rows = pd.factorize(columns[sample.index])[0], next(iter(groups.values()))
            if keys.separates(codes[rows], seconds(times)[rows]):
                raise SaladError(
                    f"column {sample.title} holds several series; pass key_column={sample.title}, "
                    "or key_column='none' to join them"
                )
    pieces = []
    for column in (columns[at] for at in found.values):
        values = _numbers(column, options)
        for key, rows in groups.items():
            name = f"{keys.JOINT.join(np.atleast_1d(key))} {column.name}".strip()
            series = _series(name, values[rows], None if times is None else times[rows], options)
            pieces.append(Piece(column.name, rows, series))
    return pieces


def _index_times(index: pd.Index) -> pd.DatetimeIndex | None:
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return index if isinstance(index, pd.DatetimeIndex) else None


def _texts(column: pd.Series) -> list[str]:
    return [str(cell).strip() for cell in column.astype(object).where(column.notna(), "")]


def _sample(index: int, column: pd.Series, options: FrameOptions) -> Sample:
    present = _texts(column.dropna().iloc[:SAMPLE])
    cells = [cell for cell in present if cell.lower() not in options.no_reading.words]
    name = column.name if isinstance(column.name, str) else f"column {column.name}"
    return Sample(index, name, cells or [""], complete=True)


def _column_times(
    when: When, columns: list[pd.Series], options: FrameOptions
) -> pd.DatetimeIndex | None:
    if len(when.used) == 1 and columns[when.used[0]].dtype.kind == "M":
        return pd.DatetimeIndex(columns[when.used[0]])
    rows = np.arange(len(columns[0]))
    cells = {
        at: Column(
            pa.array(_texts(columns[at]), pa.large_string()), rows, at, str(columns[at].name)
        )
        for at in when.used
    }
    time, shift = time_cells(when, cells, options)
    try:
        return None if time is None else read_times(time, options, Report(), shift)
    except SaladError as error:
        cause = str(error).partition(";")[0]
        raise SaladError(f"{cause}; convert the column with pandas.to_datetime") from None


def _numbers(data: pd.Series, options: FrameOptions) -> Floats:
    if data.dtype.kind in "Mmc":
        raise SaladError(f"the values must be real numbers, not {data.dtype}")
    numbers = pd.to_numeric(data, errors="coerce")
    given = {str(word).lower() for word in as_list(options.missing)}
    for at in np.flatnonzero(numbers.isna().to_numpy() & data.notna().to_numpy()):
        if str(cell := data.iloc[at]).strip().lower() not in given:
            raise SaladError(
                f"{cell!r} at {data.index[at]} is not a number; if it stands for no reading, "
                f"pass missing=[{quoted(cell)}]"
            )
    return without_codes(np.array(numbers.to_numpy(float, na_value=np.nan)), options)


def _series(
    name: str, values: Floats, times: pd.DatetimeIndex | None, options: FrameOptions
) -> Series:
    report, moments = Report(), None if times is None else seconds(times)
    if moments is not None and (backward := np.diff(moments[~np.isnan(moments)]) < 0).any():
        report.warnings.append(
            f"the rows are out of order ({counted(int(backward.sum()), 'backward timestamp')}); "
            "they are judged in the order given, so sort them first, as with sort_index()"
        )
    suspects.inspect_values(values, options, report)
    if options.counter:
        values = counter.rates(values, moments)[0]
    said = [*report.warnings, *report.notes]
    # As Python spells the options.
    said = [x.replace("=true", "=True").replace("'missing", "missing").rstrip("'") for x in said]
    return Series(name, values, times, warnings=said)
