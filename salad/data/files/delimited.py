"""CSV and its relatives."""

import csv
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

import numpy as np

from salad.core.errors import SaladError
from salad.data.files import cells, delimiters
from salad.data.files.decoding import open_text
from salad.data.files.grid import Grid, from_rows
from salad.data.files.limits import LIMITS, require_within
from salad.data.files.options import Options, Report

_SAMPLE = 400  # lines from which the delimiter is guessed


def read_delimited(content: bytes, options: Options, report: Report) -> Grid:
    require_within("rows", content.count(b"\n"))  # before any of them is parsed
    lines = _lines(open_text(content, options.encoding, report))
    head = list(islice(lines, _SAMPLE))
    if head and head[0].lstrip().startswith(('{"', "[{", "<?xml", "<html", "<!DOCTYPE")):
        raise SaladError(
            "it is JSON, XML or HTML; save it as CSV (`salad stream` reads JSON Lines)"
        )
    delimiter = options.delimiter or delimiters.guess(head, options.decimal)
    if head and delimiters.declared(head[0]):
        head[0] = "\n"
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
