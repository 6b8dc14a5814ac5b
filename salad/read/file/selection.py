"""From a table to the columns of each series that the options ask for."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import header, keys, roles
from salad.read.cells.times import COUNT, MIDNIGHT
from salad.read.channels import naming_columns, with_channels
from salad.read.file.channels import Channel, aligned, chosen
from salad.read.file.column import Column, Grid
from salad.read.file.merging import Extent
from salad.read.file.number_column import read_counts
from salad.read.file.options import Options
from salad.read.file.ordering import seconds
from salad.read.file.time_column import read_times
from salad.read.limits import require_within
from salad.read.options import EVERY, Report
from salad.read.roles import Roles
from salad.read.time_roles import When
from salad.read.wording import JOINT, counted, listed, quoted


@dataclass
class Part:
    """The cells of one series."""

    name: str
    value: Column  #: with channels, any one with a cell for each row
    time: Column | None
    shift: Floats | None  #: microseconds to add to each time
    label: Column | None
    others: list[Column]
    delimiter: str
    report: Report
    table: Extent | None  #: only where absent steps count as 0, and there are other keys
    channels: dict[str, Channel] = field(default_factory=dict)

    @property
    def is_long(self) -> bool:
        """Whether its channels come from a table with one value a row."""
        return any(not isinstance(channel.rows, slice) for channel in self.channels.values())


def select(table: Grid, options: Options, report: Report) -> tuple[list[Part], bool]:
    """The series, and whether the options ask for several, however many there are."""
    columns = {column.index: column for column in table.columns}
    samples = [column.sample() for column in table.columns]
    label = options.label_column or ("none" if options.events is not None else None)
    named_at, asked = naming_columns(samples, options, label), options
    options = with_channels(options, None) if named_at else options
    key_at = keys.key_columns([each for each in samples if each.index not in named_at], options)
    across = bool(header.dates_across([column.name for column in table.columns]))
    groups, several = _groups([columns[at] for at in key_at], across, options, report)
    if groups[0][1] is not None:
        # Where each key has the same columns, the rows of the longest series show them best.
        longest = max((rows for _, rows in groups if rows is not None), key=len)
        samples = [column.sample(longest, of_all=several) for column in table.columns]
    found = roles.assign(samples, key_at + named_at, options, table.above, label)
    report.notes += filter(None, [found.describe(options), found.about_marks(options)])
    report.warnings += filter(None, [found.about_siblings(options)] * (not named_at))
    if named_at and found.across:
        raise SaladError("dataset.channels does not apply to a table whose header holds times")
    joint = asked.channels is not None
    has_others = options.fills_zeros and groups[0][1] is not None and not found.across
    parts, extent = [], _extent(columns, found, options) if has_others else None
    for key, rows in groups:
        own = columns if rows is None else {at: c.take(rows) for at, c in columns.items()}
        for at in found.values[: 1 if found.across or joint else None]:
            part = Part(
                " ".join(filter(None, [key, None if joint else found.series_name(at)])),
                own[at],
                *time_cells(found.time, own, options),
                None if found.label is None else own[found.label],
                [own[other.index] for other in found.unused],
                table.delimiter,
                report.copy(),
                extent,
            )
            _note_flags(part)
            if named_at:
                part = _pivoted(part, found, own, named_at, asked)
            elif joint:
                cells = (Channel(own[each]) for each in found.values)
                part.channels = dict(zip(found.channel_names(found.values), cells, strict=True))
            parts.append(_unfolded(part, found, own) if found.across else part)
    return parts, several or (found.several and not joint)


def _extent(columns: dict[int, Column], found: Roles, options: Options) -> Extent | None:
    time, shift = time_cells(found.time, columns, options)
    try:
        times = None if time is None else read_times(time, options, Report(), shift)
    except SaladError:  # the series that has the fault reports it
        return None
    count = len(_joined([columns[at] for at in found.keys], JOINT).cells.unique())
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
    titles = " and ".join(column.title for column in columns)
    if wanted is None:
        raise SaladError(
            f"{keys.several_series(titles, found)}; set dataset.key to one of them, or "
            "dataset.key=all to judge each; dataset.key_column=none joins them"
        )
    if len(fitting := keys.fitting(found, wanted)) != 1:
        shown = listed([*map(quoted, fitting or found[:1000])])
        raise SaladError(f"set dataset.key to all, or a series in column {titles}: {shown}")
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


def _unfolded(part: Part, found: Roles, columns: dict[int, Column]) -> Part:
    """One row for each cell of a table whose header holds times, read along its rows."""
    across = found.across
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
    kept = value.filled() | np.array([at not in found.spare_hours for at in across])[slot_of]
    return replace(
        part,
        value=value.take(kept),
        time=time.take(kept),
        shift=None if shift is None else shift[kept],
        others=[column.take(row_of[kept]) for column in part.others],
    )


def _pivoted(
    part: Part, found: Roles, columns: dict[int, Column], named_at: list[int], options: Options
) -> Part:
    """One row for each time of a long table, with a channel for each name and value column."""
    coded = _joined([columns[at] for at in named_at], JOINT).cells.dictionary_encode()
    names = [name or "unnamed" for name in coded.dictionary.to_pylist()]
    codes = coded.indices.to_numpy()
    each = np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
    cells = {
        JOINT.join(filter(None, [name, found.series_name(at)])): (columns[at], own)
        for name, own in zip(names, each, strict=True)
        for at in found.values
    }
    cells = {name: cells[name] for name in chosen(list(cells), options)}
    used, rows = np.unique(np.concatenate([own for _, own in cells.values()])), codes.astype(int)
    rows[used], firsts = aligned(_moments(part, options)[used], codes[used])
    firsts = used[firsts]
    part.report.notes.append(
        f"{counted(len(cells), 'channel')} named in column {found.titles(named_at)} "
        f"(dataset.channel_column): {listed([*map(quoted, cells)], 6)}"
    )
    return replace(
        part,
        value=part.value.take(firsts),
        time=part.time and part.time.take(firsts),
        shift=None if part.shift is None else part.shift[firsts],
        others=[column.take(firsts) for column in part.others],
        channels={
            name: Channel(column.take(own), rows[own], part.label and part.label.take(own))
            for name, (column, own) in cells.items()
        },
    )


def _moments(part: Part, options: Options) -> Floats:
    """Each cell's time as a number. With no times, a channel's cells count its rows."""
    if part.time is None:
        return np.zeros(len(part.value))
    times = read_times(part.time, options, Report(), part.shift)
    moments = read_counts(part.time, options) if times is None else seconds(times)
    part.time.reject(np.isnan(moments), "is no time, which each row of a long table needs")
    return moments


def _note_flags(part: Part) -> None:
    if not part.label and (binary := next(filter(Column.is_binary, part.others[:20]), None)):
        part.report.notes.append(
            f"if column {binary.title} holds labels, set dataset.label_column={binary.index + 1}"
        )
