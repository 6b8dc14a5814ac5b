"""A sliding window that is always one contiguous array."""

from typing import Any

import numpy as np

from salad.core.state import Floats, Stateful

_FIRST_ROOM = 128


class Ring(Stateful):
    """The last ``capacity`` values. Each is stored twice, so reading a window copies nothing.

    Its memory grows with the values pushed, so that a young series costs little.

    >>> ring = Ring(3)
    >>> for value in range(5):
    ...     ring.push(value)
    >>> ring.last().tolist(), ring.ago(1)
    ([2.0, 3.0, 4.0], 4.0)
    """

    transient = ("room",)

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.count = 0  #: values pushed so far
        self.room = min(capacity, _FIRST_ROOM)  #: values that ``data`` can hold
        self.data = np.zeros(2 * self.room)

    def __len__(self) -> int:
        return min(self.count, self.capacity)

    def push(self, value: float) -> None:
        if self.count == self.room < self.capacity:
            self._grow(2 * self.room)
        slot = self.count % self.room
        self.data[slot] = self.data[slot + self.room] = value
        self.count += 1

    def last(self, n: int | None = None) -> Floats:
        """The newest ``n`` values (default: all), oldest first, as a view that a push outdates.

        Values from before the first are 0.
        """
        if n is None:
            n = self.count if self.count < self.capacity else self.capacity
        elif n > self.room:
            self._grow(n)
        end = self.count % self.room + self.room
        return self.data[end - n : end]

    def ago(self, lag: int) -> float:
        """The value pushed ``lag`` pushes ago; 1 is the newest."""
        if lag > self.room < self.capacity:
            return 0.0
        return float(self.data.item((self.count - lag) % self.room))

    def _grow(self, room: int) -> None:
        held, self.room = self.data[: self.room], min(room, self.capacity)
        self.data = np.tile(np.append(held, np.zeros(self.room - len(held))), 2)

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields)
        self.room = len(self.data) // 2
