"""How people write a number in a cell, or that there is none."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from salad.read.cells.units import CURRENCIES, read_unit

_INFINITE = [sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞", "nan")]
_NO_READING = (
    "|na|n/a|n.a.|#n/a|#na|#nv|<na>|null|(null)|\\n|none|nil|nat|nd|undefined|unavailable|unknown"
    "|missing|no data|nodata|no value|(empty)|(not set)|(blank)|-|'-|--|---|----|--.-|---.-|–|—"
    "|.|..|...|…|:|?|n/e"
)
#: In lower case, the cells that stand for no value.
MISSING = frozenset([*_NO_READING.split("|"), *_INFINITE])
MARKS = {"point": ".", "comma": ","}
GROUPS = {"point": "[, ']", "comma": "[. ']"}
#: A number that needs no tidying. RE2 reads it too.
PLAIN = r"^[+-]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?$"
#: How near a value must be to one that is named as missing: 32-bit floats round -999.9.
NEAR = 1e-7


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
_SIGNS = str.maketrans("−–’", "--'")
_SYMBOL = re.compile(f"[%{CURRENCIES}](?!H)")
_SUFFIX = re.compile(r"(.*[0-9]) ?((?:[^\W\d_]|[°%/])(?:[^\W\d_]|[°%/ ]){0,15}(?:(?<=m)[23])?)")
_DURATION = re.compile(r"([0-9]+):([0-5][0-9]):([0-5][0-9])")


class Written(NamedTuple):
    """A cell taken apart."""

    digits: str  #: with a leading minus, and the cell's own marks
    unit: str = ""
    bound: str = ""  #: ``<`` or ``>`` where the cell gives only a limit

    @property
    def share(self) -> float:
        """``<1`` lies between 0 and 1, and counts as the middle."""
        return 0.5 if self.bound == "<" and self.digits[:1] != "-" else 1.0

    @property
    def form(self) -> "Written":
        """What it shares with the cells that are scaled alike."""
        return Written("-" if self.bound and self.digits[:1] == "-" else "", self.unit, self.bound)


BARE = Written("")  #: the form of a number with no unit and no bound


def take_apart(cell: str) -> Written:
    """
    >>> [tuple(take_apart(cell)) for cell in ("($1,200.50)", "−３ %", "<1.2K req/s", "0:01:05")]
    [('-1,200.50', '$', ''), ('-3', '%', ''), ('1.2', 'K req/s', '<'), ('65', 's', '')]
    """
    if not cell.isascii():
        cell = cell if re.search("(?<!m)[²³¹]", cell) else unicodedata.normalize("NFKC", cell)
        cell = cell.translate(_SIGNS)
    text = cell.strip().removeprefix("'")
    bound = {"<": "<", "≤": "<", ">": ">", "≥": ">"}.get(text[:1], "")
    if bound:
        text = text[1:].removeprefix("=")
    symbol = _SYMBOL.search(text)
    text, unit = _SYMBOL.sub("", text).strip(), symbol[0] if symbol else ""
    if text[:1] == "(" and text[-1:] == ")":
        text = "-" + text[1:-1].strip()
    elif text[-1:] == "-":
        text = "-" + text[:-1].strip()
    if clock := _DURATION.fullmatch(text):
        return Written(str(int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])), "s", bound)
    if parts := _SUFFIX.fullmatch(text[:400]):
        suffix = "bn" if unit and parts[2] == "B" else parts[2]
        text, unit = parts[1], f"{suffix} {unit}".strip()
    return Written(text, unit, bound)


def digit_readings(digits: str) -> dict[str, float]:
    """The number that digits and marks stand for, under each decimal mark that fits them."""
    return {
        mark: float(re.sub(GROUPS[mark], "", digits).replace(",", "."))
        for mark, pattern in _COMPILED.items()
        if pattern.fullmatch(digits)
    }


def readings(cell: str) -> dict[str, float]:
    """As :func:`digit_readings`, for a cell with no unit but a currency or per cent sign.

    >>> readings("1,234"), readings("$1.234,5"), readings("12 monkeys")
    ({'point': 1234.0, 'comma': 1.234}, {'comma': 1234.5}, {})
    """
    digits, unit, _ = take_apart(cell)
    return digit_readings(digits) if unit in ("", "%", *CURRENCIES) else {}


def is_amount(cell: str, any_unit: bool = False) -> bool:
    """Whether a cell is a number with a unit that is known, or with any word after it."""
    digits, unit, _ = take_apart(cell)
    return (any_unit or read_unit(unit).known) and bool(digit_readings(digits))


class Missing:
    """The usual words for no reading, and the words and numbers that a user adds.

    >>> missing = Missing([-9999, "Err"])
    >>> "err" in missing.words, missing.has(-9999.0), missing.has(9999.0)
    (True, True, False)
    """

    def __init__(self, given: Iterable[object] = ()) -> None:
        texts = [str(each).strip().lower() for each in given]
        self.words = MISSING | frozenset(texts)
        self.numbers = [next(iter(found.values())) for found in map(digit_readings, texts) if found]

    def has(self, number: float) -> bool:
        return any(math.isclose(number, each, rel_tol=NEAR) for each in self.numbers)
