"""SALAD+: alarms when a value, or a step, is far from every one that it remembers."""

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import number
from salad.core.ring import Ring


class SaladPlus(Detector):
    """Scores how far a value lies outside the range of the values in memory."""

    def __init__(self, threshold: float = 1.2) -> None:
        self.threshold = number("threshold", threshold)
        self.history = Ring(2048)
        self.warmup, self.warmup_hint = 64, "choose a simpler detector"

    def _step(self, value: float) -> Verdict:
        self.history.push(value)
        if self.history.count <= self.warmup:
            return WARMING_UP
        past = self.history.last()[:-1]
        low, high = float(past.min()), float(past.max())
        middle = (low + high) / 2
        half = max(high - middle, 1e-9 * max(abs(value), abs(middle)), np.finfo(float).tiny)
        score, reach = float(abs(value - middle) / half), float(self.threshold * half)
        traces: dict[str, float | str] = {"expected": middle, "threshold": self.threshold}
        traces |= {"low": middle - reach, "high": middle + reach}
        if score > self.threshold:
            traces["kind"] = "spike" if value > middle else "dip"
        return Verdict(score, score > self.threshold, True, traces)
