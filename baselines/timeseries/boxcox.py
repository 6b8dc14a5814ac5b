"""The Box-Cox transformation, made safe for a stream."""

import math

import numpy as np

from salad.core.state import Floats, Stateful


class BoxCox(Stateful):
    """(u^power - 1) / power, or log u at power 0, where u is the value over the geometric mean.

    In that unit, errors under different powers can be compared directly. Below the smallest of the
    given values the curve goes on as a line, so a later zero or negative value is no fault.
    Power 1 is only a change of origin, and takes any values.

    >>> log = BoxCox(0.0, np.array([1.0, 4.0]))
    >>> [round(log.forward(value), 3) for value in (2.0, 1.0, 0.0)]
    [0.0, -1.386, -3.386]
    """

    def __init__(self, power: float, values: Floats) -> None:
        self.power = power
        self.smallest = float(np.nanmin(values))
        self.unit = 1.0 if power == 1 else math.exp(np.nanmean(np.log(values)))

    def forward(self, value: float) -> float:
        if self.power == 1:
            return value - self.smallest
        u = max(value, self.smallest) / self.unit
        curve = (u**self.power - 1) / self.power if self.power else math.log(u)
        return self.unit * curve + min(value - self.smallest, 0.0) * u ** (self.power - 1)

    def forward_all(self, values: Floats) -> Floats:
        """Transform the values that were given to the constructor."""
        if self.power == 1:
            return values - self.smallest
        u = values / self.unit
        return self.unit * ((u**self.power - 1) / self.power if self.power else np.log(u))

    def inverse(self, z: float) -> float:
        if self.power == 1:
            return z + self.smallest
        below = z - self.forward(self.smallest)
        if below < 0:
            return self.smallest + below * (self.smallest / self.unit) ** (1 - self.power)
        z /= self.unit
        log = math.log1p(self.power * z) / self.power if self.power else z
        return self.unit * math.exp(min(log, 200.0))
