"""Judge a detector's alarms on one situation, as an operator would."""

from typing import NamedTuple

import numpy as np

from salad.core.state import Bools, Floats, Ints
from salad.evaluation.fscores import alert_counts, runs

#: An alert still finds an event this many rows after its last row.
LATE_ROWS = 3
#: An alert this many rows after an event is not yet false: the return to normal is a change too.
GRACE_ROWS = 6
#: The alerts that one event may raise, such as at its start and at its end.
ALERTS_PER_EVENT = 2
#: The false alerts with which a situation still passes.
MOST_FALSE = 2
_NO_EVENTS = np.empty((0, 2), np.int64)


class Judgement(NamedTuple):
    delays: Floats  #: for each event, the rows from its first to its first alert; NaN if missed
    false_alerts: int
    most_alerts: int = 0  #: that any one event has raised

    @property
    def found(self) -> Bools:
        return ~np.isnan(self.delays)

    @property
    def passed(self) -> bool:
        return bool(self.found.all()) and self.false_alerts <= MOST_FALSE

    @property
    def passed_with_single_alerts(self) -> bool:
        """What is asked on a whole system: one alert, however many channels an incident touches."""
        return self.passed and self.most_alerts <= 1


def judge(alarms: Bools, events: Ints, unlearnt: Bools | None = None) -> Judgement:
    """``events`` are first and last rows. An alert on an ``unlearnt`` row, or just after, is free.

    Alarms that are close together count as one alert, as they do in ``alert_f1``.

    >>> judgement = judge(np.isin(np.arange(99), [5, 6, 42]), np.array([[40, 44], [70, 70]]))
    >>> judgement.delays.tolist(), judgement.false_alerts, judgement.passed
    ([2.0, nan], 1, False)
    """
    spans = np.reshape(events, (-1, 2)).astype(np.int64)
    delays, stray, raised = np.full(len(spans), np.nan), np.array(alarms, bool), [0]
    for number in np.argsort(-spans[:, 0]):  # an alarm near two events belongs to the later one
        first, last = spans[number]
        if len(hits := np.flatnonzero(alarms[first : last + LATE_ROWS + 1])):
            delays[number] = hits[0]
        own = stray[first : last + GRACE_ROWS + 1]
        raised.append(_alerts(own))
        own[:] = False
    for first, last in () if unlearnt is None else runs(unlearnt):
        stray[first : last + LATE_ROWS + 1] = False
    repeated = sum(max(count - ALERTS_PER_EVENT, 0) for count in raised)
    return Judgement(delays, _alerts(stray) + repeated, max(raised))


def _alerts(alarms: Bools) -> int:
    return alert_counts(alarms, _NO_EVENTS, 0).fp
