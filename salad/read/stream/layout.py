"""The columns of a stream: chosen on its first point, and checked against those that follow."""

import math
from typing import Any

import numpy as np

from salad.core.channels import Channels, require_same_channels
from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read import keys, roles
from salad.read.cells import numbers
from salad.read.channels import require_wide
from salad.read.header import Row
from salad.read.options import EVERY, NEED_DATES, ReadOptions
from salad.read.sample import SAMPLE, Sample
from salad.read.stream.faults import Say

_BACKWARD = 10  # first steps that show the newest line to come first


class Layout:
    """Raises :class:`SaladError` if the row cannot be a first point. ``keyed``: look for keys."""

    def __init__(
        self, header: Row, row: Row, options: ReadOptions, above: str, keyed: bool
    ) -> None:
        self.header, self.options, self.above = header, options, above
        self.first = self._samples([row])
        require_wide(self.first, options, "a file of that form is read by dataset=csv")
        self.keys = keys.key_columns(self.first, options) if keyed or options.key_column else []
        self.roles = roles.assign(self.first, self.keys, options, above, "none")
        used = (*self.keys, *self.roles.time.used, *self.roles.values)
        self.needed = max(used) + 1  #: the fewest cells that a row must have
        self.unused = self.roles.unused
        #: Each value column, with its name if it is one of several series.
        self.values = [(at, self.roles.series_name(at)) for at in self.roles.values]
        self.channels: Channels | None = None
        if self.roles.joint:
            self.channels = Channels(self.roles.channel_names(self.roles.values))
        self._rows: list[Row] = []  # the first of the first key, with their moments
        self._moments: list[float] = []
        self._key: str | None = None
        self._last = math.nan
        # Text that has been the same so far.
        self._steady = [c for c in self.unused if c.kind == "text" and not c.means(names.REMARK)]
        if options.joins_series:
            self._steady = []

    def keep_channels(self, stored: list[str], checkpoint: object) -> None:
        """Take the channels in an earlier run's order, or refuse the input if it has others."""
        assert self.channels is not None
        require_same_channels(checkpoint, sorted(stored), sorted(self.channels))
        self.values = [self.values[self.channels.place(name)] for name in stored]
        self.channels = Channels(stored)

    def _samples(self, rows: list[Row]) -> list[Sample]:
        return [Sample(i, name, [row[i] for row in rows]) for i, name in enumerate(self.header)]

    @property
    def option(self) -> str:
        """The option that names the columns of values."""
        return "channels" if self.roles.joint else "value_column"

    @property
    def is_vouched_for(self) -> bool:
        """Whether a line with no header above it is surely a point."""
        alone = not self.unused and not any(self.header)
        alone |= self.roles.joint and any(self.header)  # the fields of JSON
        return bool(self.roles.time.used) or not self.roles.guessed or alone

    def announce(self, dated: bool, say: Say) -> None:
        """Refuse the options that this input has no use for, and say what was chosen."""
        options, time = self.options, [self.first[at] for at in self.roles.time.columns]
        counts = bool(time) and not dated and time[0].kind == "number"
        if counts or not (time or dated):
            hint = "; if its numbers are dates, set time_format=s or excel" * counts
            options.refuse(f"as the input has no dates{hint}", *NEED_DATES)
        if not self.keys and options.key not in EVERY:
            options.refuse("as no column holds keys; name one as key_column", "key")
        if counts and time[0].numbers.max(initial=0) > 1:
            say(
                "note",
                "the time is taken as a counter; if it is a date, set time_format=s or excel",
            )
        line = ",".join(column.cells[0] for column in self.first)
        leads = not any(self.header) and self.roles.time.columns == [0]
        if leads and "point" in numbers.readings(line):
            say("note", f"{line} is read as a time and a value; if not, set delimiter=none")
        by_name = [self.first[at] for at in self.keys if not self.first[at].means(names.KEY)]
        if by_name and options.key_column is None and options.key is None:
            titles = self.roles.titles(column.index for column in by_name)
            say("note", f"one detector for each {titles}; for one in all, set key_column=none")
        if marks := self.roles.about_marks(options):
            say("note", marks)
        if siblings := self.roles.about_siblings(options):
            say("warning", siblings)
        unused = [column for column in self.unused if column.name or column.cells[0]]
        if unused or (self.roles.guessed and any(self.header)):
            words = not self.keys and any(column.kind == "text" for column in unused)
            hint = "; for one detector per series, set key_column" * words
            say("note", self.roles.describe(options) + hint)

    def watch(self, row: list[Any], key: str | None, moment: float) -> bool:
        """Stop if this row shows the choice to be wrong. False once no row could."""
        if not self._rows:
            self._key = key
        if key != self._key:
            return True
        for column in self._steady:
            if (cell := text_of(row[column.index])) != column.cells[0]:
                self._steady = [other for other in self._steady if other is not column]
                if moment <= self._last:
                    raise self._unnamed_key(column, [column.cells[0], cell])
        self._last = moment
        if len(self._rows) < SAMPLE:
            self._rows.append([*map(text_of, row)])
            self._moments.append(moment)
            if len(self._rows) in (2, 4, 16, 64, SAMPLE):
                self.check()
        return len(self._rows) < SAMPLE or bool(self._steady)

    def check(self) -> None:
        """Choose again, on the rows so far."""
        moments = np.array(self._moments)
        if len(moments) > _BACKWARD and (np.diff(moments) < 0).all():
            raise SaladError(
                "the newest line comes first; read it with dataset=csv, or set time_column=none "
                "to judge the lines in this order"
            )
        if not self.unused or len(self._rows) < 2:
            return
        samples = self._samples(self._rows)
        for column in (samples[unused.index] for unused in self.unused):
            found, codes = np.unique(column.cells, return_inverse=True)
            separates = keys.separates(codes, moments, column.kind == "text")
            if separates and not self.options.joins_series:
                raise self._unnamed_key(column, found.tolist())
            if column.kind == "date" and not self.roles.time.used and not self.options.time_column:
                raise SaladError(f"column {column.title} holds dates after all; set time_column")
        if self.roles.guessed:
            again = roles.assign(samples, self.keys, self.options, self.above, "none").values
            if not set(again) <= {*self.roles.values, *self.roles.marks}:
                raise SaladError(
                    f"the first line showed values in {self.roles.titles(self.roles.values)}, and "
                    f"later ones in {self.roles.titles(again)}; set {self.option}"
                )

    def _unnamed_key(self, column: Sample, found: list[str]) -> SaladError:
        return keys.unnamed_key(column.title, column.index + 1, found, self.options)


def text_of(cell: Any) -> str:
    """A cell of CSV or JSON as trimmed text."""
    return "" if cell is None else str(cell).strip()
