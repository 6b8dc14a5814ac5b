"""Any supported file as named columns of text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.read.file.body import find_table
from salad.read.file.column import Grid
from salad.read.file.from_json import read_json
from salad.read.file.from_parquet import read_parquet
from salad.read.file.from_text import read_delimited
from salad.read.file.from_workbook import read_workbook
from salad.read.file.options import Options
from salad.read.file.unpacking import open_text, read_bytes
from salad.read.json_rows import AROUND
from salad.read.options import Report

_OF_SHEETS = ("delimiter", "header_row", "table", "blank_rows", "sheet")
_JSON = re.compile(rf"(?:{AROUND}\n+)*\s*" + r'(\{\s*["}]|\[\s*([{\[\]]|-?[0-9.]+\s*,))')


def load_table(path: StrPath, options: Options, report: Report) -> Grid:
    """The rows of data, in columns that carry their header's names."""
    content = read_bytes(Path(path).expanduser())
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SaladError("it is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if content.startswith(b"PAR1"):
        options.refuse("to a Parquet file", "encoding", *_OF_SHEETS)
        return _require_rows(read_parquet(content))
    if content.startswith(b"PK\x03\x04"):
        options.refuse("to a workbook", "encoding", "delimiter")
        return find_table(read_workbook(content, options, report), options, report)
    options.refuse("to a text file", "sheet")
    text = open_text(content, options.encoding, report)
    start = text.read(1000).lstrip("\ufeff \t\n")
    text.seek(0)
    if start.lower().startswith(("<?xml", "<html", "<!doctype")):
        raise SaladError("it is XML or HTML; export it as CSV or JSON")
    if _JSON.match(start):
        options.refuse("to JSON", *_OF_SHEETS)
        return read_json(text.read().lstrip("\ufeff"))
    return find_table(read_delimited(content, text, options), options, report)


def _require_rows(grid: Grid) -> Grid:
    if not grid.columns or not len(grid.columns[0]):
        raise SaladError("it has no rows of data")
    return grid


def read_table(path: StrPath) -> pd.DataFrame:
    """The trimmed text of every cell, however a spreadsheet saved the file.

    Column names are in lower case, and are the numbers from 1 where the file has none. The index
    is the row in the file, from 1.
    """
    with naming(path):
        columns = load_table(path, Options(), Report()).columns
    table = pd.DataFrame({c.index: c.cells.to_pylist() for c in columns}, index=columns[0].rows)
    return table.set_axis([c.name.lower() or str(c.index + 1) for c in columns], axis="columns")


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Start every error with the file's name."""
    try:
        yield
    except SaladError as error:
        raise SaladError(f"{path}: {error}") from None
