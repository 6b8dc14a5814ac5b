"""``salad_plus_v1``: SALAD+ as release 0.1.0 had it.

For each point: forecast it from the seasons found so far, take nine views of it, measure each
against that view's own records, and alarm once when together they are well past them.
"""

import math

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict
from salad.core.errors import SaladError, choice, number, whole
from salad.detectors.plus_v1.episodes import Episodes
from salad.detectors.plus_v1.records import BLOCK, Records
from salad.detectors.plus_v1.routine import Routine
from salad.detectors.plus_v1.seasons import Seasons
from salad.detectors.plus_v1.views import VIEWS, Views

PARTS = (*VIEWS, "routine", "seasons", "afterglow")  #: what ``without`` can switch off
_KINDS = [kind or "" for kinds in VIEWS.values() for kind in kinds]
_VAGUE = ("erratic", "new shape")  # a value outside the expected range has a plainer name
_RECORDS_LEVEL, _ROUTINE_LEVEL = 1.54, 1.27  # the ratios that make a surprise of 1
_RANGE = 3.0  # the expected range, in usual errors of the forecast; it only explains alarms
_HALF_LIFE = 3 * BLOCK  # of the afterglow, by which an episode scores high throughout
_MATURE = 2048  # points after which an excess over the threshold counts half in the score


class SaladPlusV1(Detector):
    """Needs no period, window or threshold. The options are for research.

    Args:
        threshold: Raise it for fewer alerts.
        quiet: Points after an alarm in which only a far stronger one counts.
        rank: Which of a view's highest past peaks, with the two above it, sets that view's scale.
        caution: By how much that scale is widened while the history is short.
        without: Parts to switch off, for ablations.

    >>> detector = SaladPlusV1()
    >>> noise = np.random.default_rng(0).standard_normal(600)
    >>> verdicts = [detector.update(x + 12 * (row == 500)) for row, x in enumerate(noise)]
    >>> [(row, v.traces["kind"]) for row, v in enumerate(verdicts) if v.alarm]
    [(500, 'spike')]
    """

    warmup, warmup_hint = 4 * BLOCK, "choose sdar, which needs 33"

    def __init__(
        self,
        threshold: float = 1.0,
        quiet: int = 64,
        rank: int = 6,
        caution: float = 14.0,
        without: tuple[str, ...] | list[str] = (),
    ) -> None:
        if not isinstance(without, list | tuple):
            raise SaladError(f"without must be a list of: {', '.join(PARTS)}; not {without!r}")
        without = [choice("part", part, PARTS) for part in without]
        watched = [
            [kind is not None and view not in without for kind in kinds]
            for view, kinds in VIEWS.items()
        ]
        caution = number("caution", caution, closed=True)
        self.records = Records(np.array(watched), whole("rank", rank, 1, 64), caution)
        self.seasons, self.views, self.routine = Seasons(), Views(), Routine()
        self.episodes = Episodes(threshold, quiet)
        self.uses_seasons = "seasons" not in without
        self.routine_weight = 0.0 if "routine" in without else 1 / _ROUTINE_LEVEL
        self.fade = 0.0 if "afterglow" in without else 0.5 ** (1 / _HALF_LIFE)
        self.glow = 0.0
        self.before_gap: float | None = None  #: the seasonal forecast for a gap's first step
        self.follow_time()

    def _step(self, value: float) -> Verdict:
        seasons, views = self.seasons, self.views
        seasonal = seasons.forecast()
        if self.before_gap is not None:
            self._close_gap(seasonal - self.before_gap)
        expected, error, roughness, spread, rounding = views.look(value, seasonal)

        reach = _RANGE * self.routine.usual
        unusual, leader = self.records.judge(views.readings, rounding)
        unusual /= _RECORDS_LEVEL
        period = 0 if seasons.drifts or math.isnan(seasonal) else seasons.main
        off_routine = self.routine.judge(error, roughness, spread, period) * self.routine_weight
        surprise = unusual if unusual >= off_routine else off_routine
        traces: dict[str, float | str] = {
            "expected": expected,
            "low": expected - reach,
            "high": expected + reach,
            "surprise": surprise,
            "threshold": self.episodes.threshold,
            "period": seasons.main,
            "long_period": seasons.longest,
        }
        ready = views.count > self.warmup
        if alarm := ready and self.episodes.begins(views.count, surprise):
            kind = _KINDS[leader] if unusual >= off_routine else "off routine"
            if kind in _VAGUE and abs(value - expected) > reach:
                kind = "spike" if value > expected else "dip"
            traces["kind"] = kind

        if self.uses_seasons:
            seasons.learn(value, self.clock.step if self.clock else 0.0)
        traces["raw_score"] = damped = self._damped(surprise)
        traces["raw_alarm"] = surprise > self.episodes.threshold
        self.glow = max(damped, self.glow * self.fade)
        return Verdict(self.glow, alarm, True, traces) if ready else WARMING_UP

    def _damped(self, surprise: float) -> float:
        """For ranking. Everything surprises a young detector, so its excesses count for little."""
        threshold, count = self.episodes.threshold, self.views.count
        if surprise > threshold:
            surprise = threshold * (1 + math.log(surprise / threshold) * count / (count + _MATURE))
        return surprise

    def _close_gap(self, change: float) -> None:
        if self.routine.holds and not math.isnan(change):
            self.views.carry(change)
        self.before_gap = None

    def _skip(self) -> None:
        self._jump(1)

    def _jump(self, missed: int) -> None:
        if self.before_gap is None:
            self.before_gap = self.seasons.forecast()
        self.seasons.values.jump(missed)
        self.routine.errors.jump(missed)
