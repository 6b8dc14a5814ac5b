"""A sliding window that is always one contiguous array."""

import numpy as np

from salad.core.state import Floats, Stateful


class Ring(Stateful):
    """The last ``capacity`` values. Each is stored twice, so reading a window copies nothing.

    >>> ring = Ring(3)
    >>> for value in range(5):
    ...     ring.push(value)
    >>> ring.last().tolist(), ring.ago(1)
    ([2.0, 3.0, 4.0], 4.0)
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.count = 0  #: values pushed so far
        self.data = np.zeros(2 * capacity)

    def __len__(self) -> int:
        return min(self.count, self.capacity)

    def push(self, value: float) -> None:
        slot = self.count % self.capacity
        self.data[slot] = self.data[slot + self.capacity] = value
        self.count += 1

    def last(self, n: int | None = None) -> Floats:
        """The newest ``n`` values (default: all), oldest first, as a view that a push outdates."""
        end = self.count % self.capacity + self.capacity
        return self.data[end - (len(self) if n is None else n) : end]

    def ago(self, lag: int) -> float:
        """The value pushed ``lag`` pushes ago; 1 is the newest."""
        return float(self.data.item((self.count - lag) % self.capacity))
