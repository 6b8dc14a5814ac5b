"""The options that say how to read an input, and what the reader tells the user."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from salad.core.clock import read_zone
from salad.core.errors import SaladError, choice, flag, whole
from salad.read.cells import times
from salad.read.cells.numbers import MARKS, Missing
from salad.read.delimiters import DELIMITERS
from salad.read.encodings import require_encoding
from salad.read.steps import read_duration
from salad.read.wording import list_option

Name = str | int | None
#: As a key or a value column, these ask for every series. ``all`` yields to one that is so named.
EVERY = ("all", "*")
#: The options that apply only to an input with dates.
NEED_DATES = ("time_format", "date_order", "timezone", "aggregate", "resample", "absent")


@dataclass
class ReadOptions:
    """What files and streams share. None leaves the choice to the reader."""

    prefix: ClassVar[str] = ""  #: of an option, as the user types it
    with_keys: ClassVar[str] = ", for a detector each"  #: how to go on once a key column is named
    choices: ClassVar[dict[str, tuple[str, ...]]] = {
        "delimiter": tuple(DELIMITERS),
        "decimal": tuple(MARKS),
        "date_order": times.ORDERS,
        "aggregate": ("mean", "sum", "median", "min", "max", "first", "last", "count"),
        "absent": ("gap", "zero"),
    }
    least: ClassVar[dict[str, int]] = {"header_row": 0, "table": 1}  #: of whole numbers
    flags: ClassVar[tuple[str, ...]] = ("counter",)

    time_column: Name | list[Name] = None
    value_column: Name | list[Name] = None
    key_column: Name | list[Name] = None
    key: Name = None
    channels: Name | list[Name] = field(default=None, kw_only=True)
    missing: Any = None
    unit: str | None = None
    counter: bool = False
    table: int | None = None
    header_row: int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    timezone: str | None = None
    written_in: str | None = None
    resample: str | bool | None = None
    aggregate: str | None = None
    absent: str | None = None
    silent_after: str | None = None

    def __post_init__(self) -> None:
        self.absent = "zero" if str(self.absent) == "0" else self.absent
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
                read_zone(value, option)
            elif name == "encoding":
                require_encoding(value, option)
            elif name == "time_format":
                times.require_time_format(value, option)
            elif isinstance(value, dict) or (
                name.endswith(("_column", "channels")) and value == []
            ):
                raise SaladError(f"{option} takes a name or a list of them, not {value!r}")
        if self.unit is not None and not isinstance(self.unit, str):
            raise SaladError(f"{self.prefix}unit must be a unit such as ms, not {self.unit!r}")
        if self.timezone is None:
            self.refuse(f"without {self.prefix}timezone, the zone to convert to", "written_in")
        if self.time_format is not None:
            self.refuse(f"with {self.prefix}time_format", "date_order")
        if self.key_column == "none":
            self.refuse(f"with {self.prefix}key_column=none", "key")
        self._check_steps()

    def _check_steps(self) -> None:
        if self.counts_rows:
            self.resample = self.resample or "auto"
            self.refuse(f"with {self.setting('aggregate', 'count')}", "value_column", "unit")
        elif not self.resample:
            self.refuse(f"without {self.prefix}resample", "aggregate")
        if self.fills_zeros:
            self.refuse("where a step with no row counts as 0", "counter", "silent_after")
        if self.resample not in (None, False, True, "auto"):
            read_duration(self.resample, f"{self.prefix}resample", "auto or a step")
        if self.silent_after not in (None, "never"):
            read_duration(self.silent_after, f"{self.prefix}silent_after", "never or a time")

    @property
    def counts_rows(self) -> bool:
        """Whether each row is an event, and the series is their number in each step."""
        return self.aggregate == "count"

    @property
    def joins_series(self) -> bool:
        """Whether to pass over a column that turns out to tell series apart."""
        return self.key_column == "none" or self.counts_rows

    @property
    def fills_zeros(self) -> bool:
        return self.absent == "zero" or (self.counts_rows and self.absent is None)

    @property
    def step(self) -> float | None:
        """The seconds that ``resample`` gives, if it gives any."""
        given = self.resample not in (None, False, True, "auto")
        return read_duration(self.resample, "resample") if given else None

    @property
    def watches_for_silence(self) -> bool:
        return self.silent_after != "never" and not self.fills_zeros

    @property
    def patience(self) -> float | None:
        """The seconds that ``silent_after`` gives, if it gives any."""
        given = self.silent_after not in (None, "never")
        return read_duration(self.silent_after, "silent_after") if given else None

    def setting(self, name: str, value: object) -> str:
        """An option with a value, as the user would type it."""
        if isinstance(value, list):
            return list_option(self.prefix + name, value)
        return f"{self.prefix}{name}={str(value).lower() if isinstance(value, bool) else value}"

    @property
    def how_to_count(self) -> str:
        """The advice for an input that may be a log of events."""
        count, step = self.setting("aggregate", "count"), self.setting("resample", "1h")
        return f"if each row is an event, {count} counts the rows in each step, such as {step}"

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
class Learnt:
    """What the input has shown of its form. The names are part of a stream's stored format."""

    header: list[str] | None = None
    above: str = ""  #: the text above the header
    date_order: str | None = None
    decimal: str | None = None  #: once a cell has left no doubt
    units: dict[Hashable, str] = field(default_factory=dict)  #: of each series
    channels: list[str] | None = field(default=None, kw_only=True)  #: in their order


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
