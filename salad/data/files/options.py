"""The keys of conf/dataset/csv.yaml, and what the reader tells the user."""

from dataclasses import dataclass, field
from typing import Any

from salad.core.errors import SaladError, choice, flag, whole
from salad.data.files import stamps
from salad.data.files.cells import MARKS
from salad.data.files.delimiters import DELIMITERS

Name = str | int | None
_CHOICES = {
    "delimiter": tuple(DELIMITERS),
    "decimal": tuple(MARKS),
    "date_order": stamps.ORDERS,
    "blank_rows": ("skip", "missing"),
    "order": ("keep", "sort", "refuse"),
    "repeats": ("keep", "first", "last", "mean", "sum", "refuse"),
    "aggregate": ("mean", "sum", "median", "min", "max", "first", "last"),
}
_LEAST = {"header_row": 0, "period": 1, "b": 1, "tolerance": 0, "estimate_rows": 12}


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the reader."""

    time_column: Name | list[Name] = None
    value_column: Name = None
    label_column: Name = None
    key_column: Name = None
    key: Name = None
    events: str | None = None
    sheet: Name = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    blank_rows: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    timezone: str | None = None
    written_in: str | None = None
    order: str | None = None
    repeats: str | None = None
    resample: str | bool | None = None
    aggregate: str | None = None
    by_row: bool = False
    period: int | None = None
    b: int | None = None
    tolerance: int | None = None
    estimate_rows: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            option = f"dataset.{name}"
            if value is None:
                continue
            if name in _CHOICES:
                choice(option, value, _CHOICES[name])
            elif name in _LEAST:
                whole(option, value, _LEAST[name])
            elif name in ("timezone", "written_in"):
                stamps.read_zone(value, option)
            elif name == "time_format":
                stamps.require_time_format(value, option)
        flag("dataset.by_row", self.by_row)
        if not self.resample:
            self.refuse("without dataset.resample", "aggregate")
        else:
            self.refuse("with dataset.resample, which merges by dataset.aggregate", "repeats")
        if self.timezone is None:
            self.refuse("without dataset.timezone, the zone to convert to", "written_in")
        if self.key_column is None:
            self.refuse("without dataset.key_column", "key")
        if self.time_format is not None:
            self.refuse("with dataset.time_format", "date_order")
        if self.period is not None:
            self.refuse("when dataset.period is given", "estimate_rows")
        if self.events is not None and self.label_column != "none":
            self.refuse("with dataset.events: give the labels in one way", "label_column")

    def refuse(self, where: str, *names: str) -> None:
        """Stop if one of these options was given."""
        for name in names:
            value: Any = getattr(self, name)
            if value is not None and value is not False:
                raise SaladError(f"dataset.{name} does not apply {where}")


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)  #: what was assumed
    warnings: list[str] = field(default_factory=list)  #: what is wrong, or in doubt
