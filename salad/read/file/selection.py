"""From a table to the columns of each series that the options ask for."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import header, keys, roles
from salad.read.cells.times import COUNT, MIDNIGHT
from salad.read.file.column import Column, Grid
from salad.read.file.merging import Extent
from salad.read.file.number_column import read_counts
from salad.read.file.options import Options
from salad.read.file.time_column import read_times
from salad.read.limits import require_within
from salad.read.options import EVERY, Report, as_list
from salad.read.roles import Roles
from salad.read.time_roles import When
from salad.read.wording import JOINT, listed, quoted


@dataclass
class Part:
    """The cells of one series."""

    name: str
    value: Column
    time: Column | None
    shift: Floats | None  #: microseconds to add to each time
    label: Column | None
    others: list[Column]
    delimiter: str
    report: Report
    table: Extent | None  #: only where absent steps count as 0, and there are other keys


def select(table: Grid, options: Options, report: Report) -> tuple[list[Part], bool]:
    """The series, and whether the options ask for several, however many there are."""
    columns = {column.index: column for column in table.columns}
    samples = [column.sample() for column in table.columns]
    key_at = keys.key_columns(samples, options)
    titles = [column.name for column in table.columns]
    across = bool(header.dates_across(titles))
    groups, several = _groups([columns[at] for at in key_at], across, options, report)
    if groups[0][1] is not None:
        # Where each key has the same columns, the rows of the longest series show them best.
        longest = max((rows for _, rows in groups if rows is not None), key=len)
        samples = [column.sample(longest, of_all=several) for column in table.columns]
    label = options.label_column or ("none" if options.events is not None else None)
    found = roles.assign(samples, key_at, options, table.above, label)
    wide = roles.wants_every_column(titles, options) or len(as_list(options.value_column)) > 1
    unused = [
        at for at in columns if at not in {*found.time.used, *found.values, found.label, *key_at}
    ]
    parts, extent = [], None
    if options.fills_zeros and key_at and not found.across:
        extent = _extent(columns, key_at, found.time, options) if groups[0][1] is not None else None
    for key, rows in groups:
        own = columns if rows is None else {at: c.take(rows) for at, c in columns.items()}
        for at in found.values[: 1 if found.across else None]:
            name = " ".join(filter(None, [key, (own[at].name or str(at + 1)) if wide else ""]))
            part = Part(
                name,
                own[at],
                *time_cells(found.time, own, options),
                None if found.label is None else own[found.label],
                [own[other] for other in unused],
                table.delimiter,
                report.copy(),
                extent,
            )
            _describe(part, found, own, wide, options.counts_rows)
            parts.append(_unfolded(part, found.across, own) if found.across else part)
    return parts, several or wide


def _extent(
    columns: dict[int, Column], key_at: list[int], when: When, options: Options
) -> Extent | None:
    time, shift = time_cells(when, columns, options)
    try:
        times = None if time is None else read_times(time, options, Report(), shift)
    except SaladError:  # the series that has the fault reports it
        return None
    count = len(_joined([columns[at] for at in key_at], JOINT).cells.unique())
    return None if times is None else Extent(times.dropna(), count)


def _groups(
    columns: list[Column], across: bool, options: Options, report: Report
) -> tuple[list[tuple[str, Ints | None]], bool]:
    """Each wanted key with its rows; None for all rows. And whether every key is wanted."""
    wanted = None if options.key is None else str(options.key)
    if not columns:
        if wanted not in EVERY:
            options.refuse("as no column holds keys; name one as dataset.key_column", "key")
        return [("", None)], wanted in EVERY
    coded = _joined(columns, JOINT).cells.dictionary_encode()
    found, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    if wanted in EVERY and wanted not in found:
        rows = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
        return list(zip(found, rows, strict=True)), True
    if wanted is None and len(found) == 1:
        return [("", None)], False
    if wanted is None and options.key_column is None and not across:
        if len(found) > len(codes) / 3:  # so many keys name rows, not series
            return [("", None)], False
        if options.merges_rows:
            report.warnings.append(
                f"the series in column {columns[0].title} are merged; dataset.key=all judges each"
            )
            return [("", None)], False
    fitting = [key for key in found if key == wanted] or [
        key for key in found if wanted and keys.has_part(key, wanted)
    ]
    titles, shown = " and ".join(c.title for c in columns), [*map(quoted, fitting or found[:1000])]
    if wanted is None:
        raise SaladError(
            f"column {titles} holds several series ({listed(shown)}); set dataset.key to one of "
            "them, or dataset.key=all to judge each; dataset.key_column=none joins them"
        )
    if len(fitting) != 1:
        raise SaladError(f"set dataset.key to all, or a series in column {titles}: {listed(shown)}")
    own = np.flatnonzero(codes == found.index(fitting[0]))
    report.notes.append(f"the {len(own):,} of {len(codes):,} rows with the key {fitting[0]!r}")
    return [("", own)], False


def time_cells(
    when: When, columns: dict[int, Column], options: Options
) -> tuple[Column | None, Floats | None]:
    """The text of each row's time, and the microseconds to add to it."""
    shift = None
    for at, size, first in when.counts:
        digits = replace(
            columns[at], cells=pc.replace_substring_regex(columns[at].cells, COUNT, r"\1")
        )
        shift = (read_counts(digits, options) - first) * size + (0 if shift is None else shift)
    if when.origin:
        return _filled(columns[when.used[0]], when.origin), shift
    return _joined([columns[at] for at in when.columns], when.glue) if when.columns else None, shift


def _filled(column: Column, text: str) -> Column:
    return replace(column, cells=pa.repeat(pa.scalar(text, column.cells.type), len(column)))


def _joined(parts: list[Column], glue: str) -> Column:
    if len(parts) == 1:
        return parts[0]
    first = pc.replace_substring_regex(parts[0].cells, MIDNIGHT, "")
    rest = (part.cells for part in parts[1:])
    text = pc.binary_join_element_wise(first, *rest, pa.scalar(glue, first.type))
    return replace(parts[0], cells=pc.utf8_trim_whitespace(text))


def _unfolded(part: Part, across: dict[int, int | None], columns: dict[int, Column]) -> Part:
    """One row for each cell of a table whose header holds times, read along its rows."""
    rows, width = len(part.value), len(across)
    require_within("rows", rows * width)
    row_of, slot_of = np.divmod(np.arange(rows * width), width)
    cells = pa.concat_arrays([columns[at].cells for at in across]).take(slot_of * rows + row_of)
    titles = f"{part.value.name} to {columns[max(across)].name}"
    value = replace(part.value.take(row_of), cells=cells, name=titles)
    if part.time is None:
        dates = pa.array([columns[at].name for at in across], cells.type)
        time, shift = replace(value, cells=dates.take(slot_of)), None
    else:
        time, shift = part.time.take(row_of), np.array(list(across.values()), float)[slot_of]
    # The columns of a 25th hour are empty on all days but one.
    kept = value.filled() | (True if shift is None else shift - shift[0] < 86_400e6)
    return replace(
        part,
        value=value.take(kept),
        time=time.take(kept),
        shift=None if shift is None else shift[kept],
        others=[column.take(row_of[kept]) for column in part.others],
    )


def _describe(
    part: Part, found: Roles, columns: dict[int, Column], wide: bool, events: bool
) -> None:
    times = " and ".join(columns[at].title for at in found.time.used)
    titles = listed([columns[at].title for at in found.values], 6)
    text = f"values from {'each of' if wide else 'column'} {titles}, "
    if events:
        text = "each row is an event, "
    if found.across:
        text = (
            f"one series along the columns {part.value.title} to {columns[found.values[-1]].title}"
            " (dataset.value_column), "
        )
        times = " and ".join(filter(None, [times, "the header"]))
    text += f"time from {times}" if times else "no time column"
    text += f", labels from {part.label.title}" if part.label else ", no label column"
    if part.others:
        text += f"; not used: {listed([column.title for column in part.others], 6)}"
    part.report.notes.append(text)
    if not part.label and (binary := next(filter(Column.is_binary, part.others[:20]), None)):
        part.report.notes.append(
            f"if column {binary.title} holds labels, set dataset.label_column={binary.index + 1}"
        )
