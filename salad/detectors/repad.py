"""RePAD (Lee, Lin and Gran, AINA 2020). The line numbers are those of its Figure 1.

An LSTM trained on the last b values forecasts the value f steps on. A point is anomalous if the
AARE of those forecasts passes μ + 3σ, and still does when a newly trained model tries again.
"""

from typing import NamedTuple

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import whole
from salad.core.ring import Ring
from salad.core.state import Floats, Stateful
from salad.detectors.aare import Aare, Threshold, aare_for
from salad.lstm.backend import Backend, Training
from salad.lstm.forecaster import Forecaster, Model


class Finding(NamedTuple):
    """What a :class:`Judge` makes of one point."""

    aare: float
    threshold: float
    expected: float


class Judge(Stateful):
    """A model, its errors and their threshold. RePAD has one, and ReRe two.

    A ``selective`` judge takes its threshold only from points that were normal at the first try.
    """

    model: Model

    def __init__(
        self, lstm: Forecaster, f: int, aare: Aare, threshold: Threshold, selective: bool = False
    ) -> None:
        self.lstm, self.f, self.aare, self.threshold = lstm, f, aare, threshold
        self.selective = selective
        self.retrains = 0

    def prepare(self, before: Floats, value: float, counts: bool) -> None:
        """Note the error of a forecast during warm-up and, if it ``counts``, the AARE."""
        aare = self.aare.add(value, self._predict(self.model, before))
        if counts:
            self.threshold.add(aare)  # line 8

    def judge(self, before: Floats, value: float) -> Finding:
        """Lines 12 to 25. ``before`` holds the b values that end f steps ago."""
        expected = self._predict(self.model, before)  # line 16
        aare = self.aare.add(value, expected)  # line 12: Equation 1
        threshold = self.threshold.given(aare)  # line 13: Equation 2
        suspect = aare > threshold  # lines 14 and 17
        if suspect:
            candidate = self.lstm.train(before)  # line 18
            expected = self._predict(candidate, before)  # line 19
            aare = self.aare.redo(value, expected)  # line 20
            self.retrains += 1
            if aare <= threshold:  # line 21
                self.model = candidate  # line 23
        if not (suspect and self.selective):
            self.threshold.add(aare)
        return Finding(aare, threshold, expected)

    def _predict(self, model: Model, window: Floats) -> float:
        """The value f steps on: each forecast is the newest input of the next."""
        for _ in range(self.f - 1):
            window = np.append(window[1:], self.lstm.predict(model, window))
        return self.lstm.predict(model, window)


class RePad(Detector):
    """Alarms where the forecast's error is high, and stays high with a newly trained model.

    Args:
        b: The look-back: values that a model trains on.
        f: How many steps ahead each value is forecast.
        average: The errors in Equation 1: a count, ``b``, ``all`` since the start, or ``fading``
            over about b.
        sigmas: Deviations above the mean AARE at which the threshold lies.
        epochs: The most in one training.
        scaling: Whether the range of a model's ``training`` data scales its inputs, or that of the
            ``window``.
        centred: Whether that range maps to −1..1, or else to 0..1.
        floor: A relative error divides by at least this share of the mean absolute value.
        learning_rate: Adam's.
        patience: Training stops after this many epochs in a row with no lower loss.
        backend: What runs the LSTM; see conf/backend/.
        seed: Of the networks' first weights.
    """

    #: One judge for each entry, which says whether it is selective.
    SELECTIVE: tuple[bool, ...] = (False,)

    def __init__(
        self,
        *,
        b: int,
        f: int,
        backend: Backend,
        average: int | str,
        scaling: str,
        centred: bool,
        sigmas: float,
        floor: float,
        epochs: int,
        learning_rate: float,
        patience: int,
        seed: int,
    ) -> None:
        self.b, self.f = whole("b", b, 2), whole("f", f)
        rngs = np.random.default_rng(whole("seed", seed, 0)).spawn(len(self.SELECTIVE))
        self.judges = [
            Judge(
                Forecaster(
                    backend, Training(epochs, learning_rate, patience), scaling, centred, rng
                ),
                f,
                aare_for("average", average, b, floor),
                Threshold(sigmas),
                selective,
            )
            for selective, rng in zip(self.SELECTIVE, rngs, strict=True)
        ]
        self.v = Ring(b + f - 1)
        self.warmup = 2 * b + f
        self.warmup_hint = "lower b or f"

    def _step(self, value: float) -> Verdict:
        t = self.v.count  # line 2
        before = self.v.last()[: self.b]
        verdict = WARMING_UP
        if self.v.capacity <= t <= self.warmup:  # lines 4 and 7, as seen from the point forecast
            model = self.judges[0].lstm.train(before)  # lines 5 and 9
            for judge in self.judges:
                judge.model = model
                if t < self.warmup:
                    judge.prepare(before, value, counts=t >= self.warmup - 2)
        if t >= self.warmup:  # line 11
            verdict = self._decide([judge.judge(before, value) for judge in self.judges])
            self.retrains = sum(judge.retrains for judge in self.judges)
        self.v.push(value)  # line 3
        return verdict

    def _decide(self, findings: list[Finding]) -> Verdict:
        ((aare, threshold, expected),) = findings
        return Verdict(aare, aare > threshold, True, {"expected": expected, "threshold": threshold})
