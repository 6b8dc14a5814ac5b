"""What every detector of subsequences does: preprocess, score, compare with the threshold."""

from abc import abstractmethod

from baselines.patterns.subsequences import Subsequences
from baselines.patterns.threshold import QuantileRule
from baselines.patterns.window import window_length
from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import whole


class PatternDetector(Detector):
    """Judges the subsequence that ends at each point. A subclass writes ``_learn`` and ``_score``.

    A subsequence is only compared with ones that end before it begins. Otherwise its best match
    would be itself, shifted by one step.

    A gap of up to a quarter of a pattern is bridged by a straight line. A longer one leaves a seam,
    and the subsequences across it raise no alarm, unless seams are so frequent as to be normal.

    Args:
        period: Steps in a season.
        pattern_length: Values in a subsequence.
        window: Values that the detector may use. None is ten periods, and at least 200.
        min_variance: Flatter subsequences count as noise. In units of the window's mean variance.
        contamination: The share of the window's scores above the threshold.
    """

    #: Whether ``_score`` is in the stream's unit. If so, verdicts give it in units of the scale.
    scores_have_unit = True

    def __init__(
        self,
        period: int,
        pattern_length: int = 20,
        window: int | None = None,
        min_variance: float = 0.01,
        contamination: float = 0.0027,
    ) -> None:
        self.length = whole("pattern_length", pattern_length, 2)
        self.window = window_length(window, whole("period", period), 4 * self.length)
        self.seen = Subsequences(self.length, self.window, min_variance)
        self.rule = QuantileRule(self.window, contamination)
        # One stretch to learn from, and a second whose scores set the first threshold.
        self.stretch = min(max(period, 2 * self.length), self.window // 2)
        self.warmup = 2 * self.length - 2 + 2 * self.stretch
        self.warmup_hint = "lower pattern_length, period or window"
        self.follow_time()
        self.missed = 0  #: steps since the last value
        self.seam = 0  #: how many values came before the last seam
        self.muted_until = 0

    @abstractmethod
    def _learn(self) -> None:
        """Take in the subsequences that the last value completed; called for each of them."""

    @abstractmethod
    def _score(self) -> float:
        """How unusual the newest subsequence is: 0 or more."""

    def _step(self, value: float) -> Verdict:
        if self.missed:
            self._close_gap(value)
        return self._advance(value)

    def _advance(self, value: float) -> Verdict:
        seen = self.seen
        seen.push(value)
        if seen.count:
            self._learn()
        if seen.earlier < self.stretch:
            return WARMING_UP
        score = self._score() if seen.kept.ago(1) else 0.0
        verdict = WARMING_UP
        if seen.values.count > self.warmup:
            verdict = self.rule.judge(score, seen.scale if self.scores_have_unit else 1.0)
        if seen.values.count < self.muted_until:
            return verdict._replace(score=0.0, alarm=False) if verdict.ready else verdict
        self.rule.add(score)
        return verdict

    def _skip(self) -> None:
        self.missed += 1

    def _jump(self, missed: int) -> None:
        self.missed += missed if missed > 0 else self.length  # a clock set back leaves a seam

    def _close_gap(self, value: float) -> None:
        missed, self.missed, count = self.missed, 0, self.seen.values.count
        if not count:
            return
        if missed <= max(self.length // 4, 1):
            last = self.seen.values.ago(1)
            for step in range(1, missed + 1):
                self._advance(last + (value - last) * step / (missed + 1))
            return
        if count > self.warmup and count - self.seam >= 2 * self.length:
            self.muted_until = count + self.length
        self.seam = count
