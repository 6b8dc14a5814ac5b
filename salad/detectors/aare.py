"""The average absolute relative error (AARE), and the three-sigma threshold on it."""

from salad.core.errors import SaladError, number, whole
from salad.core.jit import kernel
from salad.core.ring import Ring
from salad.core.running import RunningMoments
from salad.core.state import Floats, Stateful

ALL, FADING = "all", "fading"
_ROUNDING = 1e-6  # an AARE this close to the mean is float32's noise, however small σ is


def averaging(name: str, value: object, b: int) -> int | None:
    """Read an averaging option as a count of errors; None is all of them."""
    if value == ALL:
        return None
    try:
        return b if value == "b" else whole(name, value)
    except SaladError:
        raise SaladError(
            f"{name} must be all, b or a count of at least 1, or fading, not {value!r}"
        ) from None


def aare_for(name: str, value: object, b: int, floor: float) -> "Aare":
    """The AARE that an averaging option asks for."""
    return FadingAare(b, floor) if value == FADING else Aare(averaging(name, value, b), floor)


class Aare(Stateful):
    """The mean of |v − v̂| / |v| over the last ``length`` points, or over all if that is None.

    The divisor is at least ``floor`` times the mean |v| so far, so zeros and negative values are
    harmless in any unit.

    >>> aare = Aare(length=2, floor=0.01)
    >>> [aare.add(value, expected) for value, expected in [(4, 3), (4, 4), (4, 6)]]
    [0.25, 0.125, 0.25]
    >>> aare.redo(4, 4)
    0.0
    """

    def __init__(self, length: int | None, floor: float) -> None:
        self.floor = number("floor", floor)
        self.errors = Ring(length) if length else None  #: those before the newest
        self.count = 0
        self.size = 0.0  #: the mean |v|
        self.earlier = 0.0  #: the sum of the errors that are averaged with the newest
        self.newest = 0.0

    def add(self, value: float, expected: float) -> float:
        """The AARE with one more point."""
        if self.errors is None:
            self.earlier += self.newest
        elif self.errors.capacity > 1:
            self.errors.push(self.newest)
            # Summed afresh: a running sum would keep the rounding error of one huge term for ever.
            self.earlier = _total(self.errors.last(min(self.count, self.errors.capacity - 1)))
        self.count += 1
        self.size += (abs(value) - self.size) / self.count
        return self.redo(value, expected)

    def redo(self, value: float, expected: float) -> float:
        """The AARE with another forecast for the newest point."""
        divisor = max(abs(value), self.floor * self.size)
        self.newest = abs(value - expected) / divisor if divisor else float(expected != 0)
        return (self.earlier + self.newest) / self._terms()

    def _terms(self) -> float:
        return self.count if self.errors is None else min(self.count, self.errors.capacity)


@kernel
def _total(errors: Floats) -> float:
    return errors.sum()


class FadingAare(Aare):
    """An exponential mean, whose errors are on average as old as the last ``length``.

    A large error that leaves a window makes the mean drop at once, and that drop can raise a second
    alarm: an echo. Here no error ever leaves.

    >>> aare = FadingAare(length=3, floor=0.01)
    >>> [aare.add(4, expected) for expected in (0, 4, 4, 4)]
    [1.0, 0.5, 0.25, 0.125]
    """

    def __init__(self, length: int, floor: float) -> None:
        super().__init__(None, floor)
        self.most_terms = (length + 1) / 2

    def add(self, value: float, expected: float) -> float:
        if self.count:
            mean = (self.earlier + self.newest) / self._terms()
            self.earlier, self.newest = mean * min(self.count, self.most_terms - 1), 0.0
        return super().add(value, expected)

    def _terms(self) -> float:
        return min(self.count, self.most_terms)


class Threshold(RunningMoments):
    """μ + ``sigmas``·σ over the AARE values that were added."""

    def __init__(self, sigmas: float) -> None:
        super().__init__()
        self.sigmas = number("sigmas", sigmas)

    def given(self, aare: float) -> float:
        """The threshold for the current AARE, which the papers count in μ and σ."""
        mean, deviation = self.including(aare)
        return mean + max(self.sigmas * deviation, _ROUNDING)
