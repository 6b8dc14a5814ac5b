"""The alarm path as one stage: from a value to its expected range, symptoms and clues."""

import math
from typing import Any, NamedTuple

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.period import DAY
from salad.core.state import Floats, Stateful
from salad.detectors.plus import baseline, cycles, drift, precedents
from salad.detectors.plus import symptoms as s
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.clues import describe
from salad.detectors.plus.fields import Record, blank, record
from salad.detectors.plus.layout import ORIGIN, UNIT, VALUE, Singles
from salad.detectors.plus.noise import LAWS, OUTLIER
from salad.detectors.plus.rules import by_rule
from salad.detectors.plus.scaling import Scaling
from salad.detectors.plus.seasonal import STEPS, Seasons


class Finding(NamedTuple):
    """What is found at one point. Amounts are in the user's unit."""

    score: float
    surprise: float
    alarm: float  #: 1 or 0, before episodes
    expected: float
    low: float  #: the usual range
    high: float
    change: float  #: the departure that an alarm is about; NaN if it has no side, or is no alarm
    ruled: float  #: the surprise by :mod:`.rules`
    off_routine: float  #: the change, if the rule for routines decides; and else 0
    routine_level: float  #: what that departs from
    departure: float  #: the change, if the leader decides
    leader: float  #: see :mod:`.symptoms`
    elevated: float
    run: float  #: outliers in a row
    off_course: float
    rows: float  #: that the leader has looked at
    usual: float  #: what that departs from; for noise, the ratio to its usual size
    seen: float  #: values so far
    today: float  #: days since 1970; NaN without timestamps


FINDING = record(**dict.fromkeys(Finding._fields, 1))
_STATE = record(baseline=baseline.BASELINE, signs=s.SIGNS, history=precedents.HISTORY)
LATCH = 3  #: the symptoms that have alarmed, whether the alarm is on, and its echo's rows left
_SHAPES = tuple(
    FEATURES.index(f"peak:{view}_inherited") for view in ("shape_8", "shape_32", "texture_96")
)
_GAP = FEATURES.index("context:gap")
_BRIDGED = 0.8  #: Tuned: above this, the shapes still hold much of a gap's filling.
_CEILINGS = (1.0, 100.0)  #: Principled: a share or a percentage that has reached this stays below.
_ROUNDING = 1e-6  #: Principled: of single precision.


class Watch(Stateful, stored_as="salad:PlusWatch"):
    """When the cycles change, it starts again and goes through the values that the seasons hold.

    So a baseline is always as good as if its cycles had been known from the start.
    """

    def __init__(self) -> None:
        self.state, self.levels = blank(_STATE), blank(baseline.LEVEL, baseline.LEVELS)
        self.peaks = np.zeros((s.SIZES, precedents.YOUNG_BLOCKS), np.float32)
        self.latch = np.zeros(LATCH)
        self.cycles = (0,) * cycles.CYCLES
        self._start()

    @property
    def count(self) -> int:
        return int(self._records()["baseline"]["count"][0])

    def arrays(self) -> tuple[Any, Any, Singles]:
        return self._records(), np.frombuffer(self.levels, baseline.LEVEL), self.peaks

    def reserve(self, steps: int) -> None:
        if steps >= precedents.YOUNG_ROWS // 2 and (
            more := precedents.BLOCKS - self.peaks.shape[1]
        ):
            self.peaks = np.pad(self.peaks, ((0, 0), (0, more)))

    def follow(self, seasons: Seasons, scaling: Scaling, seconds: float) -> None:
        """Take the cycles that ``seasons`` has found. ``seconds`` is the newest value's time."""
        found = cycles.cycles_for(seasons.main, seasons.longest, seasons.day)
        afresh = not (self.count and cycles.same_cycles(found, self.cycles))
        if afresh:
            self._start()
        votes, self.cycles = self._records()["baseline"]["votes"], found
        votes["lags"], votes["day"] = found, seasons.day
        if afresh:
            values, (origin, unit) = seasons.history(cycles.REACH), scaling.state[:2]
            step = DAY / seasons.day if seasons.day else math.nan
            _replay(self.arrays(), values.astype(np.float32), origin, unit, seconds, step)

    def _records(self) -> Any:
        """The state by its fields' names. ``view`` takes longer, as it checks every field."""
        return np.frombuffer(self.state, _STATE)

    def _start(self) -> None:
        self.state[:] = self.levels[:] = 0.0
        (state,) = self._records()
        state["baseline"]["votes"]["scaling"] = 1.0
        state["baseline"]["noise"]["weights"] = 1 / LAWS
        state["signs"]["per_usual"] = 1 / s.LEAST
        state["history"]["width"], state["history"]["peak"] = precedents.FIRST_WIDTH, -math.inf


@exact_kernel
def _read(
    state: Record,
    levels: Record,
    slots: Singles,
    now: int,
    origin: float,
    unit: float,
    seconds: float,
    shape: float,
) -> None:
    """The value of step ``now`` is in ``slots`` already."""
    x, one = np.float64(slots[np.uint64(now) % np.uint64(STEPS)]), 1 / unit if unit else 0.0
    cycles.note_date(state.baseline.votes, seconds)
    if now != state.baseline.now + 1:
        state.baseline.slope = drift.slope(state.signs.drifts, state.baseline.votes.lags[0])
    baseline.follow(state.baseline, levels, slots, now, x, -origin * one, one)
    s.measure(state.signs, state.baseline, x, shape)


@exact_kernel
def _remember(state: Record, peaks: Singles) -> None:
    precedents.remember(state.history, peaks, state.signs, state.baseline.run > 0)
    if state.baseline.settled or state.baseline.swapped:
        s.start_afresh(state.signs)


@exact_kernel
def _replay(
    arrays: tuple[Any, Any, Singles],
    values: Singles,
    origin: float,
    unit: float,
    seconds: float,
    step: float,
) -> None:
    states, levels, peaks = arrays
    for now in range(len(values)):
        if not math.isnan(values[now]):
            then = seconds - (len(values) - 1 - now) * step
            _read(states[0], levels, values, now, origin, unit, then, 0.0)
            _remember(states[0], peaks)


@exact_kernel
def examine(
    arrays: tuple[Any, Any, Singles],
    slots: Singles,
    now: int,
    values: Floats,
    seconds: Floats,
    rows: Floats,
    features: Singles,
    clues: np.ndarray,
    findings: np.ndarray,
) -> None:
    """Fill in all of each point's finding that needs no network, and each candidate's clues."""
    states, levels, peaks = arrays
    state = states[0]
    for row in range(len(rows)):
        origin, unit, found = rows[row, ORIGIN], rows[row, UNIT], findings[row]
        shape = max(features[row, _SHAPES[0]], features[row, _SHAPES[1]], features[row, _SHAPES[2]])
        shape *= features[row, _GAP] < _BRIDGED
        _read(state, levels, slots, now + row, origin, unit, seconds[row], np.float64(shape))
        own, signs = state.baseline, state.signs
        _note_range(found, own, origin, unit)
        found.leader, found.elevated, found.seen = signs.leader, signs.elevated, own.count
        found.run = baseline.SETTLE if own.settled else own.run
        found.off_course, found.today = rows[row, VALUE] - own.course, np.floor(seconds[row] / DAY)
        found.departure, found.usual, found.rows = (
            values[row] - found.expected,
            found.expected,
            found.run,
        )
        if signs.leader >= 0:
            describe(clues[row], own, levels[0], signs, state.history, peaks, slots, now + row)
            found.ruled = by_rule(found, clues[row], state.history, peaks)
            _note_leader(found, own, signs, slots, now + row, origin, unit)
        _remember(state, peaks)


@inlined_kernel
def _note_range(found: Record, own: Record, origin: float, unit: float) -> None:
    expected, reach = origin + unit * own.expected, unit * OUTLIER * own.noise.scale
    floor, ceiling = -math.inf if own.signed else 0.0, math.inf
    for bound in _CEILINGS:
        if abs(origin + unit * own.highest - bound) < _ROUNDING * bound and own.fractional:
            ceiling = bound
    found.expected = cycles.median_of_three(floor, ceiling, expected)
    found.low, found.high = max(found.expected - reach, floor), min(found.expected + reach, ceiling)


@exact_kernel
def _note_leader(
    found: Record, own: Record, signs: Record, slots: Singles, now: int, origin: float, unit: float
) -> None:
    """What a sentence needs to say about the leading symptom."""
    leader = int(signs.leader)
    kind = leader % s.KINDS
    found.rows = max(s.ROWS[kind], found.run)
    if leader == s.SHAPE or kind >= s.NOISE:
        found.departure, found.usual = math.nan, 1 + signs.size[leader % s.SIZES]
        found.rows = own.ties + 1 if kind == s.TIES else s.ROWS[s.NOISE]
    elif kind == s.DRIFT:
        window = signs.drifts.windows[int(signs.drifts.leading)]
        found.departure, found.rows = unit * drift.drifted(window), drift.RUN * window.rows
        found.usual = origin + unit * window.mean - found.departure
    elif kind >= s.MEAN_4:
        total, count = own.last, 1
        for lag in range(1, s.ROWS[kind]):
            value = cycles.past(slots, now, lag)
            if value == value:
                total, count = total + value, count + 1
        found.departure = unit * signs.means[kind - s.MEAN_4] * own.noise.wide_scale
        found.usual = origin + unit * total / count - found.departure
