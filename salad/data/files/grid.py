"""Cells of text, column by column, before any of them has a meaning."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Ints
from salad.data.files import cells, names
from salad.data.files.limits import require_shape

_BATCH = 500  # rows at a time: few enough that the garbage collector has little to walk
_SAMPLE = 40


@dataclass(eq=False)
class Column:
    cells: pa.Array  #: trimmed text, never null
    rows: Ints  #: each cell's row in the file, from 1, as a spreadsheet counts
    index: int = 0
    name: str = ""
    zone: str | None = None  #: a Parquet column's time zone

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, at: int) -> str:
        return str(self.cells[int(at)].as_py())

    @property
    def title(self) -> str:
        return names.title(self.name, self.index)

    def take(self, which: Ints | Bools) -> Self:
        at = np.flatnonzero(which) if which.dtype == bool else which
        return replace(self, cells=self.cells.take(at), rows=self.rows[at])

    def matches(self, pattern: str) -> Bools:
        return flags(pc.match_substring_regex(self.cells, pattern))

    def equals(self, text: str) -> Bools:
        return flags(pc.equal(self.cells, text))

    def filled(self) -> Bools:
        return ~self.equals("")

    def missing(self) -> Bools:
        return flags(pc.is_in(pc.utf8_lower(self.cells), pa.array(sorted(cells.MISSING))))

    def kind(self) -> str:
        """What most cells hold, by :func:`cells.kind`, judged on a sample from top to bottom."""
        present = np.flatnonzero(~self.missing())
        sample = present[:: max(1, len(present) // _SAMPLE)]
        kinds = [cells.kind(cell) for cell in self.cells.take(sample).to_pylist()]
        return max(("date", "number", "clock", "text"), key=kinds.count) if kinds else "missing"

    def cite(self, at: int) -> str:
        return f"row {self.rows[at]}, column {self.title}: {names.quoted(self[at])}"

    def reject(self, bad: Bools, problem: str) -> None:
        """Stop at the first bad cell, if there is one."""
        if count := int(bad.sum()):
            more = f" ({names.counted(count, 'such cell')})" if count > 1 else ""
            raise SaladError(f"{self.cite(int(bad.argmax()))}{more} {problem}")


@dataclass
class Grid:
    columns: list[Column]
    #: A key of ``DELIMITERS``, or ``typed`` where the file stores numbers as numbers.
    delimiter: str = "typed"
    #: How many cells each row had in the file; 0 for an empty line.
    widths: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def row(self, at: int) -> list[str]:
        return [column[at] for column in self.columns]


def flags(mask: pa.Array) -> Bools:
    return np.array(mask.to_numpy(zero_copy_only=False), bool)


def trimmed(text: pa.Array) -> pa.Array:
    return pc.utf8_trim(pc.utf8_trim_whitespace(text), "\ufeff\u200b\u200e\u200f\x1a")


def from_rows(rows: Iterable[Sequence[str]], delimiter: str = "typed") -> Grid:
    """Short rows are padded with empty cells."""
    chunks: list[list[pa.Array]] = []
    widths: list[int] = []
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH if widths else 20)):
        before = len(widths)
        widths += map(len, batch)
        require_shape(len(widths), max(len(chunks), *widths[before:]))
        across = list(zip_longest(*batch, fillvalue=""))
        across += [("",) * len(batch)] * (len(chunks) - len(across))
        while len(chunks) < len(across):
            chunks.append([pa.repeat("", before).cast(pa.large_string())])
        for chunk, part in zip(chunks, across, strict=True):
            chunk.append(pa.array(part, pa.large_string()))
    numbers = np.arange(1, len(widths) + 1)
    columns = [Column(trimmed(pa.concat_arrays(c)), numbers, i) for i, c in enumerate(chunks)]
    return Grid(columns, delimiter, np.array(widths, np.int64))
