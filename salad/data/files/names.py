"""What the name of a column says about it."""

import re
import unicodedata
from collections.abc import Sequence

from salad.core.errors import SaladError

TIME = re.compile(
    r"time ?stamps?|date ?time|time|date|ts|t|ds|dt|epoch|unix ?time|datum|zeit|uhrzeit"
    r"|zeitstempel|fecha|hora|heure|horodatage"
)
VALUE = re.compile(r"values?|val|y|wert|valeur|valor|valore")
LABEL = re.compile(r"labels?|(is ?)?(anomaly|anomalous|outlier)|anomalies|anomaly label")
COUNTER = re.compile(
    r"|index|idx|id|i|n|no|nr|row|step|sample|year|week|day|unnamed 0|index level 0"
)
KEY = re.compile(r"key|series")
_TIME_WORD = re.compile(r"\b(time ?stamp|date ?time|date|epoch|unix|ts|utc)\b|\w at$")


def plain(name: str) -> str:
    """The name without letter case, punctuation or a unit in brackets.

    >>> plain(" Time_Stamp (UTC) ")
    'time stamp'
    """
    name = re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]\s*$", "", _folded(name[:200]))
    return " ".join(re.findall(r"[^\W_]+", name))


def means(role: re.Pattern[str], name: str) -> bool:
    return bool(role.fullmatch(plain(name)))


def is_known(name: str) -> bool:
    return any(means(role, name) for role in (TIME, VALUE, LABEL))


def hints_at_time(name: str) -> bool:
    """True of ``created_at`` and ``epoch_ms``, but not of ``response_time``."""
    return means(TIME, name) or bool(_TIME_WORD.search(plain(name)))


def find(names: Sequence[str], wanted: object, option: str) -> int:
    """The index of the column that a user gave by name, or by its number from 1.

    >>> find(["Time", "CPU  load"], "cpu_load", "value_column"), find(["", ""], 2, "value_column")
    (1, 1)
    """
    text = str(wanted)
    for form in (str.strip, _folded, plain):
        found = [i for i, name in enumerate(names) if form(text) and form(name) == form(text)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " or ".join(str(i + 1) for i in found)
            raise SaladError(f"{option}={text} fits several columns; give its number: {numbers}")
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    choices = listed([title(name, i) for i, name in enumerate(names)])
    raise SaladError(f"{option}={text} names no column; choose from: {choices}")


def title(name: str, index: int) -> str:
    """How a message calls a column."""
    return quoted(name) if name else str(index + 1)


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, and with control characters spelled out."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Sequence[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
