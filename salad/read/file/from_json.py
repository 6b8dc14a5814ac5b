"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

from salad.core.errors import SaladError
from salad.read.file.column import Grid, from_rows
from salad.read.json_rows import AROUND, Record, rows_of
from salad.read.limits import require_shape

_BETWEEN = re.compile(rf"\s+|{AROUND}")


def read_json(text: str) -> Grid:
    """A column for each field. Rows count the records from 1."""
    columns: dict[str, list[str]] = {}
    count = 0
    for count, record in enumerate(_records(text), 1):
        for name, cell in record.items():
            column = columns.setdefault(name, [])
            column += [""] * (count - 1 - len(column))
            column.append("" if cell is None else str(cell).encode(errors="replace").decode())
        require_shape(count, len(columns))
    if not columns:
        raise SaladError("it is JSON that holds no records")
    padded = (column + [""] * (count - len(column)) for column in columns.values())
    grid = from_rows(zip(*padded, strict=True))
    for each, name in zip(grid.columns, columns, strict=True):
        each.name = name
    return grid


def _records(text: str) -> Iterator[Record]:
    for document in _documents(text):
        yield from rows_of(document)


def _documents(text: str) -> Iterator[Any]:
    decoder, at = json.JSONDecoder(), 0
    while True:
        while skipped := _BETWEEN.match(text, at):
            at = skipped.end()
        if at == len(text):
            return
        try:
            document, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise SaladError(f"it is not valid JSON: {error}") from None
        yield document
