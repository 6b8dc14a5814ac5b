"""A moving window kept in sorted order, and the order statistics that this makes cheap."""

import math
from abc import abstractmethod

import numpy as np

from baselines.pipeline import Scorer
from salad.core.errors import number
from salad.core.jit import exact_kernel, kernel
from salad.core.state import Floats, Stateful

MAD_TO_SIGMA = 1.4826  #: makes the MAD of Gaussian data their standard deviation


class SortedWindow(Stateful):
    """The last ``capacity`` values, ascending.

    >>> window = SortedWindow(3)
    >>> for value in (9.0, 4.0, 7.0, 1.0):
    ...     window.push(value)
    >>> window.ordered.tolist()
    [1.0, 4.0, 7.0]
    """

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self.arrivals = np.full(capacity, math.inf)
        self.ranked = np.full(capacity, math.inf)  # free places sort last

    @property
    def ordered(self) -> Floats:
        return self.ranked[: self.count]

    def push(self, value: float) -> None:
        replace_oldest(self.arrivals, self.ranked, self.count, value)
        self.count += 1


class WindowRule(Scorer):
    """A scorer that measures each number against the sorted window before it."""

    def __init__(self, window: int, threshold: float) -> None:
        self.window = SortedWindow(window)
        self.threshold = threshold

    def judge(self, x: float) -> tuple[float, float]:
        ordered = self.window.ordered
        centre, spread = self._estimate(ordered, x) if len(ordered) else (x, 0.0)
        if not spread and len(ordered):
            spread = fallback_sigma(ordered, centre)
        self.window.push(x)
        return centre, spread

    @abstractmethod
    def _estimate(self, ordered: Floats, x: float) -> tuple[float, float]:
        """The centre of the window, and its spread on the side of ``x``."""


@exact_kernel
def rank(ordered: Floats, value: float) -> int:
    """How many of the values are below ``value``."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@exact_kernel
def replace_oldest(arrivals: Floats, ranked: Floats, count: int, value: float) -> None:
    """The step of a :class:`SortedWindow` that has had ``count`` values."""
    slot = count % len(arrivals)
    hole, place = rank(ranked, arrivals[slot]), rank(ranked, value)
    if place > hole:
        place -= 1
        moved = ranked[hole : place + 1]
        for i in range(place - hole):
            moved[i] = moved[i + 1]
    else:
        for i in range(hole, place, -1):
            ranked[np.uint64(i)] = ranked[np.uint64(i - 1)]  # unsigned indices vectorise
    ranked[place] = arrivals[slot] = value


@exact_kernel
def _distance(ordered: Floats, centre: float, k: int) -> float:
    """The k-th smallest distance from ``centre``. The k nearest values are neighbours."""
    low, high = 0, len(ordered) - k
    while low < high:
        start = (low + high) // 2
        if centre - ordered[start] > ordered[start + k] - centre or ordered[start + k] < centre:
            low = start + 1
        else:
            high = start
    return max(centre - ordered[low], ordered[low + k - 1] - centre)


@exact_kernel
def median_mad(ordered: Floats) -> tuple[float, float]:
    """The median of sorted values and their median distance from it, in O(log n).

    >>> median_mad(np.array([1.0, 2.0, 4.0, 7.0, 100.0]))
    (4.0, 3.0)
    """
    lower, upper = (len(ordered) - 1) // 2, len(ordered) // 2
    median = (ordered[lower] + ordered[upper]) / 2
    mad = (_distance(ordered, median, lower + 1) + _distance(ordered, median, upper + 1)) / 2
    return median, mad


@kernel
def fallback_sigma(values: Floats, centre: float) -> float:
    """A deviation from the mean distance, for data so tied that a robust spread is zero."""
    total = 0.0
    for i in range(len(values)):
        total += abs(values[i] - centre)
    return math.sqrt(math.pi / 2) * total / len(values)


def robust_sigma(values: Floats) -> tuple[float, float]:
    """The median of unsorted values, and their deviation by the MAD or else its fallback."""
    median, mad = median_mad(np.sort(values))
    return median, MAD_TO_SIGMA * mad or fallback_sigma(values, median)


class SigmaRule(WindowRule):
    """Its spread is a robust deviation, and its threshold a number of those."""

    def __init__(self, window: int, sigmas: float = 3.0) -> None:
        super().__init__(window, number("sigmas", sigmas))
