"""A column of text as numbers. The whole column decides on its decimal mark and its unit."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.read.cells import numbers, units
from salad.read.file.column import Column
from salad.read.file.options import Options
from salad.read.options import ReadOptions, Report, as_list
from salad.read.wording import counted, listed, quoted

_WORDS = 0.9  # past this share of them, words are no gaps in a column of numbers
_SETTLE = "set dataset.decimal=point or dataset.decimal=comma"


def read_values(column: Column, delimiter: str, options: ReadOptions, report: Report) -> Floats:
    """NaN where a cell is empty, infinite or stands for no reading."""
    values = _read(column, delimiter, options, report)
    missing = np.isnan(values)
    if missing.all():
        raise SaladError(f"column {column.title} holds no values")
    if missing.any():
        report.warnings.append(
            f"{counted(int(missing.sum()), 'missing value')}, the first at "
            f"{column.cite(int(missing.argmax()))}; such rows are kept and raise no alarm"
        )
    return values


def read_counts(column: Column, options: ReadOptions) -> Floats:
    """The numbers of a column that counts time."""
    words = [word for word in as_list(options.missing) if not numbers.readings(str(word))]
    return _read(column, "typed", Options(missing=words), Report())


def _read(column: Column, delimiter: str, options: ReadOptions, report: Report) -> Floats:
    present = ~column.missing(options.no_reading.words)
    column = column.take(present)
    found = _read_plain(column, options) if delimiter in ("comma", "typed") else None
    if found is None:
        found = _read_written(column, delimiter, options, report)
    values = np.full(len(present), np.nan)
    values[present] = np.where(np.isfinite(found), found, np.nan)
    return values


def _read_plain(column: Column, options: ReadOptions) -> Floats | None:
    """The fast path: numbers as programs write them."""
    try:
        column.cells[:100].cast(pa.float64())  # failing on every cell would be slow
        return None if options.decimal == "comma" else _floats(column.cells, options)
    except pa.ArrowInvalid:
        return None


def _read_written(column: Column, delimiter: str, options: ReadOptions, report: Report) -> Floats:
    odd = ~column.matches(numbers.PLAIN)
    text, written = _taken_apart(column, odd)
    fits = {mark: text.matches(pattern) for mark, pattern in numbers.PATTERNS.items()}
    words = ~(fits["point"] | fits["comma"])
    if words.mean() > _WORDS:
        column.reject(words, f"is not a number, like most in its column; {options.how_to_count}")
    column.reject_unless_missing(words, "is not a number", options)
    mark = options.decimal or _decimal_mark(text, fits, delimiter, report)
    source = "dataset.decimal says" if options.decimal else "other cells have"
    problem = f"is not a number with a decimal {mark}, as {source}"
    column.reject_unless_missing(~fits[mark], problem, options)
    digits = text.cells
    if text.matches(numbers.GROUPS[mark]).any():
        digits = pc.replace_substring_regex(digits, numbers.GROUPS[mark], "")
    if mark == "comma":
        digits = pc.replace_substring(digits, ",", ".")
    found = _floats(digits, options)
    if written:
        _convert(found, column, odd, written, options, report)
    return found


def _floats(digits: pa.Array, options: ReadOptions) -> Floats:
    return without_codes(np.array(digits.cast(pa.float64())), options)


def without_codes(values: Floats, options: ReadOptions) -> Floats:
    """Put NaN in place of the numbers that stand for no reading."""
    for code in options.no_reading.numbers:
        values[np.isclose(values, code, rtol=numbers.NEAR, atol=0)] = np.nan
    return values


def _taken_apart(column: Column, odd: Bools) -> tuple[Column, list[numbers.Written]]:
    """The digits of every cell, and the parts of those that hold more. Each is read once."""
    if not odd.any():
        return column, []
    coded = column.take(odd).cells.dictionary_encode()
    distinct = [numbers.take_apart(cell) for cell in coded.dictionary.to_pylist()]
    digits = pa.array([each.digits for each in distinct], column.cells.type).take(coded.indices)
    text = replace(column, cells=pc.replace_with_mask(column.cells, pa.array(odd), digits))
    return text, [distinct[code] for code in coded.indices.to_numpy().data]


def _convert(
    values: Floats,
    column: Column,
    odd: Bools,
    written: list[numbers.Written],
    options: ReadOptions,
    report: Report,
) -> None:
    """In place, to the unit that the option or the first cell has."""
    at = np.flatnonzero(odd)
    if bounds := [i for i, each in enumerate(written) if each.bound]:
        values[at[bounds]] *= [written[i].share for i in bounds]
        report.notes.append(
            f"only a limit in {counted(len(bounds), 'cell')}, the first at "
            f"{column.cite(at[bounds[0]])}, read as {values[at[bounds[0]]]:g}"
        )
    codes = {"": 0}
    unit_of = np.zeros(len(values), np.int32)
    unit_of[at] = [codes.setdefault(each.unit, len(codes)) for each in written]
    if len(codes) == 1:
        return
    shown = list(codes)[1:]
    target = options.unit or units.series_unit(shown[0], column.name)
    ways = [units.conversion(unit, target, options.unit is not None) for unit in codes]
    factor, summand = np.array([way or (np.nan, 0.0) for way in ways])[unit_of].T
    stray = np.isnan(factor) & ~np.isnan(values) & ((unit_of > 0) | (values != 0))
    problem = "has another unit than the other cells; dataset.unit=none ignores units"
    most = 2 * stray.sum() > len(stray) and options.unit is None
    column.reject_unless_missing(~stray if most else stray, problem, options)
    values[:] = values * np.nan_to_num(factor, nan=1.0) + summand
    if shown == [target]:
        report.notes.append(f"values are in {quoted(target)}")
    elif target != "none":
        goal = quoted(target) if target else "plain numbers"
        report.notes.append(f"{listed([*map(quoted, shown)])} converted to {goal} (dataset.unit)")


def _decimal_mark(text: Column, fits: dict[str, Bools], delimiter: str, report: Report) -> str:
    only = {"point": fits["point"] & ~fits["comma"], "comma": fits["comma"] & ~fits["point"]}
    mark = max(only, key=lambda mark: only[mark].sum())
    if only[mark].any():
        if mark == "comma":
            report.notes.append(f"a decimal comma, as in {text.cite(int(only[mark].argmax()))}")
        return mark
    # Every cell is whole, or like 1,234: it could be a thousand or one.
    points, commas = text.matches(r"\."), text.matches(",")
    marked = points | commas
    if not marked.any() or (delimiter in ("comma", "typed") and not commas.any()):
        return "point"
    doubt = f"{text.cite(int(marked.argmax()))} may hold a decimal mark or a thousands separator"
    if commas.any() and not points.any() and delimiter == "comma":
        mark, reading = "point", "thousands"
    elif points.all() or (commas.all() and delimiter == "semicolon"):
        # A wrong choice scales every value alike, which moves no alarm.
        mark, reading = "point" if points.all() else "comma", "decimals"
    else:
        raise SaladError(f"{doubt}, and no cell tells which; {_SETTLE}")
    report.warnings.append(f"{doubt}; read as {reading}; to be sure, {_SETTLE}")
    return mark
