"""What is known of a column when its role is decided."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.read import cells, wording
from salad.read import column_names as names
from salad.read.cells import numbers, times
from salad.read.options import Name

SAMPLE = 300  #: leading rows that the roles are decided on


@dataclass(eq=False)
class Sample:
    """A column's name and first cells. What only looking ahead can tell is optional."""

    index: int
    name: str
    cells: list[str]
    kind: str = ""  #: what most cells hold, by :func:`salad.read.cells.kind`
    complete: bool = False  #: the whole column was seen, so one that is empty stays so
    binary: bool = False  #: the whole column is 0 or 1

    def __post_init__(self) -> None:
        self.kind = self.kind or commonest_kind(self.cells[:: 1 + len(self.cells) // 40])

    @property
    def title(self) -> str:
        return wording.title(self.name, self.index)

    def means(self, role: re.Pattern[str]) -> bool:
        return names.means(role, self.name)

    def share(self, pattern: str) -> float:
        return sum(bool(re.search(pattern, cell)) for cell in self.cells) / len(self.cells)

    @cached_property
    def numbers(self) -> Floats:
        found = np.array([next(iter(x.values())) for x in map(numbers.readings, self.cells) if x])
        return found[np.abs(found) < 1e300]

    @cached_property
    def counts(self) -> list[int]:
        """The cells as numbers of hours or intervals; empty unless all are."""
        found = [re.match(times.COUNT, cell) for cell in self.cells if cell]
        return [int(each[1]) for each in found if each] if all(found) else []

    @property
    def is_flag(self) -> bool:
        """Whether it holds only 0 and 1, as far as it has been seen."""
        return self.binary if self.complete else self.share(r"^[01](\.0*)?$") == 1

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and self.share(r"^[0-9]*(\.0)?$") == 1


def commonest_kind(sample: list[str]) -> str:
    kinds = [kind for kind in map(cells.kind, sample) if kind != "missing"]
    return max(("date", "number", "clock", "text"), key=kinds.count) if kinds else "missing"


def named(columns: list[Sample], name: Name, option: str) -> Sample:
    """The column that an option gives by name or number."""
    by_index = {column.index: column for column in columns}
    titles = [by_index[i].name if i in by_index else "" for i in range(max(by_index) + 1)]
    index = names.find(titles, name, option)
    if index not in by_index:
        raise SaladError(f"{option}={name} names a column that is empty")
    return by_index[index]


def require_one(found: list[Sample], what: str, option: str, extra: str = "") -> None:
    if len(found) > 1:
        titles = wording.listed([column.title for column in found])
        raise SaladError(
            f"several columns may hold the {what}; set {option} to one of: {titles}{extra}"
        )
