"""Keep names from users' files plain text wherever they are written."""

import codecs
import io
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?( \([-+.,\d]+ to [-+.,\d]+\))?")
#: Our own signs, for a terminal whose encoding lacks them.
_PLAIN = {"·": "-", "µ": "u", "†": "+", "×": "x", "±": "+-", "−": "-", "–": "-", "…": "..."}


def csv_safe(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> csv_safe("=1+1"), csv_safe("-3.5"), csv_safe(-3.5)
    ("'=1+1", '-3.5', -3.5)
    """
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if risky and not _NUMBER.fullmatch(cell) else cell


def csv_text(table: "pd.DataFrame", float_format: str | None = None) -> str:
    safe = table.rename(columns=csv_safe)
    for column in safe.select_dtypes(["object", "string"]):
        safe[column] = safe[column].map(csv_safe)
    return str(safe.to_csv(index=False, lineterminator="\n", float_format=float_format))


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    path.write_text(csv_text(table), "utf-8")


def markdown_safe(text: str) -> str:
    r"""
    >>> print(markdown_safe("<b>a|b</b> [x](y) my_name"))
    \<b>a\|b\</b> \[x](y) my_name
    """
    return re.sub(r"([\\<|\[*`$]|(?<!\w)_)", r"\\\1", printable(text))


def printable(text: str) -> str:
    """One line with no control characters, for a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def write_anything(stream: object) -> None:
    """A character that the stream's encoding lacks is then written in ASCII, and stops nothing."""
    if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
        codecs.register_error("salad", _in_ascii)
        stream.reconfigure(errors="salad")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or json.dumps(c)[1:-1] for c in lacking), error.end


def table_text(head: list[str], rows: list[list[str]]) -> str:
    """Aligned columns, for a terminal."""
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    lines = (zip(row, widths, strict=True) for row in [head, *rows])
    return "\n".join("  ".join(printable(c).ljust(w) for c, w in line).rstrip() for line in lines)


def slug(text: str) -> str:
    """A short name that is safe for a file.

    >>> slug("../nyc: salad, b=96")
    'nyc-salad-b-96'
    """
    return re.sub(r"\W+", "-", text, flags=re.ASCII).strip("-")[:100] or "unnamed"


def microseconds(value: float) -> str:
    """
    >>> microseconds(3.14159), microseconds(2_072_000)
    ('3.14 µs', '2.07 s')
    """
    for unit, size in (("s", 1e6), ("ms", 1e3)):
        if value >= size * 0.9995:
            return f"{value / size:.3g} {unit}"
    return f"{value:.3g} µs"
