"""Any supported file as named columns of text."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.data.files.decoding import read_bytes
from salad.data.files.delimited import read_delimited
from salad.data.files.grid import Grid
from salad.data.files.layout import find_table
from salad.data.files.options import Options, Report
from salad.data.files.typed import read_parquet, read_workbook


def load_table(path: StrPath, options: Options, report: Report) -> Grid:
    """The rows of data, in columns that carry their header's names."""
    content = read_bytes(Path(path).expanduser())
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise SaladError("it is an old .xls workbook, or has a password; save it as xlsx or CSV")
    if content.startswith(b"PAR1"):
        text_only = ("encoding", "delimiter", "header_row", "blank_rows", "sheet")
        options.refuse("to a Parquet file", *text_only)
        grid = read_parquet(content)
        if not grid.columns or not len(grid.columns[0]):
            raise SaladError("it has no rows of data")
        return grid
    if content.startswith(b"PK\x03\x04"):
        options.refuse("to a workbook", "encoding", "delimiter")
        grid = read_workbook(content, options, report)
    else:
        options.refuse("to a text file", "sheet")
        grid = read_delimited(content, options, report)
    return Grid(find_table(grid, options, report), grid.delimiter)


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
