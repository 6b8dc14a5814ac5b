"""Find the table in a grid: the header, and the titles, units and totals around the data."""

import re
from dataclasses import replace

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Bools, Ints
from salad.data.files import cells, names
from salad.data.files.grid import Column, Grid
from salad.data.files.options import Options, Report

_TOP = 200  # rows in which the header is looked for
_DATA = ("date", "clock", "number")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=+ :]*|[%°$€].{0,2}|[kmg]?(wh?|b|g|m|s|v|a|pa|hz)|units?|utc|y{2,4}\W.*", re.I
)
_FOOTER = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|average|mean|合计|合計)\b.{0,20}|```|\(\d+ rows\)",
    re.I,
)


def find_table(grid: Grid, options: Options, report: Report) -> list[Column]:
    """The named columns, with the rows of data alone."""
    filled = np.zeros(len(grid.widths), bool)
    for column in grid.columns:
        filled |= column.filled()
    used = np.flatnonzero(filled)
    if not len(used):
        raise SaladError("it is empty")
    if options.header_row is None:
        header, start = _find_header(grid, used, report)
    elif options.header_row > len(filled):
        raise SaladError(f"dataset.header_row={options.header_row} is past the last row")
    else:
        header, start = options.header_row - 1 if options.header_row else None, options.header_row
    titles = [""] * len(grid.columns) if header is None else grid.row(header)
    used = _without_footer(grid, used[used >= start], report)
    if any(titles) and "text" in map(cells.kind, titles):
        used = _without_repeated_header(grid, titles, used, report)
    if not len(used):
        raise SaladError("it has no rows of data below its header")
    _require_even_rows(grid, header, used)
    columns = [
        replace(column, name=title)
        for column, title in zip(grid.columns, titles, strict=True)
        if title or column.filled()[used].any()
    ]
    if len(columns) == 1:
        used = _with_blanks(grid, filled, start, used, options, report)
    else:
        options.refuse("to a table of several columns", "blank_rows")
    return [column.take(used) for column in columns]


def _find_header(grid: Grid, used: Ints, report: Report) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of data; both from 0."""
    top = used[:_TOP]
    lower = used[len(top) // 2 :: 1 + len(used) // 2000]
    kinds = {c.index: kind for c in grid.columns[:50] if (kind := c.take(lower).kind()) in _DATA}
    if not kinds:
        wide = [at for at in top[:20] if sum(map(bool, grid.row(at))) > 1] or [top[0]]
        return int(wide[0]), int(wide[0]) + 1
    above: dict[int, list[str]] = {}
    for first in top.tolist():
        row = grid.row(first)
        if _is_data(row, kinds):
            break
        above[first] = row
    else:
        first += 1
    headers = [at for at, row in above.items() if _is_header(row, kinds)]
    if not headers:
        start = next((at for at, row in above.items() if _is_broken_data(row, kinds)), first)
        _note_skipped([at for at in above if at < start], above, "above the data", report)
        return None, start
    header, start = headers[-1], headers[-1] + 1
    if len(headers) > 1 and headers[-2] == header - 1:
        upper, under = above[header - 1], above[header]
        if _is_units(under) or _known(upper) > _known(under):
            header -= 1
            if sum(map(bool, upper)) == 1 and not _is_units(under):
                start -= 1  # in a single column, a word may as well be a broken value
    _note_skipped([at for at in above if at < header], above, "above the header", report)
    _note_skipped([at for at in above if header < at < start], above, "of units", report)
    return header, start


def _matches(row: list[str], kinds: dict[int, str]) -> int:
    return sum(cells.kind(row[index]) == kind for index, kind in kinds.items())


def _spans(row: list[str], kinds: dict[int, str]) -> bool:
    """Whether a row is as wide as the data, unlike a title. An index column may lack a name."""
    return sum(map(bool, row)) > 1 or all(row[index] for index in list(kinds)[-1:])


def _known(row: list[str]) -> int:
    return sum(map(names.is_known, row))


def _is_data(row: list[str], kinds: dict[int, str]) -> bool:
    if row == ["", "0"]:  # how pandas heads a Series that has no name
        return False
    found = {index: cells.kind(row[index]) for index in kinds}
    if any(kind not in (kinds[index], "missing") for index, kind in found.items()):
        return False
    if not _matches(row, kinds):  # all missing, unless it is dashes where units would be
        return all(cells.kind(cell) == "missing" for cell in row) and not _is_units(row)
    return _spans(row, kinds) and not any(names.means(names.TIME, cell) for cell in row)


def _is_broken_data(row: list[str], kinds: dict[int, str]) -> bool:
    """A first row with a bad or an empty cell is still data, so that its fault is reported."""
    dated = any(kind == "date" == cells.kind(row[index]) for index, kind in kinds.items())
    return dated or (_matches(row, kinds) > 0 and _spans(row, kinds))


def _is_units(row: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row)


def _is_header(row: list[str], kinds: dict[int, str]) -> bool:
    if row == ["", "0"]:
        return True
    if any(cells.kind(cell) in ("date", "clock") for cell in row):
        return False
    return (_known(row) > 0 or not _matches(row, kinds)) and _spans(row, kinds)


def _note_skipped(rows: list[int], text: dict[int, list[str]], what: str, report: Report) -> None:
    if rows:
        first = names.quoted(" ".join(filter(None, text[rows[0]])))
        report.notes.append(
            f"skipped {names.counted(len(rows), 'row')} {what}, from row {rows[0] + 1}: {first} "
            "(dataset.header_row)"
        )


def _without_footer(grid: Grid, used: Ints, report: Report) -> Ints:
    while len(used) > 1:
        row = grid.row(used[-1])
        words = [cell for cell in row if _FOOTER.fullmatch(cell)]
        if not words or words[0] in grid.row(used[-2]) or "date" in map(cells.kind, row):
            break
        report.notes.append(f"skipped row {used[-1] + 1}, a footer: {names.quoted(words[0])}")
        used = used[:-1]
    return used


def _without_repeated_header(grid: Grid, titles: list[str], used: Ints, report: Report) -> Ints:
    """Files that were joined end to end bring their header again."""
    same = used
    for column, title in zip(grid.columns, titles, strict=True):
        same = same[column.take(same).equals(title)]
    if len(same):
        again = names.counted(len(same), "repeat")
        report.notes.append(f"skipped {again} of the header, the first at row {same[0] + 1}")
    return used[~np.isin(used, same)]


def _require_even_rows(grid: Grid, header: int | None, used: Ints) -> None:
    """A row with a cell too many has a delimiter inside a number, or is two rows run together."""
    if grid.delimiter == "typed":
        return
    widths = grid.widths[used]
    usual = int(np.bincount(widths).argmax() if header is None else grid.widths[header])
    model = grid.row(int(used[(widths == usual).argmax()]) if header is None else header)
    last = max(index for index, cell in enumerate(model) if cell)
    for column in grid.columns[last + 1 :]:
        if (bad := (widths > usual) & column.filled()[used]).any():
            at = used[bad.argmax()]
            row = names.quoted(" | ".join(grid.row(at)[: grid.widths[at]]))
            raise SaladError(
                f"row {at + 1} has {grid.widths[at]} cells where the table has {usual}: {row}; "
                "quote a cell that holds the delimiter, or set dataset.delimiter or "
                "dataset.header_row"
            )


def _with_blanks(
    grid: Grid, filled: Bools, start: int, used: Ints, options: Options, report: Report
) -> Ints:
    """In a single column, a quoted empty cell is a missing value, but a blank line may be none."""
    rows = np.arange(start, used[-1] + 1)
    if options.blank_rows == "missing":
        return rows
    blank = ~filled[rows] & (grid.widths[rows] != 1)
    inner = rows[blank & (rows > used[0])]
    if len(inner) and options.blank_rows is None:
        report.warnings.append(
            f"skipped {names.counted(len(inner), 'blank row')} between the values, the first at "
            f"row {inner[0] + 1}; if they are missing values, set dataset.blank_rows=missing"
        )
    after = np.arange(used[-1] + 1, len(filled))
    return np.append(rows[~blank], after[~filled[after] & (grid.widths[after] == 1)])
