"""What the name of a column says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from salad.core.errors import SaladError
from salad.read.wording import listed, title

TIME = re.compile(
    r"time ?stamps?|date ?time|time|date|ts|t|ds|dt|epoch|unix ?time|datum|zeit|uhrzeit"
    r"|zeitstempel|fecha|hora|heure|horodatage"
)
START = re.compile(r"(start|begin|beginn|from|first|von|début)\b.*|.* (start|from|von)( \w+)?")
END = re.compile(r"(end|stop|to|until|last)\b.*|.* end")
CHANGED = re.compile(r"last changed")  # Home Assistant's, beside last_updated
#: Google Analytics counts from its report's first day.
NTH = re.compile(r"nth (\w+)|(minute|hour|day|week|month) index")
HOUR = re.compile(r"hour( ending| beginning| of( the)? day)?|hr|he|hh|stunde|hora|heure")
HALF_HOUR = re.compile(r"(settlement|trading) ?period|half ?hour")
INTERVAL = re.compile(rf"(period|interval|slot)( number| no)?|{HALF_HOUR.pattern}")
MINUTE = re.compile(r"minute|mi|mn")
CALENDAR = [re.compile(x) for x in (r"year|yr|yyyy|jahr", r"month|mo|mm|monat", r"day|dy|dd|tag")]
VALUE = re.compile(r"values?|val|y|wert|valeur|valor|valore")
LABEL = re.compile(r"labels?|(is ?)?(anomaly|anomalous|outlier)|anomalies|anomaly label")
#: Names of columns that may only number the rows.
ROW_NUMBER = re.compile(
    r"|index|idx|id|i|n|no|nr|row|step|sample|scan|record|recnbr|year|week|day|unnamed 0"
    r"|index level 0"
)
IDENTIFIER = re.compile(r"id|.* id|serial (number|no)|mpan|mprn|year|week|day")
REMARK = re.compile(r"|(notes?|comments?|remarks?|messages?|annotations?|flags?|status|quality)")
OF_A_LOG = re.compile(r"message|msg|level|severity|event|error|method|path|url|request|action")
KEY = re.compile(r"key|series")
#: Names of columns that tell series apart: whatever they hold, and only if they hold text.
SOURCE = re.compile(
    r"(entity|statistic|series|sensor|device|meter|station|instance|host|node) ?id"
    r"|host ?(name)?|instance|station|node|mpan|top (\d+ )?values of .*"
)
SOURCE_IF_TEXT = re.compile(
    r"(entity|series|metric|sensor|device|meter|station|server|measurement|field) ?(name)?"
    r"|symbol|ticker"
)
#: Names of columns that say, in a long table, what each row measures.
CHANNEL = re.compile(
    r"(channel|metric|measure(ment)?|field|variable|parameter|signal|sensor|tag|kpi) ?(name)?|name"
)
#: Words in the name of a 0/1 column that someone added to mark rows, and that no sensor gives.
MARK = re.compile(
    r"(.* )?(label\w*|anomal\w+|outliers?|change ?points?|attacks?|incidents?|ground ?truth|gt"
    r"|target|class|is ?(train|test))( .*)?"
)
_TIME_WORD = re.compile(r"\b(time ?stamp|date ?time|date|epoch|unix|ts|utc)\b|\w at$")


@lru_cache(maxsize=8192)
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
    return means(TIME, name) or means(NTH, name) or bool(_TIME_WORD.search(plain(name)))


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


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
