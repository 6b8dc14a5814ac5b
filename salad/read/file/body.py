"""Find the table in a grid: the header, and the titles, totals and other tables around it."""

from dataclasses import replace

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Bools, Ints
from salad.read import cells, header
from salad.read import column_names as names
from salad.read.file.column import Grid
from salad.read.file.options import Options
from salad.read.options import Report
from salad.read.wording import counted, listed, quoted

_FIGURE = r"^[^\pL]*[0-9]"  # a cell that starts as a number or a date does
_SHOWN = 4  # rows of data after a line of words that tell whether a table has begun


def find_table(grid: Grid, options: Options, report: Report) -> Grid:
    """The named columns, with the rows of data alone."""
    filled = np.zeros(len(grid.widths), bool)
    for column in grid.columns:
        filled |= column.filled()
    if not filled.any():
        raise SaladError("it is empty")
    if options.header_row is not None and options.header_row > len(filled):
        raise SaladError(f"dataset.header_row={options.header_row} is past the last row")
    comment = grid.columns[0].matches(header.COMMENT)
    used = _choose_table(grid, filled, comment, options, report)
    if options.header_row is None:
        at, start = _find_header(grid, used, report)
    else:
        at, start = options.header_row - 1 if options.header_row else None, options.header_row
    titles = [""] * len(grid.columns) if at is None else grid.row(at)
    above = "\n".join(grid.columns[0][row] for row in used[used < start][-header.TOP :])
    used = used[used >= start]
    if comment[used].any():
        _note_skipped(grid, used[comment[used]].tolist(), "of comments", report)
        used = used[~comment[used]]
    if any(titles) and "text" in map(cells.kind, titles):
        used = _without_repeated_header(grid, titles, used, report)
    used = _without_totals(grid, titles, used, report)
    if not len(used):
        raise SaladError("it has no rows of data below its header")
    if not options.counts_rows:  # a log's messages may hold the delimiter
        _require_even_rows(grid, at, used, options)
    columns = [
        replace(column, name=name)
        for column, name in zip(grid.columns, titles, strict=True)
        if name or column.filled()[used].any()
    ]
    if len(columns) == 1:
        if at is None and not filled[:start].any():  # a first value may be "" too
            start = int(np.argmax(grid.widths == 1)) if (grid.widths[:start] == 1).any() else start
        used = _with_blanks(grid, filled, start, used, options, report)
    else:
        options.refuse("to a table of several columns", "blank_rows")
    return Grid([column.take(used) for column in columns], grid.delimiter, above=above)


def _choose_table(
    grid: Grid, filled: Bools, comment: Bools, options: Options, report: Report
) -> Ints:
    """The rows that are not blank, of the table that the options name or the first with times."""
    used, headers = np.flatnonzero(filled), _headers(grid, filled, comment)
    data = np.flatnonzero(filled & ~comment)
    # What lies between one table's last row and the next one's header belongs to the next.
    edges = [_last_before(grid, data, at) + 1 for at in list(headers)[1:]]
    tables = np.split(used, used.searchsorted(edges))
    if (options.table or 1) > len(tables):
        raise SaladError(f"dataset.table={options.table}: it has {counted(len(tables), 'table')}")
    if len(tables) == 1:
        return used
    if options.table or options.header_row:
        number = options.table or int(np.searchsorted(edges, options.header_row or 0)) + 1
    else:
        timed = (n for n, rows in enumerate(tables, 1) if _has_times(grid, rows))
        number = next(timed, 1 + int(np.argmax([len(rows) for rows in tables])))
    shown = [f"{n} ({quoted(','.join(row))})" for n, row in enumerate(headers.values(), 1)]
    report.notes.append(
        f"table {number} of {len(tables)}; for another, set dataset.table to one of: "
        + listed(shown)
    )
    return tables[number - 1]


def _headers(grid: Grid, filled: Bools, comment: Bools) -> dict[int, header.Row]:
    """The header of each table, by its row; the first table's counts as row 0."""
    found: dict[int, header.Row] = {0: []}
    inner = slice(int((filled & ~comment).argmax()), len(filled) - int(filled[::-1].argmax()))
    if (filled & ~comment)[inner].all():
        return found
    words = filled.copy()
    for column in grid.columns[:50]:
        words &= comment | ~column.matches(_FIGURE)
    near = np.append(0, np.flatnonzero(words)[:2000])[:, None] + np.arange(-2, 2 * _SHOWN)
    tables = header.Tables()
    for at in np.unique(near.clip(0, len(filled) - 1)).tolist():
        if tables.begins(grid.row(at)):
            found[at] = []
        found[next(reversed(found))] = tables.header
    return found


def _last_before(grid: Grid, data: Ints, at: int) -> int:
    earlier = map(int, data[data < at][::-1])
    return next(row for row in earlier if not header.is_wordy(grid.row(row)))


def _has_times(grid: Grid, rows: Ints) -> bool:
    top = [grid.row(at) for at in rows[:20]]
    names_in = (cell for row in top if not header.is_comment(row) for cell in row)
    dated = any(column.take(rows).kind() == "date" for column in grid.columns[:50])
    return dated or any(map(names.hints_at_time, names_in))


def _find_header(grid: Grid, used: Ints, report: Report) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of data; both from 0."""
    top = used[: header.TOP]
    lower = used[len(top) // 2 :: 1 + len(used) // 2000]
    kinds = {
        c.index: kind for c in grid.columns[:50] if (kind := c.take(lower).kind()) in header.DATA
    }
    if not kinds:
        wide = [at for at in top[:20] if sum(map(bool, grid.row(at))) > 1] or [top[0]]
        return int(wide[0]), int(wide[0]) + 1
    above: dict[int, header.Row] = {}
    for first in top.tolist():
        row = grid.row(first)
        if header.is_data(row, kinds):
            break
        above[first] = row
    else:
        first += 1
    if not (found := header.choose_header(above, kinds)):
        start = next((at for at, row in above.items() if header.is_broken_data(row, kinds)), first)
        _note_skipped(grid, [at for at in above if at < start], "above the data", report)
        return None, start
    _note_skipped(grid, [at for at in above if at < found[0]], "above the header", report)
    _note_skipped(grid, [at for at in above if found[0] < at < found[1]], "of units", report)
    return found


def _note_skipped(grid: Grid, rows: list[int], what: str, report: Report) -> None:
    if rows:
        first = quoted(" ".join(filter(None, grid.row(rows[0]))))
        option = " (dataset.header_row)" * (what != "of comments")
        report.notes.append(
            f"skipped {counted(len(rows), 'row')} {what}, from row {rows[0] + 1}: {first}{option}"
        )


def _without_totals(grid: Grid, titles: header.Row, used: Ints, report: Report) -> Ints:
    """Totals come first or last, and remarks last."""
    for end, rest in ((-1, slice(-1)), (0, slice(1, None))):
        for _ in range(header.TOP):
            if len(used) < 2 or not (what := _no_data(grid, titles, used, end)):
                break
            report.notes.append(f"skipped row {used[end] + 1}, {what}")
            used = used[rest]
    return used


def _no_data(grid: Grid, titles: header.Row, used: Ints, end: int) -> str | None:
    """What the first or last row is, if it is not data."""
    row, near = grid.row(used[end]), used[-41:-1] if end else used[1:41]
    if (word := header.total_word(row)) and not any(word in grid.row(at) for at in near):
        return f"a {'footer' if end else 'total'}: {quoted(word)}"
    if not end or len(near) < header.FEWEST_BEFORE_TOTAL:
        return None
    text, before = quoted(" ".join(filter(None, row))), [c.take(near) for c in grid.columns[:50]]
    clocks = [c for c in before if c.kind() == "date" or names.hints_at_time(titles[c.index])]
    if sum(map(bool, row)) == 1 and cells.kind(row[0]) == "text" and clocks and len(before) > 1:
        return f"a footer: {text}"
    if clocks and all(not row[column.index] and column.filled().all() for column in clocks):
        return f"which has no time and is taken for a total: {text}"
    return None


def _without_repeated_header(grid: Grid, titles: list[str], used: Ints, report: Report) -> Ints:
    """Files that were joined end to end bring their header again."""
    same = used
    for column, name in zip(grid.columns, titles, strict=True):
        same = same[column.take(same).equals(name)]
    if len(same):
        again = counted(len(same), "repeat")
        report.notes.append(f"skipped {again} of the header, the first at row {same[0] + 1}")
    return used[~np.isin(used, same)]


def _require_even_rows(grid: Grid, at: int | None, used: Ints, options: Options) -> None:
    """A row with a cell too many has a delimiter inside a number, or is two rows run together."""
    if grid.delimiter == "typed":
        return
    widths = grid.widths[used]
    usual = int(np.bincount(widths).argmax() if at is None else grid.widths[at])
    model = grid.row(int(used[(widths == usual).argmax()]) if at is None else at)
    last = max(index for index, cell in enumerate(model) if cell)
    for column in grid.columns[last + 1 :]:
        if (bad := (widths > usual) & column.filled()[used]).any():
            row = used[bad.argmax()]
            text = quoted(" | ".join(grid.row(row)[: grid.widths[row]]))
            log = bool(bad.sum() > 1) and cells.kind(grid.row(row)[grid.widths[row] - 1]) == "text"
            raise SaladError(
                f"row {row + 1} has {grid.widths[row]} cells where the table has {usual}: {text}; "
                "quote a cell that holds the delimiter, or set dataset.delimiter or "
                "dataset.header_row" + f"; {options.how_to_count}" * log
            )


def _with_blanks(
    grid: Grid, filled: Bools, start: int, used: Ints, options: Options, report: Report
) -> Ints:
    """In a single column, a quoted empty cell is a missing value, but a blank line may be none."""
    rows = np.arange(start, used[-1] + 1)
    rows = rows[~filled[rows] | np.isin(rows, used)]
    if options.blank_rows == "missing":
        return rows
    blank = ~filled[rows] & (grid.widths[rows] != 1)
    inner = rows[blank & (rows > used[0])]
    if len(inner) and options.blank_rows is None:
        report.warnings.append(
            f"skipped {counted(len(inner), 'blank row')} between the values, the first at "
            f"row {inner[0] + 1}; if they are missing values, set dataset.blank_rows=missing"
        )
    after = np.arange(used[-1] + 1, len(filled))
    return np.append(rows[~blank], after[~filled[after] & (grid.widths[after] == 1)])
