"""A column of text as numbers. The whole column decides on its decimal mark."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from salad.core.errors import SaladError
from salad.core.state import Bools, Floats
from salad.data.files import cells
from salad.data.files.grid import Column
from salad.data.files.options import Report

_SETTLE = "set dataset.decimal=point or dataset.decimal=comma"


def read_numbers(column: Column, delimiter: str, decimal: str | None, report: Report) -> Floats:
    """NaN where a cell is empty, infinite or a word for a missing value."""
    present = ~column.missing()
    column = column.take(present)
    text = _tidied(column)
    fits = {mark: text.matches(pattern) for mark, pattern in cells.PATTERNS.items()}
    column.reject(~(fits["point"] | fits["comma"]), "is not a number; mend or empty the cell")
    mark = decimal or _decimal_mark(text, fits, delimiter, report)
    source = "dataset.decimal says" if decimal else "other cells have"
    column.reject(~fits[mark], f"is not a number with a decimal {mark}, as {source}")
    digits = pc.replace_substring_regex(text.cells, cells.GROUPS[mark], "")
    values = np.full(len(present), np.nan)
    values[present] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy()
    return np.where(np.isfinite(values), values, np.nan)


def _tidied(column: Column) -> Column:
    odd = ~column.matches(r"^[+-]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?$")
    if not odd.any():
        return column
    signs = [found for sign in cells.UNITS if (found := column.matches(f"[{sign}]")).any()]
    if len(signs) > 1 or (per_cent := column.matches("%")).any() != per_cent.all():
        usual = max(signs, key=np.sum)
        rare = ~usual if 2 * usual.sum() >= len(usual) else usual
        column.reject(rare, "has another unit than the other cells")
    mended = [cells.tidy(cell) for cell in column.take(odd).cells.to_pylist()]
    text = pc.replace_with_mask(column.cells, pa.array(odd), pa.array(mended, column.cells.type))
    return replace(column, cells=text)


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
