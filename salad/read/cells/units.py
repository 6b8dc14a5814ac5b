"""Units in cells, as dashboards write them: 950 ms in one row and 1.2 s in the next."""

import re
from functools import lru_cache
from typing import NamedTuple

CURRENCIES = "$€£¥₹"


class Unit(NamedTuple):
    measure: str  #: units of one measure convert into each other; empty for a bare number
    size: float = 1.0
    zero: float = 0.0
    known: bool = True


_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "bn": 1e9, "Tsd": 1e3, "Mio": 1e6}
_MULTIPLES |= {"Mil": 1e6, "Bil": 1e9, "Tri": 1e12, "Quadr": 1e15, "Mrd": 1e9}
_PREFIXES = {"": 1.0, "p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "h": 1e2}
_PREFIXES |= {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15}
_PREFIXES |= {f"{letter}i": 1024.0 ** (n + 1) for n, letter in enumerate("KMGTP")}
_PREFIXED = "B b bit bps Bps W Wh VA VAr var V A Ah J Hz Pa bar g m m3 L l Ω s"
_SECONDS = {
    "sec secs second seconds": 1,
    "millisecond milliseconds": 1e-3,
    "min mins minute minutes": 60,
    "h hr hrs hour hours": 3600,
    "d day days": 86_400,
    "week weeks": 604_800,
    "year years": 31_536_000,
}
_UNITS = {
    prefix + base: Unit(base, size)
    for base in _PREFIXED.split()
    for prefix, size in _PREFIXES.items()
}
_UNITS |= {name: Unit("s", size) for names, size in _SECONDS.items() for name in names.split()}
_UNITS |= {name: Unit(name) for name in ("", "%", "%H", "°", "dB", "dBm", "ppm", "rpm", "lux")}
_UNITS |= {name: Unit(name) for name in ("req", "ops", "io", "iops", "mph", "psi", *CURRENCIES)}
_UNITS |= {"°C": Unit("°C"), "°F": Unit("°C", 5 / 9, -160 / 9), "bytes": Unit("B")}
del _UNITS["pm"], _UNITS["hs"]  # these follow a time of day
_MULTIPLE = re.compile(rf"({'|'.join(_MULTIPLES)})(?: (.+))?")


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit:
    """A unit that is not known is a measure of its own, so a column may still hold it alone."""
    if multiple := _MULTIPLE.fullmatch(text):
        unit = read_unit(multiple[2] or "")
        return unit._replace(size=unit.size * _MULTIPLES[multiple[1]])
    amount, slash, per = text.partition("/")
    unit = _UNITS.get(amount) or Unit(amount.removesuffix("s"), known=False)  # 1 user, 2 users
    return unit._replace(measure=unit.measure + slash + per)


def series_unit(first: str, column: str) -> str:
    """The unit of a series, from that of its first cell. Thousands and millions are written out.

    >>> series_unit("ms", "latency"), series_unit("K req/s", "load"), series_unit("K", "Temp")
    ('ms', 'req/s', 'K')
    """
    multiple = _MULTIPLE.fullmatch(first)
    if not multiple or (first == "K" and re.search("temp|kelvin", column, re.IGNORECASE)):
        return first
    return multiple[2] or ""


@lru_cache(maxsize=256)
def conversion(unit: str, target: str, given: bool = False) -> tuple[float, float] | None:
    """The factor and the summand that take a number to ``target``; None if nothing does.

    If the user has ``given`` the target, a bare number is in it, and ``none`` drops every unit.

    >>> conversion("s", "ms"), conversion("GiB", "MiB"), conversion("%", "")
    ((1000.0, 0.0), (1024.0, 0.0), None)
    """
    if given and (target == "none" or not unit):
        return 1.0, 0.0
    old, new = read_unit(unit), read_unit(target)
    # A spreadsheet shows the currency sign on some cells only.
    if old.measure != new.measure and old.measure + new.measure not in tuple(CURRENCIES):
        return None
    return float(f"{old.size / new.size:.15g}"), (old.zero - new.zero) / new.size
