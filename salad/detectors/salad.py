"""SALAD (Lee, Lin and Gran, COMPSAC 2021). The line numbers are those of its Figures 1 and 2.

:class:`Conversion` turns the series into a smoother one: the error A of an LSTM, M1, that forecasts
each value. :class:`Detection` forecasts A in turn, with a second LSTM, M2. A point is anomalous if
that forecast is far off, and stays far off when a newly trained model tries again.
"""

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import flag, whole
from salad.core.ring import Ring
from salad.core.state import Stateful
from salad.detectors.aare import Aare, Threshold, aare_for
from salad.lstm.backend import Backend, Training
from salad.lstm.forecaster import Forecaster, Model


class Conversion(Stateful):
    """Figure 1: from the values v to the series A."""

    m1: Model

    def __init__(self, b: int, lstm: Forecaster, aare: Aare, threshold: Threshold) -> None:
        self.b, self.lstm, self.aare, self.threshold = b, lstm, aare, threshold
        self.v = Ring(b)
        self.retrains = 0

    def step(self, v_t: float) -> tuple[float, float] | None:
        """Return A_t and the forecast of v_t, from t = 2b − 1 on."""
        t, b = self.v.count, self.b  # line 2
        before = self.v.last()  # v_{t-b} ... v_{t-1}
        output = None

        if t >= b:
            expected = self.lstm.predict(self.m1, before)  # lines 6, 10 and 14
            aare = self.aare.add(v_t, expected)  # lines 8 and 12: Equation 1
            if t >= 2 * b - 1:  # line 11
                if aare > self.threshold.given(aare):  # lines 12 to 15: Equation 2
                    self.m1 = self.lstm.train(before)  # lines 16 and 17
                    expected = self.lstm.predict(self.m1, before)
                    aare = self.aare.redo(v_t, expected)  # line 18
                    self.retrains += 1
                output = aare, expected  # lines 14 and 18
            self.threshold.add(aare)

        self.v.push(v_t)  # line 3
        if b - 1 <= t < 2 * b - 1:  # lines 4 and 7
            self.m1 = self.lstm.train(self.v.last())  # lines 5 and 9
        return output


class Detection(Stateful):
    """Figure 2: from the series A to verdicts. The paper's ``look_back`` is 3."""

    m2: Model

    def __init__(
        self,
        look_back: int,
        lstm: Forecaster,
        aare: Aare,
        threshold: Threshold,
        count_anomalies: bool,
    ) -> None:
        self.look_back, self.lstm, self.aare, self.threshold = look_back, lstm, aare, threshold
        self.count_anomalies = count_anomalies
        self.a = Ring(look_back)
        self.retrains = 0

    def step(self, a_t: float) -> tuple[float, float, float] | None:
        """Return AARE_t, its threshold and the forecast of A_t, from t = 2b + 4 on."""
        seen, k = self.a.count, self.look_back  # seen = t − (2b − 1)
        before = self.a.last()  # A_{t-3}, A_{t-2}, A_{t-1}
        output = None

        if seen >= k:
            expected = self.lstm.predict(self.m2, before)  # lines 5, 9 and 13
            aare = self.aare.add(a_t, expected)  # lines 7 and 11: Equation 4
            if seen >= k + 2:  # line 10
                threshold = self.threshold.given(aare)  # line 11: Equation 5
                if aare > threshold:  # line 14: the double check
                    candidate = self.lstm.train(before)  # line 15
                    expected = self.lstm.predict(candidate, before)  # line 16
                    aare = self.aare.redo(a_t, expected)
                    self.retrains += 1
                    if aare <= threshold:  # line 17: the pattern has changed, no more
                        self.m2 = candidate  # line 18
                output = aare, threshold, expected
            if output is None or aare <= threshold or self.count_anomalies:
                self.threshold.add(aare)

        self.a.push(a_t)  # line 2
        if k - 1 <= seen < k + 2:  # lines 3 and 6
            self.m2 = self.lstm.train(self.a.last())  # lines 4 and 8
        return output


class Salad(Detector):
    """Both stages. In a parameter's name, 1 is the conversion and 2 the detection.

    Args:
        b: Values that M1 trains on.
        look_back: Values of A that M2 trains on.
        average1, average2: The errors in Equations 1 and 4: a count, ``b``, ``all`` since the
            start, or ``fading`` over about b.
        sigmas1, sigmas2: Deviations above the mean at which M1 is retrained, and a point is
            anomalous.
        count_anomalies: Whether Equation 5 counts the anomalous points too.
        epochs1, epochs2: The most in one training.
        scaling1, scaling2: Whether the range of a model's ``training`` data scales its inputs, or
            that of the ``window``.
        centred: Whether that range maps to −1..1, or else to 0..1.
        floor: A relative error divides by at least this share of the mean absolute value.
        learning_rate: Adam's.
        patience: Training stops after this many epochs in a row with no lower loss.
        backend: What runs the LSTM; see conf/backend/.
        seed: Of the networks' first weights.
    """

    def __init__(
        self,
        *,
        b: int,
        backend: Backend,
        look_back: int,
        average1: int | str,
        average2: int | str,
        scaling1: str,
        scaling2: str,
        centred: bool,
        sigmas1: float,
        sigmas2: float,
        count_anomalies: bool,
        floor: float,
        epochs1: int,
        epochs2: int,
        learning_rate: float,
        patience: int,
        seed: int,
    ) -> None:
        b, look_back = whole("b", b, 2), whole("look_back", look_back, 2)
        rng1, rng2 = np.random.default_rng(whole("seed", seed, 0)).spawn(2)
        self.conversion = Conversion(
            b,
            Forecaster(
                backend, Training(epochs1, learning_rate, patience), scaling1, centred, rng1
            ),
            aare_for("average1", average1, b, floor),
            Threshold(sigmas1),
        )
        self.detection = Detection(
            look_back,
            Forecaster(
                backend, Training(epochs2, learning_rate, patience), scaling2, centred, rng2
            ),
            aare_for("average2", average2, b, floor),
            Threshold(sigmas2),
            flag("count_anomalies", count_anomalies),
        )
        self.warmup = 2 * b + look_back + 1
        self.warmup_hint = "lower b"

    def _step(self, value: float) -> Verdict:
        converted = self.conversion.step(value)
        if converted is None:
            return WARMING_UP
        a_t, expected = converted
        detected = self.detection.step(a_t)
        if detected is None:
            self.conversion.retrains = 0  # those of the warm-up do not count
            return WARMING_UP
        score, threshold, a_expected = detected
        self.retrains = self.conversion.retrains + self.detection.retrains
        traces = {
            "expected": expected,
            "aare": a_t,
            "aare_expected": a_expected,
            "threshold": threshold,
        }
        return Verdict(score, score > threshold, True, traces)  # Figure 2, lines 13, 18 and 20
