"""Lines of CSV or JSON as points."""

import json
import re
from typing import Any

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read import delimiters, header
from salad.read.channels import with_channels
from salad.read.errors import BadLine
from salad.read.json_rows import AROUND, Record, rows_of
from salad.read.limits import LIMITS
from salad.read.options import EVERY, Learnt, ReadOptions, as_list
from salad.read.stream.faults import Faults
from salad.read.stream.layout import Layout, text_of
from salad.read.stream.lines import LONGEST
from salad.read.stream.points import Point, PointReader
from salad.read.stream.preamble import Preamble
from salad.read.wording import counted, listed, quoted

_UNVOUCHED = "{} has neither a time nor a field called value; if it is a point, set value_column"
_INDENTED = re.compile(r'\s+("[^"]*":|\{$)')
_SHAPE = "set delimiter, header_row or table"
_ONE_FORM = (
    "a stream is CSV, or JSON with a whole record on each line; dataset=csv reads other JSON"
)


class Parser:
    """The first good point fixes the layout. Bad lines go to ``faults``.

    ``learnt`` is what an earlier run saw, and is kept up to date. ``keyed`` is false if that run
    judged the input as one series.
    """

    def __init__(
        self, options: ReadOptions, faults: Faults, learnt: Learnt, keyed: bool = True
    ) -> None:
        self.options, self.faults, self.learnt, self.keyed = options, faults, learnt, keyed
        self.layout: Layout | None = None
        self._preamble, self._tables = Preamble(options), header.Tables()
        self.points = PointReader(options, faults, learnt)
        self._delimiter: str | None = None  # stays None for JSON
        self._fields: set[str] = set()  # of JSON: those that are read, or were reported
        self._opened = False  # whether the last line only opened a JSON document
        self._mark = ""  # at which the fast path splits a line; empty while that is closed

    def parse(self, line: str) -> list[Point]:
        """The points in a line: none in a header or a bad line, several in a wide one."""
        if self.points.held and line.strip():
            return self.points.release() + self.parse(line)
        self.faults.line += 1
        try:
            try:
                return self._parse(line)
            except BadLine as error:
                self.faults.skip(error)
                return []
        except SaladError as error:
            raise SaladError(f"line {self.faults.line}: {error}") from None

    def _parse(self, line: str) -> list[Point]:
        if len(line) > LONGEST:
            raise BadLine(f"it is past the limit of {LONGEST:,} characters", _ONE_FORM)
        if self._mark and (layout := self.layout) and '"' not in line and line[:1] != "#":
            row = line.split(self._mark)  # the fast path
            if len(row) == len(layout.header) and row[layout.roles.values[0]].strip():
                return self.points.read(row, line, layout)
        text = line.strip(" \ufeff\x1a")
        is_json = self.layout is not None and self._delimiter is None
        if re.match(AROUND, text) and (is_json or self._is_remark(text)):
            return []
        if self.layout is None:
            if self._opened and _INDENTED.match(line):
                raise SaladError(f"the JSON is spread over several lines; {_ONE_FORM}")
            self._opened = text in ("{", "[")
        if text.lstrip().startswith(("{", "[{", "[[")):
            return self._from_json(text, line)
        return self._from_csv(text, line)

    def _is_remark(self, text: str) -> bool:
        """In CSV, a line with ``#`` may be the header, and one with ``//`` a path as its key."""
        return text.startswith("```") or (self.layout is None and text.startswith("// "))

    def finish(self) -> None:
        """At the end of the input."""
        if self.points.held:
            self.faults.say(
                "note", "the last line has no time; it is taken for a total and skipped"
            )
        if self.layout is not None:
            self.layout.check()
        if not self.points.count and self.layout is not None and self.points.wanted:
            raise SaladError(f"no line of the input has key={self.points.wanted}")
        if self._tables.number < (self.options.table or 1):
            raise SaladError(f"the input has only {counted(self._tables.number, 'table')}")
        if not self.points.count and (self.faults.causes or len(self._preamble.lines) > 1):
            raise self._preamble.no_point("no line", next(iter(self.faults.causes), ""))
        self.faults.finish(self.points.count)

    def _from_csv(self, text: str, line: str) -> list[Point]:
        blank = not text.strip().strip(",;|\t ")
        if self.layout is not None and self._delimiter is None and not blank:
            raise BadLine(f"it is not a JSON object: {quoted(text)}", _ONE_FORM)
        delimiter = self._delimiter if self.layout else self._preamble.delimiter(text)
        row = [] if blank else delimiters.split_line(text, str(delimiter))
        row = [text] if header.is_comment([text]) else row
        if len(row) > LIMITS["columns"]:
            raise BadLine(f"it is past the limit of {LIMITS['columns']:,} columns", _SHAPE)
        if not self._is_in_table(row, text) or not row:
            return []
        if self.layout is None:
            self._delimiter = self.points.values.delimiter = delimiter
            return self._first_from_csv(row, text, line)
        if header.is_comment(row) or (len(row) > 1 and not any(row)):
            return []
        return self.points.read(self._fitted(row, text, self.layout), line, self.layout)

    def _is_in_table(self, row: header.Row, text: str) -> bool:
        """Whether a row belongs to the table that is wanted."""
        tables, wanted, before = self._tables, self.options.table or 1, self._tables.number
        if not tables.is_settled or not any(row) or header.is_comment(row):
            tables.begins(row)
        if tables.number > before == wanted and self.layout is not None:
            news = f"another table begins: {quoted(text)}"
            if self.options.table is None:
                raise SaladError(f"{news}; set table=1 to end here, or table=2 to read it")
            self.faults.say("note", f"line {self.faults.line}: {news}; the rest is not read")
        self._mark = ""
        if tables.number == wanted and tables.is_settled and self.layout and self._delimiter:
            self._mark = (
                "\0" if self._delimiter == "space" else delimiters.DELIMITERS[self._delimiter]
            )
        if tables.number < wanted:
            if tables.is_settled:
                self._preamble.lines.clear()
            elif row:
                self._preamble.hold(self.faults.line, text)
        return tables.number == wanted or (self.layout is None and self.options.table is None)

    def _first_from_csv(self, row: header.Row, text: str, line: str) -> list[Point]:
        preamble, given = self._preamble, self.options.header_row
        if not any(row) and preamble.lines and not preamble.header_is_known:
            return []  # an empty row between a title and the header
        if self.faults.line <= (given or 0) or (
            given is None and not preamble.may_end_at(row, str(self._delimiter))
        ):
            preamble.hold(self.faults.line, text)
            return []
        at, titles = preamble.header_of(row, str(self._delimiter)) or (None, [""] * len(row))
        if at is None and len(self.learnt.header or ()) == len(row):
            titles = self.learnt.header or titles
        if at and len(row) > 1 and header.total_word(row) and (row[len(titles) :] or not row[0]):
            self.faults.say("note", f"line {self.faults.line} is a total, and is skipped")
            return []
        if any(row[len(titles) :]) and not self.options.counts_rows:
            raise _wrong_width(row, len(titles), text)
        short, row = len(row) < len(titles), (row + [""] * len(titles))[: len(titles)]
        above = "\n".join(preamble.lines.values()) if at else self.learnt.above
        try:
            options = self._as_before() if titles == self.learnt.header else self.options
            layout = Layout(titles, row, options, above, self.keyed)
            if not any(titles) and not layout.is_vouched_for:
                raise SaladError(_UNVOUCHED.format(quoted(text)))
        except SaladError as error:
            if short:
                raise BadLine(f"it has too few fields: {quoted(text)}", _SHAPE) from None
            if any(titles):
                raise
            preamble.hold(self.faults.line, text, str(error))
            return []
        if not any(titles) or (layout.roles.guessed and not layout.roles.time.used):
            preamble.require_no_lost_points(row, str(self._delimiter), any(titles))
        self.points.probe(row, layout)
        self.learnt.header, self.learnt.above = (
            titles,
            above[-2000:] if layout.roles.time.origin else "",
        )
        preamble.release(at, self.faults.say)
        return self._begin(row, line, layout)

    def _as_before(self) -> ReadOptions:
        """The options, with the channels that an earlier run has found."""
        stored: Any = self.learnt.channels
        named = stored and set(stored) <= set(self.learnt.header or stored)
        return with_channels(self.options, stored) if named else self.options

    def _begin(self, row: list[Any], line: str, layout: Layout) -> list[Point]:
        if layout.channels is not None:
            if self.learnt.channels:
                layout.keep_channels(self.learnt.channels, getattr(self.options, "checkpoint", ""))
            self.learnt.channels = list(layout.channels)
        layout.announce(self.points.is_dated(row, layout), self.faults.say)
        self.layout = layout
        return self.points.read(row, line, layout)

    def _fitted(self, row: header.Row, text: str, layout: Layout) -> header.Row:
        width = len(layout.header)
        spills = any(row[width:]) and not self.options.counts_rows  # a log's message may
        if len(row) < layout.needed or spills:
            log = not self.options.counts_rows and any(c.kind == "text" for c in layout.unused)
            raise _wrong_width(row, width, text, f"; {self.options.how_to_count}" * log)
        return (row + [""] * width)[:width]

    def _from_json(self, text: str, line: str) -> list[Point]:
        try:
            document = json.loads(text)
        except (ValueError, RecursionError):
            raise BadLine(f"it is not valid JSON: {quoted(text)}", _ONE_FORM) from None
        if self.layout is not None and self._delimiter is not None:
            raise BadLine(f"it is JSON, and the lines before it are CSV: {quoted(text)}", _ONE_FORM)
        points: list[Point] = []
        flat = text.count("{") == 1 and "[" not in text
        for record in [document] if flat else rows_of(document):
            try:
                points += self._from_record(record, "" if points else line)
            except BadLine as error:
                self.faults.skip(error)
        return points

    def _from_record(self, record: Record, line: str) -> list[Point]:
        if (layout := self.layout) is None:
            self.options.refuse("to JSON Lines", "delimiter", "header_row", "table")
            titles = list(record)[: LIMITS["columns"]]
            self._delimiter = self.points.values.delimiter = None
            try:
                if not titles:
                    raise SaladError("it has no fields")
                options, late = self._channels_of(record)
                titles += late
                cells = [text_of(record.get(name)) for name in titles]
                layout = Layout(titles, cells, options, "", self.keyed)
                if not layout.is_vouched_for:
                    raise SaladError(_UNVOUCHED.format(quoted(record)))
            except SaladError as error:
                fix = "set time_column" if self.options.counts_rows else "set value_column"
                fix = fix if self.options.channels is None else "set channels"
                raise BadLine(str(error), fix) from None
            if late:
                absent = f"it has no field {listed([*map(quoted, late)])}"
                self.faults.say(
                    "warning", f"line {self.faults.line}: {absent}; it counts as missing"
                )
            self._fields = set(titles)
        if self.options.channels in EVERY and not record.keys() <= self._fields:
            self._note_new_fields(record)
        row = [record.get(name) for name in layout.header]
        if not any(layout.header[at] in record for at in layout.roles.values):
            name = quoted(layout.header[layout.roles.values[0]])
            raise BadLine(f"it has no field {name}", f"set {layout.option}")
        for at in layout.keys:
            if type(row[at]) not in (str, int):
                name = quoted(layout.header[at])
                raise BadLine(
                    f"it has no text or whole number in the field {name}", "set key_column"
                )
        if self.layout is not None:
            return self.points.read(row, line, layout)
        self.points.probe(row, layout)
        self._preamble.release(None, self.faults.say)
        return self._begin(row, line, layout)

    def _channels_of(self, record: Record) -> tuple[ReadOptions, list[str]]:
        """The options for a first record, and the known channels that it lacks: they may be late.

        After a restart, a record that lacks some fields and has new ones is of other channels.
        """
        options, stored = self.options, self.learnt.channels
        wanted = stored or ([] if options.channels in EVERY else as_list(options.channels))
        fields = {names.plain(name) for name in record}
        late = [n for n in wanted if isinstance(n, str) and names.plain(n) not in fields]
        if stored and late and options.channels in EVERY:
            cells = [*map(text_of, record.values())]
            found = Layout(list(record), cells, options, "", self.keyed).channels
            if not set(found or ()) <= set(stored):
                return options, []
        return self._as_before(), late if len(late) < len(wanted) else []

    def _note_new_fields(self, record: Record) -> None:
        new = [name for name in record if name not in self._fields]
        numeric = [name for name in new if type(record[name]) in (int, float)]
        if len(self._fields) < 2 * LIMITS["columns"] and numeric:
            self._fields.update(numeric)
            self.faults.say(
                "warning",
                f"line {self.faults.line}: the field {listed([*map(quoted, numeric)])} is not "
                "judged, as the first line lacks it; to have it, list all fields in channels=[...]",
            )


def _wrong_width(row: header.Row, width: int, text: str, advice: str = "") -> BadLine:
    problem = f"it has {counted(len(row), 'field')}, not {width}: {quoted(text)}"
    return BadLine(problem, _SHAPE + advice)
