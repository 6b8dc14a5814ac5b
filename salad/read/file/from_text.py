"""CSV and its relatives."""

import csv
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, TextIO

import numpy as np
import pyarrow as pa

from salad.core.errors import SaladError
from salad.read import cells, delimiters
from salad.read.file.column import Column, Grid, from_rows, trimmed
from salad.read.file.options import Options
from salad.read.limits import LIMITS, require_shape, require_within

_SAMPLE = 400  # lines from which the delimiter is guessed


def read_delimited(content: bytes, text: TextIO, options: Options) -> Grid:
    """``text`` is ``content``, decoded."""
    require_within("rows", content.count(b"\n"))  # before any of them is parsed
    lines = _lines(text)
    head = list(islice(lines, _SAMPLE))
    delimiter = options.delimiter or delimiters.guess(head, options.decimal)
    if head and delimiters.declared(head[0]):
        head[0] = "\n"
    long = len(head) == _SAMPLE and text.encoding.startswith("utf-8")
    if long and (grid := _read_regular(content, head, delimiter)):
        return grid
    reader = delimiters.split_lines(chain(head, lines), delimiter)
    try:
        grid = from_rows(reader, delimiter)
    except csv.Error:
        raise SaladError(
            f"a cell that reaches line {getattr(reader, 'line_num', '?')} is past the limit of "
            f"{csv.field_size_limit():,} characters; is a closing quote missing?"
        ) from None
    if getattr(reader, "line_num", 0) > len(grid.widths):
        _require_no_swallowed_rows(grid)
    return grid


def _read_regular(content: bytes, head: list[str], delimiter: str) -> Grid | None:
    """The fast path: below its first lines, each line is one row, and all rows are as wide."""
    from pyarrow import csv as arrow_csv

    if delimiter in ("space", "none") or any(x in content for x in (b' "', b"\n\n", b"\n\r\n")):
        return None
    try:
        top = from_rows(delimiters.split_lines(head, delimiter), delimiter)
        titles = [str(column.index) for column in top.columns]
        rest = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(use_threads=False, skip_rows=len(head), column_names=titles),
            arrow_csv.ParseOptions(delimiter=delimiters.DELIMITERS[delimiter]),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(titles, pa.large_string())),
        )
    except (csv.Error, pa.ArrowInvalid):
        return None
    count = len(top.widths) + len(rest)
    if len(titles) < 2 or count != content.count(b"\n") + (not content.endswith(b"\n")):
        return None
    require_shape(count, len(titles))
    rows = np.arange(1, count + 1)
    columns = [
        Column(pa.concat_arrays([first.cells, *map(trimmed, later.chunks)]), rows, first.index)
        for first, later in zip(top.columns, rest.columns, strict=True)
    ]
    return Grid(columns, delimiter, np.append(top.widths, np.full(len(rest), len(titles))))


def _lines(text: IO[str]) -> Iterator[str]:
    most, number = LIMITS["characters in a line"], 0
    while line := text.readline(most + 2):
        number += 1
        if len(line) > most:
            require_within("characters in a line", len(line.rstrip("\n")), f"line {number}")
        yield "\n" if line.isspace() else line if number > 1 else line.removeprefix("\ufeff")


def _require_no_swallowed_rows(grid: Grid) -> None:
    """A quoted remark may span lines, but a stray quote takes the rows below it for a remark."""
    for column in grid.columns:
        bad = column.matches("\n")
        for at in np.flatnonzero(bad).tolist():
            rows = [delimiters.split_line(x, grid.delimiter) for x in column[at].split("\n")[1:4]]
            bad[at] = any(
                len(row) >= min(2, len(grid.columns))
                and any(cells.kind(cell) in ("date", "number") for cell in row)
                for row in rows
            )
        column.reject(bad, "opens a quote that takes in the rows below; close or remove it")
