"""A collection lists its series, and reads each only when asked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Self

from salad.core.errors import SaladError
from salad.data.series import Series


@dataclass(frozen=True, eq=False)
class Member:
    """One series of a collection. A detector is told none of this."""

    name: str
    source: str  #: the data set within the collection that it comes from
    group: str  #: shared by series that overlap, such as distorted copies of one recording
    read: Callable[[], Series]

    def load(self) -> Series:
        """Read the series, or raise a SaladError that says what is wrong with its file."""
        series = self.read()
        series.name = self.name
        return series


@dataclass
class Collection:
    """The series that are present of a benchmark, or of a user's folder."""

    title: str
    members: list[Member]
    size: int | None = None  #: how many series the whole benchmark has
    credit: str = ""
    notes: list[str] = field(default_factory=list)  #: what a report should say of this copy

    def __iter__(self) -> Iterator[Member]:
        return iter(self.members)

    def __len__(self) -> int:
        return len(self.members)

    def has(self, pattern: str) -> bool:
        return any(_matches(member.name, pattern) for member in self)

    def matching(self, patterns: str | list[str]) -> Self:
        """The members whose name, or its last part, is or matches a pattern such as ``*_NAB_*``."""
        wanted = list(map(str, patterns if isinstance(patterns, list) else [patterns]))
        for pattern in wanted or [""]:
            if not self.has(pattern):
                raise SaladError(
                    f"no series of {self.title} matches {pattern!r}; the {len(self):,} present "
                    f"have names such as {self.members[0].name}"
                )
        kept = [member for member in self if any(_matches(member.name, p) for p in wanted)]
        return replace(self, members=kept)


def _matches(name: str, pattern: str) -> bool:
    names = (name, name.rpartition("/")[2])
    patterns = (pattern, pattern.removesuffix(".csv").removesuffix(".txt"))
    return any(n == p or fnmatchcase(n, p) for n in names for p in patterns)
