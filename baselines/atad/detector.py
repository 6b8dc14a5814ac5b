"""Section 3.3: a trained ATAD model on a stream."""

from pathlib import Path

from baselines.atad.features.extractor import EXPECTED
from baselines.atad.features.names import COUNT
from baselines.atad.features.stream import FeatureStream
from baselines.atad.model import BUNDLED, Model
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import SaladError, number


class Atad(Detector):
    """The score is the forest's probability of an anomaly, given the point's 37 features.

    A checkpoint holds the features' state and not the model. So a stream that is restarted after
    another round of labels goes on with the new model, and needs no second warm-up.

    Args:
        period: Steps in a season, unless the stream's past shows another.
        model: A file from ``salad label``. None is the bundled one, which knows only generated
            series.
        threshold: The probability above which to alarm.
    """

    transient = ("model",)
    warmup_hint = "lower period"

    def __init__(self, period: int, model: str | None = None, threshold: float = 0.5) -> None:
        if not isinstance(model, str | Path | None):
            raise SaladError(f"model must be the path of a file from `salad label`, not {model!r}")
        self.threshold = number("threshold", threshold, 0, 1)
        self.features = FeatureStream(period)
        self.model = Model.load(BUNDLED if model is None else Path(model).expanduser())
        self.warmup = self.features.warmup
        self.follow_time(self.features.prior)

    def _step(self, value: float) -> Verdict:
        row = self.features.push(value)
        if row is None:
            return WARMING_UP
        score = self.model.probability(row[:COUNT])
        traces = {
            "expected": float(row[EXPECTED]),
            "threshold": self.threshold,
            "period": self.features.period,
        }
        return Verdict(score, score > self.threshold, True, traces)

    def _skip(self) -> None:
        self.features.skip(1)

    def _jump(self, missed: int) -> None:
        self.features.skip(missed)
