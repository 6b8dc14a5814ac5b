"""From features and clues to a score, a surprise and an alarm.

The surprise is the highest of three: the network's, that of the :mod:`.rules` for plain outliers,
and that of the rule for a day off its routine.
"""

import math

import numpy as np

from salad.core.bundle import Bundle
from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.state import Floats
from salad.detectors.plus import layout
from salad.detectors.plus import symptoms as s
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.clues import CLUES
from salad.detectors.plus.fields import Record
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.network import evaluate

CAUTION = 14.0  #: Principled: the setting at which a young series' surprise is left as it is.
_SOFTNESS = 4.0  #: Tuned: the score saturates, so a spike's fading tail outranks no other spike.
_ROUNDS_TO_1, _OVERFLOWS = 20.0, 700.0  #: Principled: logits at which a double does that.
_HALF = 0.5  #: Principled: the greater part.
_OFF_ROUTINE = 1.22  #: Tuned, on NYC: the ratio to the usual seasonal error that alarms.
ROUTINE_ROWS = 16  #: Principled: the span of the seasonal error that a sentence quotes.
_FADING = 0.7  #: Tuned, on NYC: an error below this share of its longer mean is an echo.
ECHO_ROWS = 12  #: Tuned: symptoms that rise this soon after an alarm belong to it.

_FEATURES, _CLUES = len(FEATURES), len(CLUES)
_ROUTINE = FEATURES.index("context:routine")
_SEASONAL_ERROR, _LEVEL = (layout.VIEWS.index(f"{v}_{ROUTINE_ROWS}") for v in ("seasonal", "level"))
_LONGER_ERROR = layout.VIEWS.index("seasonal_64")
_DRIFTS = 1 << s.UP + s.DRIFT | 1 << s.DOWN + s.DRIFT  # one bends every forecast while it lasts
_SLOW = tuple(
    sum(1 << side + kind for kind in (s.MEAN_64, s.MEAN_256, s.DRIFT)) for side in (s.UP, s.DOWN)
)


def _kin(leader: int) -> int:
    """The bits of the symptoms that tell the same story as ``leader``."""
    side, kind = leader - leader % s.KINDS, leader % s.KINDS
    if leader == s.SHAPE or kind > s.DRIFT:
        return 1 << leader
    slow = (kind, s.MEAN_256, s.DRIFT) if kind >= s.MEAN_64 else (max(kind, s.MEAN_4), s.MEAN_16)
    return sum(1 << side + each for each in set(slow)) | _DRIFTS


#: For each leader; the last is for none.
KIN = np.array([*map(_kin, range(s.SHAPE + 1)), 0])


@exact_kernel
def judge(
    model: Bundle,
    caution: float,
    rows: Floats,
    readings: Singles,
    features: Singles,
    clues: np.ndarray,
    findings: np.ndarray,
) -> None:
    """Fill in each score and surprise. Parts that are switched off change ``features``."""
    ranking, alerts, bounds = model.held
    _switch_off(features, bounds[:, :_FEATURES])
    ranks, candidates = evaluate(ranking, features), 0
    for row in range(len(rows)):
        found, rank = findings[row], ranks[row] / _SOFTNESS
        rank = rank if rank < _ROUNDS_TO_1 else _ROUNDS_TO_1 + math.log(rank - _ROUNDS_TO_1 + 1)
        found.score = 1 / (1 + math.exp(min(-rank, _OVERFLOWS)))
        found.surprise = found.off_routine = 0.0
        candidates += found.leader >= 0
    if candidates:
        inputs = _inputs_of(candidates, features, clues, findings)
        _switch_off(inputs, bounds)
        _weigh_candidates(evaluate(alerts, inputs), findings)
    for row in range(len(rows)):
        found, routine = findings[row], features[row, _ROUTINE] / _OFF_ROUTINE
        if routine > found.surprise:
            _weigh_routine(found, routine, rows[row], readings[row])
        if caution != CAUTION:
            found.surprise *= (math.sqrt(found.seen) + CAUTION) / (math.sqrt(found.seen) + caution)


@exact_kernel
def _inputs_of(
    candidates: int, features: Singles, clues: np.ndarray, findings: np.ndarray
) -> Singles:
    """A row for each candidate: its features, and then its clues."""
    inputs, filled = np.empty((candidates, _FEATURES + _CLUES), np.float32), 0
    for row in range(len(findings)):
        if findings[row].leader >= 0:
            own = clues[row : row + 1].view(np.float32)
            for place in range(_FEATURES):
                inputs[filled, place] = features[row, place]
            for place in range(_CLUES):
                inputs[filled, np.uint64(_FEATURES + place)] = own[place]
            filled += 1
    return inputs


@inlined_kernel
def _weigh_candidates(logits: Floats, findings: np.ndarray) -> None:
    weighed = 0
    for found in findings:
        if found.leader >= 0:
            found.surprise, weighed = max(_learnt(logits[weighed]), found.ruled), weighed + 1


@exact_kernel
def _switch_off(inputs: Singles, bounds: Singles) -> None:
    for row in range(len(inputs) if bounds.size else 0):
        for place in range(bounds.shape[1]):
            inputs[row, place] = max(bounds[0, place], min(inputs[row, place], bounds[1, place]))


@inlined_kernel
def _learnt(logit: float) -> float:
    """A soft ramp, on which a logit of 0 is a surprise of 1."""
    half = logit / 2
    return half if half > _OVERFLOWS else math.log2(1 + 2.0**half)


@inlined_kernel
def _weigh_routine(found: Record, routine: float, row: Floats, readings: Singles) -> None:
    """The row itself must be off, and by more than a change of level that the baseline knows."""
    error, usual_error = row[layout.VALUE] - row[layout.SEASONAL], readings[_SEASONAL_ERROR]
    fading = usual_error < _FADING * readings[_LONGER_ERROR]
    if fading or abs(error) <= _HALF * usual_error or found.off_course / error < _HALF:
        return
    if found.surprise <= 1:
        found.off_routine = math.copysign(row[layout.UNIT] * usual_error, error)
        level = row[layout.ORIGIN] + row[layout.UNIT] * readings[_LEVEL]
        found.routine_level = level - found.off_routine
    found.surprise = routine


@exact_kernel
def decide(latch: Floats, threshold: float, findings: np.ndarray) -> None:
    """Fill in each finding's alarm.

    An outlier can always alarm. Any other symptom alarms once, and then not until it has calmed
    down. An alarm stays on through a run of outliers, and while the noise stays very loud.
    """
    latched, on, since = int(latch[0]), latch[1] > 0, latch[2]
    for found in findings:
        latched &= int(found.elevated)
        for slow in _SLOW:  # these rise one after the other
            latched |= int(found.elevated) & slow if latched & slow else 0
        outlier = found.run > 0 and found.leader % s.KINDS <= s.RUN_8 and found.leader < s.SHAPE
        muted = latched & KIN[int(found.leader)] != 0 and not outlier and not found.off_routine
        new = found.surprise > threshold and not muted
        goes_on = on and found.run > 1
        found.alarm = on = new or goes_on or (on and latched >> s.LOUD & 1 == 1)
        since = ECHO_ROWS if on else max(since - 1, 0)
        latched |= int(found.elevated) if since else 0
        found.change = found.departure if new or goes_on else math.nan
        if new and found.off_routine:
            found.change = found.off_routine
    latch[0], latch[1], latch[2] = latched, on, since
