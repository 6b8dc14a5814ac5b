"""An operator's rules, which hold back raw alarms: ``mute``, ``direction`` and ``min_change``."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from salad.alerts.mute import Mute
from salad.core.checkpoint import ALERT_RULES
from salad.core.clock import Timestamp
from salad.core.errors import SaladError, choice, number

#: An alarm's signed change (NaN if it has no direction), its size, and the expected value.
Facts = tuple[float, float, float]
_SIGNS = {"both": 0, "up": 1, "down": -1}


class Rules:
    """They come from the config and have no state, so they may change between two restarts.

    >>> rules = Rules(direction="down", min_change="20%")
    >>> [rules.holding(0, None, [(x, abs(x), 100)]) for x in (50, -10, -20)]
    ['direction', 'min_change', '']
    """

    def __init__(
        self, direction: str | None = None, min_change: Any = None, mute: Any = None
    ) -> None:
        direction = "both" if direction is None else direction
        self.sign = _SIGNS[choice("alerts.direction", direction, _SIGNS)]
        self.least, self.percent = _least_change(0 if min_change is None else min_change)
        self.mute = Mute([] if mute is None else mute)
        self.ask_changes = bool(self.sign or self.least)
        #: Each row's time, where a run knows times that its detector does not get.
        self.timetable: Sequence[Timestamp] | None = None
        self._timed = False

    def require(self, times: bool, changes: bool = True) -> None:
        """Refuse points that lack what a rule needs. Once there were times, some may be missing."""
        self._timed = self._timed or times or self.timetable is not None
        if self.mute.times and not self._timed:
            raise SaladError(
                "alerts.mute has a span of time, and the points have no timestamps; give them, or "
                "mute rows, as in alerts.mute='rows 100-200'"
            )
        if self.ask_changes and not changes:
            raise SaladError("alerts.direction and alerts.min_change need the values of the points")

    def holding(self, row: int, timestamp: Timestamp | None, facts: list[Facts]) -> str:
        """The first rule that holds back an alarm. On channels, one that passes is enough."""
        if self.mute.covers(row, timestamp if self.timetable is None else self.timetable[row]):
            return "mute"
        if self.sign and not (facts := [each for each in facts if self.sign * each[0] > 0]):
            return "direction"
        return "min_change" if self.least and all(map(self._is_small, facts)) else ""

    def _is_small(self, facts: Facts) -> bool:
        _, size, expected = facts
        least = self.least * abs(expected) / 100 if self.percent else self.least
        return size < least and not math.isclose(size, least)


def held_text(counts: dict[str, int]) -> str:
    """
    >>> held_text({"mute": 0, "direction": 1200, "min_change": 1}), held_text({"mute": 0})
    ('1,200 alarms by alerts.direction, 1 alarm by alerts.min_change', 'no alarm')
    """
    held = ((rule, counts[rule]) for rule in ALERT_RULES if counts.get(rule))
    parts = [f"{count:,} alarm{'s' * (count != 1)} by alerts.{rule}" for rule, count in held]
    return ", ".join(parts) or "no alarm"


def _least_change(given: Any) -> tuple[float, bool]:
    percent = isinstance(given, str) and given.strip().endswith("%")
    with suppress(ValueError):
        amount = float(given.strip().removesuffix("%")) if isinstance(given, str) else given
        return number("", amount, closed=True), percent
    raise SaladError(
        "alerts.min_change must be a number of at least 0, such as 500, or a percentage of the "
        f"expected value, such as 20%; not {given!r}"
    )
