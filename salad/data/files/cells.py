"""How people write a number in a cell."""

import re
import unicodedata

from salad.data.files import stamps

_INFINITE = [sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞", "nan")]
#: In lower case, the cells that stand for no value.
MISSING = frozenset(
    [
        "",
        "na",
        "n/a",
        "#n/a",
        "#nv",
        "<na>",
        "null",
        "\\n",
        "none",
        "nat",
        "-",
        "–",
        "—",
        *_INFINITE,
    ]
)
MARKS = {"point": ".", "comma": ","}
GROUPS = {"point": "[, ']", "comma": "[. ']"}
UNITS = "%$€£¥₹"


def _pattern(mark: str) -> str:
    """Digits in threes, or in Indian twos, then a fraction and an exponent. RE2 reads it too."""
    point, group = re.escape(MARKS[mark]), GROUPS[mark]
    grouped = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    whole = grouped if mark == "point" else grouped.partition("|")[0]
    digits = rf"(?:(?:[0-9]+|{whole})(?:{point}[0-9]*)?|{point}[0-9]+)"
    return rf"^[+-]?{digits}(?:[eE][+-]?[0-9]+)?$"


#: For each decimal mark, the numbers that are written with it.
PATTERNS = {mark: _pattern(mark) for mark in MARKS}
_COMPILED = {mark: re.compile(pattern) for mark, pattern in PATTERNS.items()}
_SIGNS = str.maketrans("−–’", "--'", UNITS)


def tidy(cell: str) -> str:
    """Plain digits and a leading minus, with no currency or per cent sign.

    >>> tidy("($1,200.50)"), tidy("12,5-"), tidy("−３ %")
    ('-1,200.50', '-12,5', '-3')
    """
    text = unicodedata.normalize("NFKC", cell) if not re.search("[²³¹]", cell) else cell
    text = text.translate(_SIGNS).strip().removeprefix("'")
    if text[:1] == "(" and text[-1:] == ")":
        return "-" + text[1:-1].strip()
    if text[-1:] == "-":
        return "-" + text[:-1].strip()
    return text


def readings(cell: str) -> dict[str, float]:
    """The number in a cell, for each decimal mark that it can be read with.

    >>> readings("1,234"), readings("1.234,5"), readings("12 monkeys")
    ({'point': 1234.0, 'comma': 1.234}, {'comma': 1234.5}, {})
    """
    text = tidy(cell)
    return {
        mark: float(re.sub(GROUPS[mark], "", text).replace(",", "."))
        for mark, pattern in _COMPILED.items()
        if pattern.fullmatch(text)
    }


def kind(cell: str) -> str:
    """One of ``missing``, ``number``, ``date`` (with or without a time), ``clock`` and ``text``."""
    cell = cell.strip()
    if cell.lower() in MISSING:
        return "missing"
    if len(cell) > 400:
        return "text"
    if readings(cell):
        return "number"
    date, clock = stamps.split(cell)
    if clock and stamps.read_clock(clock) is None:
        return "text"
    if not date:
        return "clock" if clock else "text"
    return "date" if stamps.read_date(date) else "text"
