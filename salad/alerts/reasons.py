"""Say what is odd about an alarm, in the user's units, and keep its range to possible values."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

import numpy as np

from salad.alerts.traces import EXPECTATION, expectation_in
from salad.core.channels import BLAME, Channels, own_traces, with_own_traces
from salad.core.detector import Verdict
from salad.core.state import Floats, Ints, Stateful

RECENT = 24  # values without an alarm that stand in for an expected one; a round number
_CEILINGS = (0.0, 1.0, 100.0)  # of a series of debts, of shares and of percentages
_TIMES_FROM = 3.0  # from this ratio on, "5 times" reads better than "400% above"
_PATTERN = "so what is odd is the pattern of the latest values"


def possible(least: Any, most: Any) -> tuple[Floats, Floats]:
    """The floor and the ceiling of a series whose extremes so far are these.

    One that has never been negative cannot be. Nor can it pass 0, 1 or 100, if that is exactly
    its highest value, or pass 0 if it has always been negative.

    >>> [float(end) for end in (*possible(3, 100), *possible(-1, 99))]
    [0.0, 100.0, -inf, inf]
    """
    capped = np.isin(most, _CEILINGS) & (least < most) | (most < 0)
    return np.where(least >= 0, 0.0, -np.inf), np.where(capped, np.maximum(most, 0.0), np.inf)


def possible_so_far(values: Floats, rows: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
    """:func:`possible` at each of these rows, from the values up to it."""
    return possible(np.fmin.accumulate(values)[rows], np.fmax.accumulate(values)[rows])


def explained(
    value: float, traces: Mapping[str, Any], bounds: Any, recent: Sequence[float], channel: str = ""
) -> dict[str, Any]:
    """The traces to show with an alarm in place of the detector's: its range, and a ``reason``.

    ``bounds`` are the floor and the ceiling. ``channel`` names the value, if it is one of a row.

    >>> explained(0.0, {"expected": 43.0, "low": -37.0, "high": 123.0}, (0, math.inf), [])["low"]
    0.0
    """
    numbers = dict(zip(EXPECTATION, expectation_in(traces), strict=True))
    shown: dict[str, Any] = {
        name: float(min(max(x, bounds[0]), bounds[1])) for name, x in numbers.items() if x == x
    }
    own = traces.get("reason")
    if own is None or own != own or own == "":
        shown["reason"] = _sentence(value, recent, **shown)
        if channel:
            ending = ", or their relation to other channels" * shown["reason"].endswith(_PATTERN)
            shown["reason"] = (
                f"in {'channel ' * channel.isdecimal()}{channel}, {shown['reason']}{ending}"
            )
    return shown


class Past(Stateful):
    """What a stream keeps of one series, in order to explain its alarms.

    Its values are numbers, or rows of channels. A row's alarm is explained by its worst channel.
    """

    def __init__(self, rows: int = 0) -> None:
        self.rows = rows
        self.least: Any = math.inf
        self.most: Any = -math.inf
        self.recent: deque[Any] = deque(maxlen=RECENT)

    def explain(self, value: Any, verdict: Verdict, channels: Channels | None = None) -> Verdict:
        """Give it every verdict. Those with an alarm come back :func:`explained`."""
        self.rows += 1
        if channels:
            self.least, self.most = np.fmin(self.least, value), np.fmax(self.most, value)
        elif math.isfinite(value):
            self.least, self.most = min(self.least, value), max(self.most, value)
        else:
            return verdict
        traces = own_traces(verdict.traces)
        if not verdict.alarm:
            if not traces.get("raw_alarm"):
                self.recent.append(value)
            return verdict
        least, most, recent, name = self.least, self.most, list(self.recent), ""
        if channels:
            at = (channels.blamed(channels.scores(verdict.traces), traces.get(BLAME, "")) or [0])[0]
            value, least, most, name = value[at], least[at], most[at], channels[at]
            recent = [row[at] for row in recent if not math.isnan(row[at])]
        shown = explained(value, traces, possible(least, most), recent, name)
        return verdict._replace(traces=with_own_traces(verdict.traces, {**traces, **shown}))


def _sentence(
    value: float,
    recent: Sequence[float],
    expected: float = math.nan,
    low: float = math.nan,
    high: float = math.nan,
) -> str:
    """
    >>> _sentence(0, [], 150, 120, 180)
    'the value 0 is 100% below the expected 150; the usual range is 120 to 180'
    >>> _sentence(500, [90, 100, 110])
    'the value 500 is 5 times the recent median of 100'
    """
    if not math.isfinite(value):
        return "the value is missing"
    start = f"the value {quantity(value)} is"
    span = f"{quantity(low)} to {quantity(high)}"
    if low <= value <= high:
        if math.isfinite(expected) and value != expected:
            start += f" {_compared(value, expected)} the expected {quantity(expected)} but"
        return f"{start} within the usual range of {span}, {_PATTERN}"
    if math.isfinite(expected):
        ending = f"; the usual range is {span}" if low <= high else ""
        return f"{start} {_compared(value, expected)} the expected {quantity(expected)}{ending}"
    if low <= high:
        return f"{start} {'above' if value > high else 'below'} the usual range of {span}"
    if not len(recent):
        return f"the value is {quantity(value)}"
    if min(recent) <= value <= max(recent):
        span = f"{quantity(min(recent))} to {quantity(max(recent))}"
        return f"{start} within the recent range of {span}, {_PATTERN}"
    level = float(median(recent))
    return f"{start} {_compared(value, level)} the recent median of {quantity(level)}"


def _compared(value: float, usual: float) -> str:
    """A share is of use only where both are amounts, and so not negative."""
    side, ratio = "above" if value > usual else "below", value / usual if usual > 0 else -1.0
    if value == usual:
        return "equal to"
    if not 0 <= ratio < math.inf:
        return f"{quantity(abs(value - usual))} {side}"
    if ratio >= _TIMES_FROM:
        return f"{quantity(ratio, 2)} times"
    return f"{quantity(100 * abs(ratio - 1), 2)}% {side}"


def quantity(value: float, digits: int = 5) -> str:
    """
    >>> quantity(1234567.8), quantity(0.000123456), quantity(1e300), quantity(math.nan)
    ('1,234,568', '0.00012346', '1e+300', '')
    """
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:,.{digits}g}"
