"""The series in a pandas Series or DataFrame, by the rules for a file's columns."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import counter, keys, roles
from salad.read.cells.numbers import digit_readings
from salad.read.channels import require_wide
from salad.read.file import channels
from salad.read.file.column import Column
from salad.read.file.merging import Extent, Merged, on_steps
from salad.read.file.number_column import read_numbers, without_codes
from salad.read.file.options import Options
from salad.read.file.ordering import seconds
from salad.read.file.selection import time_cells
from salad.read.file.time_column import read_times
from salad.read.options import NEED_DATES, Report
from salad.read.sample import SAMPLE, Sample
from salad.read.series import Series
from salad.read.time_roles import When
from salad.read.wording import JOINT, counted, quoted


@dataclass
class FrameOptions(Options):
    prefix = ""

    def setting(self, name: str, value: object) -> str:
        if isinstance(value, list):
            items = (item if digit_readings(item) else quoted(item) for item in value)
            return f"{name}=[{', '.join(items)}]"
        return f"{name}={value!r}"


class Piece(NamedTuple):
    """One series, and where its rows are in the input."""

    column: Hashable  #: None for channels
    key: Hashable  #: None in a table with no keys
    rows: Ints
    series: Series


def read_series(data: pd.Series, options: FrameOptions) -> Series:
    of_tables = ("time_column", "value_column", "key_column", "channels")
    options.refuse("to a Series; pass a DataFrame", *of_tables)
    options.refuse("to a single series", "silent_after")
    name = "the series" if data.name is None else str(data.name)
    times = _index_times(data.index)
    if options.counts_rows and data.dtype.kind == "M":
        times = pd.DatetimeIndex(data)
    return _series(name, _numbers(data, options), times, options, None)


def read_frame(frame: pd.DataFrame, options: FrameOptions) -> list[Piece]:
    """One series for each key, and for each column of numbers unless those are channels."""
    if not frame.columns.is_unique:
        raise SaladError("the DataFrame has two columns of one name")
    flat = frame.reset_index(allow_duplicates=True) if frame.index.nlevels > 1 else frame
    times = _index_times(flat.index) if options.time_column is None else None
    columns = [flat.iloc[:, at] for at in range(flat.shape[1])]
    samples = [_sample(at, column, options) for at, column in enumerate(columns)]
    if options.counts_rows and times is not None:  # the index is the column to count by
        columns.append(pd.Series(times, flat.index, name="timestamp"))
        samples.append(_sample(len(samples), columns[-1], options))
        options.time_column, times = len(samples), None
    if options.value_column is None and options.channels is None and not options.counts_rows:
        options.value_column = "*"
    options.time_column = options.time_column if times is None else "none"
    require_wide(samples, options, "make it wide with DataFrame.pivot")
    key_at = keys.key_columns(samples, options)
    found = roles.assign(samples, key_at, options)
    if found.time.used:
        times = _column_times(found.time, columns, options)
    groups: dict[Any, Ints] = {None: np.arange(len(flat))}
    if key_at:
        groups = flat.groupby([columns[at].astype(str) for at in key_at], sort=False).indices
    for sample in () if times is None or options.joins_series else found.unused:
        if sample.kind == "text":
            (codes, cells), rows = pd.factorize(columns[sample.index]), next(iter(groups.values()))
            if keys.separates(codes[rows], seconds(times)[rows]):
                raise keys.unnamed_key(sample.title, sample.name, list(cells), options)
    pieces, table = [], None if times is None else Extent(times.dropna(), len(groups))
    names = [str(columns[at].name) for at in found.values] if found.joint else None
    for title, values in _values([columns[at] for at in found.values], options):
        for parts, rows in groups.items():
            key = None if parts is None else JOINT.join(np.atleast_1d(parts))
            own = None if times is None else times[rows]
            name = (key or "the table") if names else f"{key or ''} {title}".strip()
            series = _series(name, values[rows], own, options, table, names)
            pieces.append(Piece(title, key, rows, series))
    pieces[0].series.warnings += filter(None, [found.about_marks(options)])
    return pieces


def _values(columns: list[pd.Series], options: FrameOptions) -> Iterator[tuple[Hashable, Floats]]:
    if options.channels is not None:
        yield None, np.column_stack([_numbers(column, options) for column in columns])
        return
    for column in columns:
        yield "count" if options.counts_rows else column.name, _numbers(column, options)


def _index_times(index: pd.Index) -> pd.DatetimeIndex | None:
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return index if isinstance(index, pd.DatetimeIndex) else None


def _texts(column: pd.Series) -> list[str]:
    return [str(cell).strip() for cell in column.astype(object).where(column.notna(), "")]


def _column(data: pd.Series, rows: Any, index: int) -> Column:
    name = "" if data.name is None else str(data.name)
    return Column(pa.array(_texts(data), pa.large_string()), rows, index, name)


def _sample(index: int, column: pd.Series, options: FrameOptions) -> Sample:
    present = _texts(column.dropna().iloc[:SAMPLE])
    cells = [cell for cell in present if cell.lower() not in options.no_reading.words]
    name = column.name if isinstance(column.name, str) else f"column {column.name}"
    binary = options.channels is not None and bool(column.dropna().isin([0, 1]).all())
    if binary:  # true and false are numbers here
        cells = [str(int(cell)) for cell in column.dropna().iloc[:SAMPLE]]
    return Sample(index, name, cells or [""], complete=True, binary=binary)


def _column_times(
    when: When, columns: list[pd.Series], options: FrameOptions
) -> pd.DatetimeIndex | None:
    if len(when.used) == 1 and columns[when.used[0]].dtype.kind == "M":
        return pd.DatetimeIndex(columns[when.used[0]])
    rows = np.arange(len(columns[0]))
    cells = {at: _column(columns[at], rows, at) for at in when.used}
    time, shift = time_cells(when, cells, options)
    try:
        return None if time is None else read_times(time, options, Report(), shift)
    except SaladError as error:
        cause = str(error).partition(";")[0]
        raise SaladError(f"{cause}; convert the column with pandas.to_datetime") from None


def _numbers(data: pd.Series, options: FrameOptions) -> Floats:
    if options.counts_rows:
        return np.ones(len(data))
    if data.dtype.kind in "Mmc":
        log = f"; {options.how_to_count}" * (data.dtype.kind == "M")
        raise SaladError(f"the values must be real numbers, not {data.dtype}{log}")
    numbers = pd.to_numeric(data, errors="coerce")
    if numbers.count() < data.count():  # some cells are text, which is read as in a file
        cells = _column(data, data.index.to_numpy(object), 0)
        return read_numbers(cells, "typed", options, Report())
    return without_codes(np.array(numbers.to_numpy(float, na_value=np.nan)), options)


def _series(
    name: str,
    values: Floats,
    times: pd.DatetimeIndex | None,
    options: FrameOptions,
    table: Extent | None,
    names: list[str] | None = None,
) -> Series:
    report, moments = Report(), None if times is None else seconds(times)
    if moments is None:
        options.refuse("without times", *NEED_DATES)
    elif (backward := np.diff(moments[~np.isnan(moments)]) < 0).any() and not options.resample:
        report.warnings.append(
            f"the rows are out of order ({counted(int(backward.sum()), 'backward timestamp')}); "
            "they are judged in the order given, so sort them first, as with sort_index()"
        )
    channels.inspect(values, names, options, report)
    if options.counter:
        values = counter.rates(values, moments)[0]
    if times is not None:
        values, times, _ = on_steps(Merged(values, times, None), options, Report(), table)
    return Series(name, values, times, warnings=[*report.warnings, *report.notes], channels=names)
