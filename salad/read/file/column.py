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
from salad.read.cells import numbers
from salad.read.limits import require_shape
from salad.read.options import ReadOptions, as_list
from salad.read.sample import SAMPLE, Sample, commonest_kind
from salad.read.wording import counted, quoted, title

_BATCH = 500  # rows at a time: few enough that the garbage collector has little to walk
_FIRST_BATCH, _BATCH_CELLS = 20, 50_000  # a wide table takes fewer rows at a time
_SPREAD = 40  # cells, from top to bottom, that tell what a column holds
_BIT = r"^([01](\.0*)?)?$"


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
        return title(self.name, self.index)

    def take(self, which: Ints | Bools) -> Self:
        if which.dtype == bool and which.all():
            return self
        at = np.flatnonzero(which) if which.dtype == bool else which
        if len(at) > 1 and at[-1] - at[0] == len(at) - 1 and (np.diff(at) == 1).all():  # no copy
            span = slice(int(at[0]), int(at[-1]) + 1)
            return replace(self, cells=self.cells[span], rows=self.rows[span])
        return replace(self, cells=self.cells.take(at), rows=self.rows[at])

    def matches(self, pattern: str) -> Bools:
        return flags(pc.match_substring_regex(self.cells, pattern))

    def equals(self, text: str) -> Bools:
        return flags(pc.equal(self.cells, text))

    def filled(self) -> Bools:
        return ~self.equals("")

    def missing(self, words: frozenset[str] = numbers.MISSING) -> Bools:
        return flags(pc.is_in(pc.utf8_lower(self.cells), pa.array(sorted(words))))

    def is_binary(self) -> bool:
        if not self.take(np.arange(min(len(self), SAMPLE))).matches(_BIT).all():
            return False
        return bool(self.matches(_BIT).all() and self.matches("^0").any())

    def kind(self) -> str:
        """What most cells hold, by :func:`salad.read.cells.kind`."""
        spread = self.take(np.arange(0, len(self), 1 + len(self) // 2000))
        if (absent := spread.missing()).all():
            spread, absent = self, self.missing()
        present = np.flatnonzero(~absent)
        return commonest_kind(
            spread.cells.take(present[:: max(1, len(present) // _SPREAD)]).to_pylist()
        )

    def sample(self, rows: Ints | None = None, of_all: bool = False) -> Sample:
        """The first of these rows, and what all of them hold; ``of_all``: what the column holds."""
        own = self if rows is None else self.take(rows)
        whole = self if of_all else own
        leading = own.cells[:SAMPLE].to_pylist()
        return Sample(self.index, self.name, leading, whole.kind(), True, whole.is_binary())

    def cite(self, at: int) -> str:
        return f"row {self.rows[at]}, column {self.title}: {quoted(self[at])}"

    def reject(self, bad: Bools, problem: str) -> None:
        """Stop at the first bad cell, if there is one."""
        if count := int(bad.sum()):
            more = f" ({counted(count, 'such cell')})" if count > 1 else ""
            raise SaladError(f"{self.cite(int(bad.argmax()))}{more} {problem}")

    def reject_unless_missing(self, bad: Bools, problem: str, options: ReadOptions) -> None:
        """The same, with the option that makes such cells missing values."""
        if bad.any():
            found = [*as_list(options.missing), *self.take(bad).cells.unique()[:6].to_pylist()]
            option = options.setting("missing", [str(each) for each in found])
            self.reject(bad, f"{problem}; if it stands for no reading, set {option}")


@dataclass
class Grid:
    columns: list[Column]
    #: A key of ``DELIMITERS``, or ``typed`` where the file stores numbers as numbers.
    delimiter: str = "typed"
    #: How many cells each row had in the file; 0 for an empty line.
    widths: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    above: str = ""  #: the text above the header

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
    rows, size = iter(rows), _FIRST_BATCH
    while batch := list(islice(rows, size)):
        before = len(widths)
        widths += map(len, batch)
        require_shape(len(widths), max(len(chunks), *widths[before:]))
        size = max(_FIRST_BATCH, min(_BATCH, _BATCH_CELLS // max(1, *widths[before:])))
        across = list(zip_longest(*batch, fillvalue=""))
        across += [("",) * len(batch)] * (len(chunks) - len(across))
        while len(chunks) < len(across):
            chunks.append([pa.repeat("", before).cast(pa.large_string())])
        for chunk, part in zip(chunks, across, strict=True):
            chunk.append(pa.array(part, pa.large_string()))
    numbers = np.arange(1, len(widths) + 1)
    columns = [Column(trimmed(pa.concat_arrays(c)), numbers, i) for i, c in enumerate(chunks)]
    return Grid(columns, delimiter, np.array(widths, np.int64))
