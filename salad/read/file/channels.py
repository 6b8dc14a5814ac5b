"""The channels of a file, from a wide table or a long one, as rows of numbers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.channels import Channels
from salad.core.errors import SaladError
from salad.core.state import Bools, Floats, Ints
from salad.read import keys
from salad.read.file.column import Column
from salad.read.file.labels import read_flags
from salad.read.file.number_column import read_numbers
from salad.read.file.options import Options
from salad.read.limits import require_within
from salad.read.options import EVERY, Report, as_list
from salad.read.suspects import inspect_values
from salad.read.wording import counted, listed, quoted

_SHOWN = 3  # remarks on single channels; a table may have thousands
_SPARSE = 0.5  # with a smaller share of their cells, the channels of a long table are out of step


class Channel(NamedTuple):
    cells: Column
    rows: Ints | slice = slice(None)  #: where its cells go among the rows of the series
    label: Column | None = None  #: in a long table, each cell has its own


def chosen(found: list[str], options: Options) -> list[str]:
    """Those of a long table's channels that the option asks for."""
    if options.channels in EVERY and options.channels not in found:
        return found
    picked = []
    for name in map(str, as_list(options.channels)):
        if len(fitting := keys.fitting(found, name)) != 1:
            fault = "fits several channels" if fitting else "names no channel"
            shown = listed([*map(quoted, fitting or found)])
            raise SaladError(f"dataset.channels={name} {fault}; choose from: {shown}")
        picked += fitting
    return picked


def aligned(moments: Floats, codes: Ints) -> tuple[Ints, Ints]:
    """For the cells of a long table: the row that each goes to, and the first cell of each row.

    A row is a time. A channel's second cell at one time starts a second row of that time.

    >>> [part.tolist() for part in aligned(np.array([2.0, 1, 2, 2]), np.array([0, 1, 1, 1]))]
    [[1, 0, 1, 2], [1, 0, 3]]
    """
    times = np.unique(moments, return_inverse=True)[1]
    repeat = pd.Series(times).groupby([times, codes]).cumcount().to_numpy()
    _, firsts, rows = np.unique(times * (repeat.max() + 1) + repeat, True, True)
    return rows, firsts


def read_rows(
    channels: dict[str, Channel], count: int, delimiter: str, options: Options, report: Report
) -> Floats:
    """Each channel has its own unit. NaN where a cell is absent or stands for no reading."""
    names = Channels(list(channels))
    hint = "the table of channels, with a row for each distinct time,"
    require_within("cells", count * len(names), hint)
    absent = 0.0 if options.fills_zeros and not options.resample else np.nan
    values, remarks = np.full((len(names), count), absent), dict[str, Report]()
    for own, (name, channel) in zip(values, channels.items(), strict=True):
        remarks[name] = Report()
        own[channel.rows] = (
            1
            if options.counts_rows
            else read_numbers(channel.cells, delimiter, options, remarks[name])
        )
    pass_on(remarks, report)
    missing = np.isnan(values)
    if missing.all():
        raise SaladError("no channel holds a value")
    cells = sum(len(channel.cells) for channel in channels.values())
    if options.counts_rows or options.fills_zeros or (options.resample and cells < values.size):
        return values.T
    if cells < _SPARSE * values.size:
        report.warnings.append(
            "most rows lack most channels, as those seldom share a time; a step such as "
            "dataset.resample=1min puts them in the same rows"
        )
    elif missing.any():
        holed = [quoted(names[at]) for at in np.flatnonzero(missing.any(axis=1))]
        report.warnings.append(
            f"{counted(int(missing.sum()), 'missing cell')}, in {listed(holed, _SHOWN)}; a row is "
            "judged on the cells that it has"
        )
    return values.T


def pass_on(remarks: dict[str, Report], report: Report) -> None:
    """Add the first few remarks on single channels to the report, each with its channels."""
    for kind in ("notes", "warnings"):
        owners: dict[str, list[str]] = {}
        for name, own in remarks.items():
            for line in getattr(own, kind):
                owners.setdefault(line, []).append(name)
        lines = [f"{listed(names, _SHOWN)}: {line}" for line, names in owners.items()]
        if len(lines) > _SHOWN:
            lines[_SHOWN:] = [f"and {len(lines) - _SHOWN:,} more {kind} on single channels"]
        getattr(report, kind).extend(lines)


def read_labels(
    channels: dict[str, Channel], count: int, options: Options, report: Report
) -> Bools:
    """The labels of a long table's cells, of the shape (rows, channels)."""
    flags, remarks = np.zeros((count, len(channels)), bool), dict[str, Report]()
    for at, (name, channel) in enumerate(channels.items()):
        if channel.label is not None and len(channel.label):
            remarks[name] = Report()
            flags[channel.rows, at] = read_flags(channel.label, options, remarks[name])
    pass_on(remarks, report)
    return flags


def has_cell(channels: dict[str, Channel], count: int) -> Floats:
    """1 where a channel has a cell in a row, and NaN where it has none."""
    found = np.full((count, len(channels)), np.nan)
    for at, channel in enumerate(channels.values()):
        found[channel.rows, at] = 1
    return found


def inspect(values: Floats, names: list[str] | None, options: Options, report: Report) -> None:
    """Look for counters and for codes of no reading, in a series or in each of its channels."""
    if names is None:
        inspect_values(values, options, report)
        return
    remarks = {name: Report() for name in names}
    for column, own in zip(values.T, remarks.values(), strict=True):
        inspect_values(column, options, own)
    pass_on(remarks, report)
