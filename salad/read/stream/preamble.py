"""The lines before a stream's first point: titles, details of the export, and the header."""

from salad.core.errors import SaladError
from salad.read import cells, column_names, delimiters, header
from salad.read.header import Row
from salad.read.options import ReadOptions
from salad.read.stream.faults import Say
from salad.read.wording import quoted

_REPORTED = 3  # skipped lines; the rest are counted


class Preamble:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.lines: dict[int, str] = {}
        self.faults: dict[int, str] = {}  #: why lines with a number in them were no points

    @property
    def fault(self) -> str:
        return next((f"line {at}: {fault}" for at, fault in reversed(self.faults.items())), "")

    def hold(self, number: int, line: str, fault: str = "") -> None:
        self.lines[number] = line[:100_000]
        if fault:
            self.faults[number] = fault
        if len(self.lines) > max(header.TOP, self.options.header_row or 0):
            raise self.no_point(f"none of the first {header.TOP} lines")

    @property
    def header_is_known(self) -> bool:
        return any(map(column_names.is_known, self.lines.values()))

    def no_point(self, lines: str, fix: str = "") -> SaladError:
        way = self.fault or fix or "see `salad stream --help`"
        return SaladError(f"{lines} of the input holds a point; {way}")

    def delimiter(self, line: str) -> str:
        if self.options.delimiter:
            return self.options.delimiter
        last = list(self.lines.values())[-1:]
        for name in ("tab", "semicolon", "pipe", "comma"):
            widths = {len(delimiters.split_line(text, name)) for text in (*last, line)}
            if len(widths) == 1 and min(widths) > 1 and (last or name != "comma"):
                return name
        if last and delimiters.declared(first := next(iter(self.lines.values()))):
            last = [first]
        return delimiters.guess([*last, line], self.options.decimal)

    def may_end_at(self, row: Row, delimiter: str) -> bool:
        """Whether a row may be the first point: it has a number, or says that it has none."""
        if not header.is_wordy(row):
            return not header.is_comment(row)
        if not any(
            cell.strip("-") and cell.lower() in self.options.no_reading.words for cell in row
        ):
            return False
        last = list(self.lines.values())[-1:]
        return all(len(delimiters.split_line(line, delimiter)) == len(row) for line in last) and (
            bool(last) or len(row) == 1
        )

    def header_of(self, row: Row, delimiter: str) -> tuple[int, Row] | None:
        """The line that names the cells of this row, with its number."""
        rows = {at: delimiters.split_line(line, delimiter) for at, line in self.lines.items()}
        if (at := self.options.header_row) is not None:
            return (at, rows[at]) if at in rows else None
        width = max(map(len, (row, *rows.values())))
        above = {at: each + [""] * (width - len(each)) for at, each in rows.items()}
        kinds = {i: kind for i, cell in enumerate(row) if (kind := cells.kind(cell)) in header.DATA}
        if not (found := header.choose_header(above, kinds)):
            return None
        titles = rows[found[0]]
        if any(map(column_names.is_known, titles)):
            return found[0], titles
        if found[0] in self.faults and header.is_data(above[found[0]], kinds):
            return None
        # Name,J. Doe / Address,1 Elm St / Account,1234: pairs of a word and a detail
        pairs = len(rows.get(found[0] - 1, ())) == len(titles) == 2 and set(kinds) == {1}
        fits = len(titles) == len(row) or 1 < len(titles) >= len(row) > 1 < len(kinds)
        return (found[0], titles) if fits and not pairs else None

    def require_no_lost_points(self, row: Row, delimiter: str, named: bool) -> None:
        """Lines like this first point, that could not be read, leave its columns in doubt."""
        rows = (delimiters.split_line(self.lines[at], delimiter) for at in self.faults)
        alike = [each for each in rows if len(each) == len(row)]
        if len(alike) > 1 - named or any(
            cells.kind(each[0]) == cells.kind(row[0]) for each in alike
        ):
            raise SaladError(f"the lines before it are in doubt; {self.fault}, or header_row")

    def release(self, header_at: int | None, say: Say) -> None:
        skipped = [(at, line) for at, line in self.lines.items() if at != header_at]
        for at, line in skipped[:_REPORTED]:
            say(
                "warning",
                f"line {at} skipped: it is neither a point nor the header: {quoted(line)}",
            )
        if len(skipped) > _REPORTED:
            say(
                "warning",
                f"{len(skipped)} lines skipped in all above the first point (header_row=)",
            )
        self.lines = {}
