"""The options that say how to read an input, and what the reader tells the user."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from salad.core.errors import SaladError, choice, flag, whole
from salad.read.cells import times
from salad.read.cells.numbers import MARKS, Missing
from salad.read.delimiters import DELIMITERS

Name = str | int | None
#: As a key or a value column, these ask for every series. ``all`` yields to one that is so named.
EVERY = ("all", "*")


@dataclass
class ReadOptions:
    """What files and streams share. None leaves the choice to the reader."""

    prefix: ClassVar[str] = ""  #: of an option, as the user types it
    choices: ClassVar[dict[str, tuple[str, ...]]] = {
        "delimiter": tuple(DELIMITERS),
        "decimal": tuple(MARKS),
        "date_order": times.ORDERS,
    }
    least: ClassVar[dict[str, int]] = {"header_row": 0, "table": 1}  #: of whole numbers
    flags: ClassVar[tuple[str, ...]] = ("counter",)

    time_column: Name | list[Name] = None
    value_column: Name | list[Name] = None
    key_column: Name | list[Name] = None
    key: Name = None
    missing: Any = None
    unit: str | None = None
    counter: bool = False
    table: int | None = None
    header_row: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    timezone: str | None = None
    written_in: str | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            option = self.prefix + name
            if name in self.flags:
                flag(option, value)
            elif value is None:
                continue
            elif name in self.choices:
                choice(option, value, self.choices[name])
            elif name in self.least:
                whole(option, value, self.least[name])
            elif name in ("timezone", "written_in"):
                times.read_zone(value, option)
            elif name == "time_format":
                times.require_time_format(value, option)
            elif isinstance(value, dict) or (name.endswith("_column") and value == []):
                raise SaladError(f"{option} takes a name or a list of them, not {value!r}")
        if self.unit is not None and not isinstance(self.unit, str):
            raise SaladError(f"{self.prefix}unit must be a unit such as ms, not {self.unit!r}")
        if self.timezone is None:
            self.refuse(f"without {self.prefix}timezone, the zone to convert to", "written_in")
        if self.time_format is not None:
            self.refuse(f"with {self.prefix}time_format", "date_order")
        if self.key_column == "none":
            self.refuse(f"with {self.prefix}key_column=none", "key")

    @cached_property
    def no_reading(self) -> Missing:
        return Missing(as_list(self.missing))

    def refuse(self, where: str, *names: str) -> None:
        """Stop if one of these options was given."""
        for name in names:
            value: Any = getattr(self, name)
            if value is not None and value is not False:
                raise SaladError(f"{self.prefix}{name} does not apply {where}")


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)  #: what was assumed
    warnings: list[str] = field(default_factory=list)  #: what is wrong, or in doubt

    def copy(self) -> "Report":
        return Report(list(self.notes), list(self.warnings))


def as_list(option: Any) -> list[Any]:
    """An option that takes one item or several."""
    if isinstance(option, str) or not hasattr(option, "__iter__"):
        return [] if option is None else [option]
    return list(option)
