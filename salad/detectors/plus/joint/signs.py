"""The four *signs* of an incident in a system, and the limits at which they alarm.

- ``lone``: one channel has an alarm of its own.
- ``few``: the few most unusual channels are unusual together.
- ``many``: many channels are a little off their courses.
- ``relation``: a channel has left what its partners say.

Each sign has a *habit*: how high it has lately peaked. A limit grows with the habit, so a restless
system needs a larger incident than a calm one. Unless it is marked, each number here was tuned on
the open multivariate series and on generated systems.
"""

import math

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.state import Floats
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.joint.bank import DEVIATION, DISTANCE, OWN_UNIT
from salad.detectors.plus.noise import OUTLIER
from salad.detectors.plus.parts import SIGNS

LONE, FEW, MANY, RELATION = range(len(SIGNS))

# A channel's score is log(1 + its z-score), plus these shares of log(1 + its error) and its rank.
_ERROR_SHARE, RANK_SHARE, _LARGEST = 0.5, 0.2, 100.0
_SURE = 1e-15  #: Principled: a score this near to 0 or 1 has no further digits.
_USUAL_SPAN = 1024  #: the rows over which a channel's usual rank and offset are averaged
_OFFSET_RATE, _OFFSET_CLIP, SQUARE_CLIP, _LEAST_SQUARE = 2 / 13, 4.0, 9.0, 0.01

# A limit is a floor, or else a multiple of the channel's own habit plus one of the system's.
_LONE_FLOOR, _LONE_BY_WIDTH, _LONE_OWN, _LONE_SHARED = 1.05, 0.35, 1.9, 1.2
_FEW_MARGIN, _FEW_MARGIN_BY_WIDTH, _FEW_SHARED = 0.53, 1.2, 1.18
_MANY_FLOOR, _MANY_SHARED = 11.0, 3.5
_RELATION_FLOOR, _RELATION_OWN, _RELATION_SHARED = 4.0, 3.0, 1.2
#: In usual errors: the habit of Gaussian noise, the most that a habit takes of an error, and the
#: error that counts as a surprise of 1 in such noise. An error counts as at most this surprise.
_GAUSSIAN_PEAK, _LARGEST_PEAK, _ERRORS_A_SURPRISE, _MOST_BY_ERROR = 4.0, 8.0, 4.0, 3.5

#: A habit moves this share of the way to a block's higher peak, and falls with this half-life.
BLOCK, _HABIT_RISE, _HABIT_HALF_LIFE = 64, 0.2, 2200
_HABIT_FALL = 1 - 0.5 ** (BLOCK / _HABIT_HALF_LIFE)
GROWN = 2 * BLOCK  #: rows before there are habits, and any sign but ``lone``

HABIT = record(usual=1, peak=1)  # the peak is that of the open block
CHANNEL = record(
    count=1,
    rank=1,  # its usual one. A rank is the logit of the channel's own score.
    offset=1,  # its mean distance from its course in the last few rows
    square=1,  # the usual square of that
    alarm=1,  # whether it had an alarm of its own on its last row
    error=HABIT,
    lone=HABIT,
    strain=HABIT,
)


@inlined_kernel
def measure(
    own: Record, finding: Record, value: float, scaled: Floats
) -> tuple[float, float, float, float]:
    """A channel's rank, its score, its error in usual errors, and its offset in usual offsets."""
    sure = min(max(finding.score, _SURE), 1 - _SURE)
    rank, z = math.log(sure / (1 - sure)), _ratio(scaled[DISTANCE], scaled[DEVIATION], _LARGEST)
    usual_error = max(finding.high - finding.expected, finding.expected - finding.low) / OUTLIER
    error = abs(_ratio(value - finding.expected, usual_error, _LARGEST))
    score = math.log1p(abs(z)) + _ERROR_SHARE * math.log1p(error) + RANK_SHARE * rank
    note(own.error, min(error, _LARGEST_PEAK))

    own.count += 1
    rate, square = 1 / min(own.count, _USUAL_SPAN), own.square + _LEAST_SQUARE
    off_course = _ratio(finding.off_course * scaled[OWN_UNIT], usual_error, _OFFSET_CLIP)
    own.offset += _OFFSET_RATE * (off_course - own.offset)
    clipped = own.offset**2 if own.count < BLOCK else min(own.offset**2, SQUARE_CLIP * square)
    own.square += rate * (clipped - own.square)
    own.rank += rate * (rank - own.rank)
    return rank, score, error, own.offset / math.sqrt(square)


@inlined_kernel
def lone_ratio(own: Record, habits: Record, surprise: float, error: float, width: int) -> float:
    """Of a channel that alarms. Among more channels, chance gives larger surprises.

    That holds above all for noise with a heavy tail. Without one, a large error is proof enough.
    """
    if width == 1:
        return surprise
    tail, by_width = max(own.error.usual / _GAUSSIAN_PEAK, 1.0), _LONE_BY_WIDTH * math.log(width)
    if own.count > GROWN:
        most = max(_MOST_BY_ERROR, 2 * _LONE_FLOOR + by_width)
        surprise = max(surprise, min(error / (_ERRORS_A_SURPRISE * tail**3), most))
    note(own.lone, surprise)
    note(habits[LONE], surprise)
    by_habit = _LONE_OWN * own.lone.usual + _LONE_SHARED * habits[LONE].usual
    return float(surprise / max(_LONE_FLOOR + by_width * tail**2, by_habit))


@inlined_kernel
def relation_ratio(own: Record, habits: Record, strain: float) -> float:
    note(own.strain, strain)
    note(habits[RELATION], strain)
    by_habit = _RELATION_OWN * own.strain.usual + _RELATION_SHARED * habits[RELATION].usual
    return float(strain / max(_RELATION_FLOOR, by_habit))


@inlined_kernel
def few_ratio(habits: Record, strength: float, width: int) -> float:
    """A mean over fewer channels varies more."""
    note(habits[FEW], strength)
    margin = _FEW_MARGIN + _FEW_MARGIN_BY_WIDTH / width
    return float(strength / (_FEW_SHARED * habits[FEW].usual + margin))


@inlined_kernel
def many_ratio(habits: Record, excess: float) -> float:
    """``excess`` sums by how much each squared offset passes 1, over the root of their number."""
    note(habits[MANY], excess)
    return float(excess / max(_MANY_FLOOR, _MANY_SHARED * habits[MANY].usual))


@inlined_kernel
def note(habit: Record, size: float) -> None:
    habit.peak = max(habit.peak, size)


@exact_kernel
def form_habits(channels: Record, habits: Record, blocks: int) -> None:
    """At the end of a block. The first blocks count alike."""
    for own in channels:
        if own.count:
            _form(own.error, math.ceil(own.count / BLOCK))
        _form(own.lone, blocks)
        _form(own.strain, blocks)
    for habit in habits:
        _form(habit, blocks)


@inlined_kernel
def _form(habit: Record, blocks: int) -> None:
    rate = max(_HABIT_RISE, 1 / blocks) if habit.peak > habit.usual else _HABIT_FALL
    habit.usual, habit.peak = habit.usual + rate * (habit.peak - habit.usual), 0.0


@inlined_kernel
def _ratio(amount: float, scale: float, largest: float) -> float:
    """Within ±``largest``, also on a scale of 0."""
    if abs(amount) < largest * scale:
        return amount / scale
    return math.copysign(largest, amount) if abs(amount) > 0 else 0.0
