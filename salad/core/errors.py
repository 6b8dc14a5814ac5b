"""The error that bad input raises, and the parameter checks that raise it."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real


class SaladError(ValueError):
    """A fault that the user can mend. The command line prints its message and no traceback."""


class ContractError(SaladError, AssertionError):
    """A detector breaks the contract. ``rule`` is the name of the rule."""

    def __init__(self, message: str, rule: str = "") -> None:
        super().__init__(message)
        self.rule = rule


def whole(name: str, value: object, low: int = 1, high: float = math.inf) -> int:
    """Return ``value`` if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
    raise SaladError(f"{name} must be a whole number {span}, not {value!r}")


def number(
    name: str, value: object, low: float = 0.0, high: float = math.inf, *, closed: bool = False
) -> float:
    """Return ``value`` if it is finite and between the bounds, which count only if ``closed``."""
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        x = float(value)
        if low < x < high or (closed and x in (low, high)):
            return x
    if high == math.inf:
        span = f"of at least {low:g}" if closed else f"above {low:g}"
    else:
        span = f"from {low:g} to {high:g}" if closed else f"between {low:g} and {high:g}"
    raise SaladError(f"{name} must be a number {span}, not {value!r}")


def flag(name: str, value: object) -> bool:
    """Return ``value`` if it is true or false."""
    if isinstance(value, bool):
        return value
    raise SaladError(f"{name} must be true or false, not {value!r}")


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """Return ``value`` if it is one of ``options``; otherwise name them, and the nearest."""
    options = list(options)
    if isinstance(value, str) and value in options:
        return value
    near = get_close_matches(str(value), options, n=1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    raise SaladError(f"unknown {name} {value!r}{hint}; choose from: {', '.join(options) or 'none'}")
