"""A column of text as numbers, read by :mod:`salad.read.values` with what all its cells show."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats, Ints
from salad.read.cells import numbers
from salad.read.errors import BadValue
from salad.read.file.column import Column
from salad.read.options import Learnt, ReadOptions, Report, as_list
from salad.read.values import OF_PROGRAMS, OTHER_UNIT, TWO_READINGS, ValueReader
from salad.read.wording import counted, listed, quoted

_WORDS = 0.9  # past this share of them, words are no gaps in a column of numbers


def read_values(column: Column, delimiter: str, options: ReadOptions, report: Report) -> Floats:
    """NaN where a cell is empty, infinite or stands for no reading."""
    if options.counts_rows:
        return np.ones(len(column))
    values = read_numbers(column, delimiter, options, report)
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
    return read_numbers(column, "typed", type(options)(missing=words), Report())


def read_numbers(column: Column, delimiter: str, options: ReadOptions, report: Report) -> Floats:
    present = ~column.missing(options.no_reading.words)
    column = column.take(present)
    found = _read_plain(column, options) if delimiter in OF_PROGRAMS else None
    if found is None:
        found = _read_written(column, ValueReader(options, Learnt(), delimiter), report)
    values = np.full(len(present), np.nan)
    values[present] = np.where(np.isfinite(found), found, np.nan)
    return values


def without_codes(values: Floats, options: ReadOptions) -> Floats:
    """Put NaN in place of the numbers that stand for no reading."""
    for code in options.no_reading.numbers:
        values[np.isclose(values, code, rtol=numbers.NEAR, atol=0)] = np.nan
    return values


def _floats(digits: pa.Array, options: ReadOptions) -> Floats:
    return without_codes(np.array(digits.cast(pa.float64())), options)


def _read_plain(column: Column, options: ReadOptions) -> Floats | None:
    """The fast path: numbers as programs write them."""
    try:
        column.cells[:100].cast(pa.float64())  # failing on every cell would be slow
        return None if options.decimal == "comma" else _floats(column.cells, options)
    except pa.ArrowInvalid:
        return None


def _read_written(column: Column, reader: ValueReader, report: Report) -> Floats:
    text, forms, form_of = _taken_apart(column)
    fits = {mark: text.matches(pattern) for mark, pattern in numbers.PATTERNS.items()}
    words = ~(fits["point"] | fits["comma"])
    reader.has_numbers = not words.any() or words.mean() <= _WORDS
    _reject(column, words, reader, {})
    mark = reader.learnt.decimal = reader.options.decimal or _mark(text, fits, reader, report)
    _reject(column, ~fits[mark], reader, {other: 0.0 for other in fits if other != mark})
    digits = text.cells
    if text.matches(numbers.GROUPS[mark]).any():
        digits = pc.replace_substring_regex(digits, numbers.GROUPS[mark], "")
    if mark == "comma":
        digits = pc.replace_substring(digits, ",", ".")
    values = _floats(digits, reader.options)
    return _scaled(values, column, forms, form_of, reader, report) if forms[1:] else values


def _taken_apart(column: Column) -> tuple[Column, list[numbers.Written], Ints]:
    """The digits of every cell; the forms that the cells have around those; and each cell's."""
    odd, form_of = ~column.matches(numbers.PLAIN), np.zeros(len(column), np.int64)
    if not odd.any():
        return column, [numbers.BARE], form_of
    coded = column.take(odd).cells.dictionary_encode()
    distinct = [numbers.take_apart(cell) for cell in coded.dictionary.to_pylist()]
    digits = pa.array([each.digits for each in distinct], column.cells.type).take(coded.indices)
    forms = {numbers.BARE: 0}
    own = np.array([forms.setdefault(each.form, len(forms)) for each in distinct])
    form_of[odd] = own[coded.indices.to_numpy()]
    text = replace(column, cells=pc.replace_with_mask(column.cells, pa.array(odd), digits))
    return text, list(forms), form_of


def _reject(column: Column, bad: Bools, reader: ValueReader, readings: dict[str, float]) -> None:
    """Stop with what the reader says of cells that have only these readings."""
    try:
        if bad.any():
            reader.mark(column[int(bad.argmax())], readings)
    except BadValue as fault:
        if not reader.has_numbers:
            column.reject(bad, f"{fault.problem}, like most in its column; {fault.fix}")
        column.reject_unless_missing(bad, fault.problem, reader.options)


def _mark(text: Column, fits: dict[str, Bools], reader: ValueReader, report: Report) -> str:
    """The mark that most cells show. A likely one will do if it can move no alarm."""
    only = {"point": fits["point"] & ~fits["comma"], "comma": fits["comma"] & ~fits["point"]}
    shown = max(only, key=lambda mark: only[mark].sum())
    if only[shown].any():
        if shown == "comma":
            report.notes.append(f"a decimal comma, as in {text.cite(int(only[shown].argmax()))}")
        return shown
    if not text.matches("," if reader.delimiter in OF_PROGRAMS else "[.,]").any():
        return "point"
    first = int(text.matches("[.,]").argmax())
    mark = reader.likely_mark(text[first])
    decimals = text.matches(f"[{numbers.MARKS[mark or 'point']}]")
    if mark is None or decimals.any() != decimals.all():  # a wrong choice would scale only some
        doubt = f"{text.cite(first)} {TWO_READINGS}"
        raise SaladError(f"{doubt}, and no cell tells which; {reader.settle_mark}")
    report.warnings.append(f"{text.cite(first)} {reader.doubt(bool(decimals.any()))}")
    return mark


def _scaled(
    values: Floats,
    column: Column,
    forms: list[numbers.Written],
    form_of: Ints,
    reader: ValueReader,
    report: Report,
) -> Floats:
    """In the unit of the series, which is that of the first cell that has one."""
    options, shown = reader.options, [*dict.fromkeys(form.unit for form in forms if form.unit)]
    reader.scale(next((form for form in forms if form.unit), numbers.BARE), column=column.name)
    factor, summand = np.array([reader.scale(form) or (np.nan, 0.0) for form in forms])[form_of].T
    factor[(values == 0) & (form_of == 0)] = 1.0  # a bare 0 fits any unit
    stray = np.isnan(factor) & ~np.isnan(values)
    most = 2 * stray.sum() > len(stray) and options.unit is None
    problem = f"{OTHER_UNIT}; {reader.ignore_units}"
    column.reject_unless_missing(~stray if most else stray, problem, options)
    values = values * factor + summand
    if (limits := np.array([bool(form.bound) for form in forms])[form_of]).any():
        first = int(limits.argmax())
        report.notes.append(
            f"only a limit in {counted(int(limits.sum()), 'cell')}, the first at "
            f"{column.cite(first)}, read as {values[first]:g}"
        )
    if shown == [target := reader.unit_of(None)]:
        report.notes.append(f"values are in {quoted(target)}")
    elif shown and target != "none":
        goal = quoted(target) if target else "plain numbers"
        report.notes.append(f"{listed([*map(quoted, shown)])} converted to {goal} (dataset.unit)")
    return values
