"""One score and one alarm for a row, from what its channels show.

There are four *signs* of an incident. Each has a *habit*: how high it has lately peaked. A sign
alarms when it is clearly above its habit, so a restless system needs a larger incident than a calm
one, and a hundred channels raise no more false alerts than four.

- ``lone``: one channel has an alarm of its own.
- ``few``: the few most unusual channels are unusual together.
- ``many``: many channels are a little off their courses.
- ``relation``: a channel has left what its partners say.

All numbers here were tuned on the open multivariate series and on generated systems.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.state import Bools, Floats, Stateful
from salad.detectors.plus.fields import Record, blank, record
from salad.detectors.plus.joint.bank import DEVIATION, DISTANCE, OWN_UNIT
from salad.detectors.plus.joint.relations import PARTNER, STRAIN
from salad.detectors.plus.joint.roles import MEASURED
from salad.detectors.plus.noise import OUTLIER
from salad.detectors.plus.parts import SIGNS, SYSTEM_PARTS

LONE, FEW, MANY, RELATION = range(len(SIGNS))
_HABITS, _YOUTH = map(SYSTEM_PARTS.index, ("habits", "youth"))

# The score. A channel's rank is the logit of its own score.
_RANKED, _SOFTNESS = 3, 1.25  #: the channels with the highest ranks count; the score saturates
_USUAL_SHARE, _USUAL_SPAN = 0.4, 1024  #: this share of a channel's usual rank is taken off
_YOUTH_COST, _YOUTH_ROWS = 6.0, 300  #: a young system has seen too little to be sure
_ROLE_COST = 5.0  #: flags that are judged for want of better say less
_JOINT_GAIN, _JOINT_FROM, _JOINT_TO = 5.0, 0.5, 2.0  #: what ``many`` and ``relation`` add
_SURE = 1e-15  #: Principled: a score this near to 0 or 1 has no further digits.

# A channel's score is the sum of three: log(1 + its z-score), and these shares of two more.
_ERROR_SHARE, _RANK_SHARE, _LARGEST = 0.5, 0.2, 100.0
_BLAME_BONUS = 3.0  #: for the channels behind ``many``, while that sign leads

# The signs. Each one's limit is a floor, or else a sum of multiples of habits.
_LONE_FLOOR, _LONE_FLOOR_BY_WIDTH, _LONE_OWN, _LONE_SHARED = 1.05, 0.35, 1.9, 1.2
_STRONGEST, _SURPRISE_SHARE, _FEW_SHARED, _FEW_MARGIN = 6, 0.4, 1.18, 0.64
_MANY_FLOOR, _MANY_SHARED = 11.0, 3.5
_OFFSET_RATE, _OFFSET_SPAN, _OFFSET_CLIP, _SQUARE_CLIP, _LEAST_SQUARE = 2 / 13, 1024, 4.0, 9.0, 0.01
_RELATION_FLOOR, _RELATION_OWN, _RELATION_SHARED = 4.0, 3.0, 1.2
_EXPLAINED = 2.0  #: a strain below which a flag accounts for what its channel does

#: A habit moves this share of the way to a block's higher peak, and falls with this half-life.
_BLOCK, _HABIT_RISE, _HABIT_HALF_LIFE = 64, 0.2, 2200
_HABIT_KEPT = 0.5 ** (_BLOCK / _HABIT_HALF_LIFE)
_GROWN = 2 * _BLOCK  #: rows before there are habits, and any sign but ``lone``

#: An alarm stays on while the surprise is above this share of the threshold, and these rows more.
_STAYS_ON, _HOLD = 0.88, 12
#: After these rows, a channel whose alarm is this far above its limit begins a new incident.
_ONSET, _NEWS = 20, 1.5
_SAME = 1e-4  #: Principled: channels whose figures agree this well are copies, and count once.

_HABIT = record(usual=1, peak=1)
CHANNEL = record(
    count=1,
    rank=1,  # the usual one
    offset=1,  # its mean distance from its course in the last few rows
    square=1,  # the usual square of that
    alarm=1,  # whether it had an alarm of its own on its last row
    lone=_HABIT,
    strain=_HABIT,
)
_SYSTEM = record(habits=(_HABIT, len(SIGNS)), held=1, since_onset=1)


class Pooled(NamedTuple):
    """Of each row of a stretch."""

    score: Floats
    surprise: Floats  #: the highest ratio of a sign to its limit
    alarm: Bools
    sign: Any  #: the one that explains the alarm; -1 for none
    news: Any  #: the channel that begins a new incident while the alarm is on; -1 for none
    scores: Floats  #: of each channel
    offsets: Floats  #: of each channel, in its usual offsets

    @classmethod
    def empty(cls, rows: int, width: int) -> "Pooled":
        numbers, places = np.empty((2, rows)), np.empty((2, rows), np.int64)
        return cls(*numbers, np.empty(rows, bool), *places, *np.empty((2, rows, width)))  # type: ignore


class Pool(Stateful, stored_as="salad:PlusPool"):
    def __init__(self, width: int, without: tuple[str, ...]) -> None:
        self.channels, self.system = blank(CHANNEL, width), blank(_SYSTEM)
        self.on = np.array([part not in without for part in SYSTEM_PARTS])

    def arrays(self) -> tuple[Any, Any, Bools]:
        return self.channels.view(CHANNEL), self.system.view(_SYSTEM), self.on


@exact_kernel
def pool(
    channels: Record,
    systems: Record,
    on: Bools,
    threshold: float,
    first: int,
    role: float,
    known: int,
    rows: Floats,
    read: Bools,
    found: Record,
    scaled: Floats,
    related: Floats,
    commanded: Bools,
    score: Floats,
    surprise: Floats,
    alarm: Bools,
    sign: Any,
    news: Any,
    scores: Floats,
    offsets: Floats,
) -> None:
    """From a :class:`Pool`'s arrays and a :class:`.reader.Stretch`, fill in a :class:`Pooled`."""
    system, width = systems[0], read.sum()
    lone_floor = _LONE_FLOOR + _LONE_FLOOR_BY_WIDTH * math.log(max(known, 1))
    tops, sizes, ratios = np.empty((4, _STRONGEST)), np.empty(len(SIGNS)), np.empty(len(SIGNS))
    for row in range(len(rows)):
        age, squares, strained, news[row] = first + row, 0.0, -1, -1
        tops[:], sizes[:], ratios[:] = -math.inf, 0.0, 0.0
        for at in range(len(read)):
            scores[row, at], offsets[row, at] = (
                0.0 if rows[row, at] == rows[row, at] else math.nan,
                0,
            )
            if not read[at]:
                continue
            own, finding, strain = channels[at], found[at, row], related[at, row, STRAIN]
            rank, unusual, offset = _learn(own, finding, rows[row, at], scaled[at, row])
            if commanded[at, row] and strain < _EXPLAINED:
                own.offset = own.alarm = 0.0
                continue
            scores[row, at], offsets[row, at] = max(unusual, 0.0), offset
            squares += min(offset * offset, _SQUARE_CLIP) - 1
            _insert(tops[0, :_RANKED], rank - _USUAL_SHARE * own.rank)
            _insert(tops[1, :_RANKED], rank)
            _insert(tops[2, :_RANKED], finding.surprise)
            _insert(tops[3], unusual)
            if finding.alarm:
                limit = _LONE_OWN * own.lone.usual + _LONE_SHARED * system.habits[LONE].usual
                ratio = finding.surprise / (max(lone_floor, limit) if known > 1 else 1.0)
                if not own.alarm and ratio > max(_NEWS * threshold, ratios[LONE]):
                    news[row] = at
                ratios[LONE] = max(ratios[LONE], ratio)
                sizes[LONE] = max(sizes[LONE], finding.surprise)
                own.lone.peak = max(own.lone.peak, finding.surprise)
            own.alarm = finding.alarm
            if strain > 0:
                shared = _RELATION_SHARED * system.habits[RELATION].usual
                ratio = strain / max(_RELATION_FLOOR, _RELATION_OWN * own.strain.usual + shared)
                if ratio > ratios[RELATION]:
                    ratios[RELATION], strained = ratio, at
                sizes[RELATION] = max(sizes[RELATION], strain)
                own.strain.peak = max(own.strain.peak, strain)

        if tops[0, 0] > -math.inf:
            sizes[FEW] = _mean(tops[3]) + _RANK_SHARE * _mean(tops[1])
            sizes[FEW] += _SURPRISE_SHARE * _mean(tops[2])
            sizes[MANY] = squares / math.sqrt(width) if age >= _BLOCK else 0.0
        ratios[FEW] = sizes[FEW] / (_FEW_SHARED * system.habits[FEW].usual + _FEW_MARGIN)
        ratios[MANY] = sizes[MANY] / max(_MANY_FLOOR, _MANY_SHARED * system.habits[MANY].usual)
        for each in range(len(SIGNS)):
            heard = each == LONE or (age >= _GROWN and (known > 1 or each == RELATION))
            ratios[each] *= on[each] and heard and (on[_HABITS] or each != FEW)
            system.habits[each].peak = max(system.habits[each].peak, sizes[each])
        if age % _BLOCK == _BLOCK - 1 and on[_HABITS]:
            _form_habits(channels, system, age // _BLOCK + 1)

        surprise[row] = ratios.max()
        sign[row] = _leading(ratios, threshold)
        if sign[row] == RELATION:
            partner, highest = int(related[strained, row, PARTNER]), np.nanmax(scores[row])
            scores[row, partner] += highest + ratios[RELATION]
            scores[row, strained] += 2 * (highest + ratios[RELATION])
        for at in range(len(read) if sign[row] == MANY else 0):
            scores[row, at] += _BLAME_BONUS * min(offsets[row, at] ** 2 / _SQUARE_CLIP, 1.0)
        alarm[row] = _hold(system, surprise[row], threshold)
        if not on[LONE] or system.since_onset < _ONSET:
            news[row] = -1
        system.since_onset *= news[row] < 0
        score[row] = _score(_mean(tops[0]), ratios, role, age if on[_YOUTH] else math.inf)


@inlined_kernel
def _learn(
    own: Record, finding: Record, value: float, scaled: Floats
) -> tuple[float, float, float]:
    """A channel's rank, its score, and its offset over its usual one."""
    sure = min(max(finding.score, _SURE), 1 - _SURE)
    rank = math.log(sure / (1 - sure))
    usual_error = max(finding.high - finding.expected, finding.expected - finding.low) / OUTLIER
    error = _ratio(value - finding.expected, usual_error, _LARGEST)
    own.count += 1
    z = _ratio(scaled[DISTANCE], scaled[DEVIATION], _LARGEST)
    own.rank += (rank - own.rank) / min(own.count, _USUAL_SPAN)

    off_course = _ratio(finding.off_course * scaled[OWN_UNIT], usual_error, _OFFSET_CLIP)
    own.offset += _OFFSET_RATE * (off_course - own.offset)
    square = own.square + _LEAST_SQUARE
    clipped = own.offset**2 if own.count < _BLOCK else min(own.offset**2, _SQUARE_CLIP * square)
    own.square += (clipped - own.square) / min(own.count, _OFFSET_SPAN)
    unusual = math.log1p(abs(z)) + _ERROR_SHARE * math.log1p(abs(error)) + _RANK_SHARE * rank
    return rank, unusual, own.offset / math.sqrt(square)


@inlined_kernel
def _ratio(amount: float, scale: float, largest: float) -> float:
    """Within ±``largest``, also on a scale of 0."""
    if abs(amount) < largest * scale:
        return amount / scale
    return math.copysign(largest, amount) if abs(amount) > 0 else 0.0


@inlined_kernel
def _insert(highest: Floats, value: float) -> None:
    """Keep the highest values in falling order."""
    place = len(highest) - 1
    if value <= highest[place]:
        return
    for other in highest:
        if abs(other - value) < _SAME * abs(value):
            return
    while place and highest[place - 1] < value:
        highest[place], place = highest[place - 1], place - 1
    highest[place] = value


@inlined_kernel
def _mean(highest: Floats) -> float:
    total, count = 0.0, 0
    for value in highest:
        if value > -math.inf:
            total, count = total + value, count + 1
    return total / count if count else -math.inf


@exact_kernel
def _form_habits(channels: Record, system: Record, blocks: int) -> None:
    rise = max(_HABIT_RISE, 1 / blocks)
    for own in channels:
        _form(own.lone, rise)
        _form(own.strain, rise)
    for each in range(len(SIGNS)):
        _form(system.habits[each], rise)


@inlined_kernel
def _form(habit: Record, rise: float) -> None:
    habit.usual += (rise if habit.peak > habit.usual else 1 - _HABIT_KEPT) * (
        habit.peak - habit.usual
    )
    habit.peak = 0.0


@inlined_kernel
def _leading(ratios: Floats, threshold: float) -> int:
    """Of the signs that alarm, the one that says most plainly what has happened."""
    for each in (LONE, RELATION, FEW, MANY):
        if ratios[each] > threshold:
            return each
    return -1


@inlined_kernel
def _hold(system: Record, surprise: float, threshold: float) -> bool:
    """One alarm lasts while the channels of one incident follow each other."""
    system.since_onset = system.since_onset + 1 if system.held else 0
    if surprise > threshold * (_STAYS_ON if system.held else 1.0):
        system.held = _HOLD
    else:
        system.held = max(system.held - 1, 0)
    return bool(system.held > 0)


@inlined_kernel
def _score(rank: float, ratios: Floats, role: float, age: float) -> float:
    joint = min(max(ratios[MANY], ratios[RELATION], _JOINT_FROM), _JOINT_TO) - _JOINT_FROM
    rank += _JOINT_GAIN * joint - _YOUTH_COST * math.exp(-age / _YOUTH_ROWS)
    return 1 / (1 + math.exp((_ROLE_COST * (MEASURED - role) - rank) / _SOFTNESS))
