"""Which channels are judged. The others are context: they may explain, but never alarm."""

import math

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Stateful

#: What a channel has been so far. Those with the highest role in the system are judged, unless they
#: are constant. A flag has had only 0 and 1, and a switch only two other values.
CONSTANT, FLAG, SWITCH, MEASURED = range(4)
_ROLE, _FIRST, _SECOND, _COUNT = range(4)
#: Tuned: a channel that first moves after this many values is no switch, but a constant that broke.
_SETTLED = 200


class Roles(Stateful, stored_as="salad:PlusRoles"):
    """Without ``context``, every channel that has moved is judged.

    >>> roles = Roles(3, context=True)
    >>> roles.learn(np.array([[0.0, 5, 1], [1, 5, 2], [0, 5, 3]]), True), roles.judged.tolist()
    (3, [False, False, True])
    """

    def __init__(self, width: int, context: bool) -> None:
        self.context = context
        self.state = np.zeros((width, _COUNT + 1))
        self.state[:, [_FIRST, _SECOND]] = math.nan

    def learn(self, rows: Floats, may_change: bool) -> int:
        """Learn and count the rows, up to one that changes a role if none may."""
        return int(_learn(self.state, rows, may_change))

    @property
    def of_each(self) -> Floats:
        return self.state[:, _ROLE]

    @property
    def judged(self) -> Bools:
        return np.asarray(self.of_each >= max(self.of_each.max() * self.context, FLAG))


@exact_kernel
def _learn(state: Floats, rows: Floats, may_change: bool) -> int:
    for row in range(len(rows)):
        for at in range(len(state)):
            role = state[at, _ROLE]
            if not may_change and role != MEASURED and _role(state[at], rows[row, at]) != role:
                return row
        for at in range(len(state)):
            own, x = state[at], rows[row, at]
            if own[_ROLE] != MEASURED and x == x:
                own[_ROLE] = _role(own, x)
                own[_FIRST] = own[_FIRST] if own[_COUNT] else x
                own[_SECOND] = own[_SECOND] if x == own[_FIRST] else x
                own[_COUNT] += 1
    return len(rows)


@exact_kernel
def _role(own: Floats, x: float) -> float:
    """The role of a channel once it has had ``x``."""
    if x != x or not own[_COUNT] or x == own[_FIRST] or x == own[_SECOND]:
        return float(own[_ROLE])
    if own[_ROLE] != CONSTANT:
        return MEASURED
    if min(x, own[_FIRST]) == 0 and max(x, own[_FIRST]) == 1:
        return FLAG
    return MEASURED if own[_COUNT] >= _SETTLED else SWITCH
