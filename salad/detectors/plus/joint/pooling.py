"""One score and one alarm for a row, from the :mod:`.signs` that its channels show.

Unless it is marked, each number here was tuned on the open multivariate series and on generated
systems.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.state import Bools, Floats, Ints, Stateful
from salad.detectors.plus.fields import Record, blank, record
from salad.detectors.plus.joint import signs
from salad.detectors.plus.joint.bank import NOVEL
from salad.detectors.plus.joint.reader import Stretch
from salad.detectors.plus.joint.relations import COMMANDED, PARTNER, STRAIN
from salad.detectors.plus.joint.roles import MEASURED
from salad.detectors.plus.joint.signs import BLOCK, FEW, GROWN, LONE, MANY, RELATION, SQUARE_CLIP
from salad.detectors.plus.parts import SIGNS, SYSTEM_PARTS

_HABITS, _NOVELTY, _YOUTH = map(SYSTEM_PARTS.index, ("habits", "novelty", "youth"))

#: The lists of a row's highest figures. The first three keep this many, and the last one more.
_FRESH_RANKS, _RANKS, _SURPRISES, _SCORES = range(4)
_TOP, _TOP_SCORES = 3, 6
_SAME = 1e-4  #: Principled: channels whose figures agree this well are copies, and count once.
_SURPRISE_SHARE = 0.4  #: in the strength of the sign ``few``
#: A flag accounts for a channel's departure below this strain, and up to so many times its effect.
_EXPLAINED, _EFFECTS = 2.0, 1.5
_BLAME_BONUS = 3.0  #: on the scores of the channels behind ``many``, while that sign leads

# The system's score is the mean of the highest ranks, with these changes.
_USUAL_SHARE = 0.4  #: this share of each channel's usual rank is taken off
_NOVELTY_GAIN, _LEAST_NOVELTY = 0.5, 0.3  #: the logarithm of its novelty is added
_YOUTH_COST, _YOUTH_ROWS = 6.0, 300  #: a young system has seen too little to be sure
_ROLE_COST = 5.0  #: flags that are judged for want of better say less
_JOINT_GAIN, _JOINT_FROM, _JOINT_TO = 5.0, 0.5, 2.0  #: the ratios of ``many`` and ``relation`` add
_SOFTNESS = 1.75  #: it saturates, so that a fading tail outranks no other incident

#: An alarm stays on while the surprise is above this share of the threshold, and these rows more.
_STAYS_ON, _HOLD = 0.88, 12
#: After these rows, a channel whose alarm is this far above its limit begins a new incident.
_ONSET, _NEWS = 20, 1.5

_SYSTEM = record(habits=(signs.HABIT, len(SIGNS)), held=1, since_onset=1)


class Pooled(NamedTuple):
    """Of each row of a stretch."""

    score: Floats
    surprise: Floats  #: the highest ratio of a sign to its limit
    alarm: Bools
    sign: Ints  #: the one that explains the alarm; -1 for none
    news: Ints  #: the channel that begins a new incident while the alarm is on; -1 for none
    change: Floats  #: that channel's, in its own unit; or NaN
    scores: Floats  #: of each channel
    offsets: Floats  #: of each channel, in its usual offsets

    @classmethod
    def empty(cls, rows: int, width: int) -> Self:
        score, surprise, change = np.empty((3, rows))
        (sign, news), (scores, offsets) = np.empty((2, rows), np.int64), np.empty((2, rows, width))
        return cls(score, surprise, np.empty(rows, bool), sign, news, change, scores, offsets)


class Pool(Stateful, stored_as="salad:PlusPool"):
    def __init__(self, width: int, without: tuple[str, ...]) -> None:
        self.channels, self.system = blank(signs.CHANNEL, width), blank(_SYSTEM)
        self.on = np.array([part not in without for part in SYSTEM_PARTS])
        self.on[FEW] &= self.on[_HABITS]  # it has no floor

    def read(self, threshold: float, stretch: Stretch, pooled: Pooled) -> None:
        """Learn the stretch, and fill in ``pooled``."""
        state = np.frombuffer(self.channels, signs.CHANNEL), np.frombuffer(self.system, _SYSTEM)
        arguments: tuple[Any, ...] = (*state, self.on, float(threshold), *stretch, *pooled)
        _pool(*arguments)


@exact_kernel
def _pool(
    channels: Record,
    systems: Record,
    on: Bools,
    threshold: float,
    first: int,
    role: float,
    width: int,
    rows: Floats,
    read: Bools,
    found: Record,
    scaled: Floats,
    related: Floats,
    score: Floats,
    surprise: Floats,
    alarm: Bools,
    sign: Ints,
    news: Ints,
    change: Floats,
    scores: Floats,
    offsets: Floats,
) -> None:
    """From a :class:`Pool`'s arrays and a :class:`.reader.Stretch`, fill in a :class:`Pooled`."""
    system, present = systems[0], read.sum()
    tops, ratios = np.empty((_SCORES + 1, _TOP_SCORES)), np.empty(len(SIGNS))
    for row in range(len(rows)):
        age, excess, strained, fresh = first + row, 0.0, -1, -1
        tops[:], ratios[:] = -math.inf, 0.0
        for at in range(len(read)):
            scores[row, at] = offsets[row, at] = math.nan if math.isnan(rows[row, at]) else 0.0
            if not read[at]:
                continue
            own, finding, strain = channels[at], found[at, row], related[at, row, STRAIN]
            rank, unusual, error, offset = signs.measure(
                own, finding, rows[row, at], scaled[at, row]
            )
            if _is_commanded(related[at, row], finding, rows[row, at]):
                own.offset = own.alarm = 0.0
                continue
            scores[row, at], offsets[row, at] = max(unusual, 0.0), offset
            excess += min(offset * offset, SQUARE_CLIP) - 1
            novel = on[_NOVELTY] * math.log(_LEAST_NOVELTY + scaled[at, row, NOVEL])
            _insert(
                tops[_FRESH_RANKS, :_TOP], rank - _USUAL_SHARE * own.rank + _NOVELTY_GAIN * novel
            )
            _insert(tops[_RANKS, :_TOP], rank)
            _insert(tops[_SURPRISES, :_TOP], finding.surprise)
            _insert(tops[_SCORES], unusual)
            if finding.alarm:
                ratio = signs.lone_ratio(own, system.habits, finding.surprise, error, width)
                if not own.alarm and ratio > max(_NEWS * threshold, ratios[LONE]):
                    fresh = at
                ratios[LONE] = max(ratios[LONE], ratio)
            own.alarm = finding.alarm
            ratio = signs.relation_ratio(own, system.habits, strain) if strain > 0 else 0.0
            if ratio > ratios[RELATION]:
                ratios[RELATION], strained = ratio, at

        if width > 1 and tops[_SCORES, 0] > -math.inf:
            strength = _mean(tops[_SCORES]) + signs.RANK_SHARE * _mean(tops[_RANKS])
            strength += _SURPRISE_SHARE * _mean(tops[_SURPRISES])
            ratios[FEW] = signs.few_ratio(system.habits, strength, width)
            ratios[MANY] = signs.many_ratio(system.habits, (age >= BLOCK) * excess / present**0.5)
        for each in range(len(SIGNS)):
            ratios[each] *= on[each] and (each == LONE or age >= GROWN)
        if age % BLOCK == BLOCK - 1 and on[_HABITS]:
            signs.form_habits(channels, system.habits, age // BLOCK + 1)

        surprise[row], sign[row] = ratios.max(), _leading(ratios, threshold)
        alarm[row] = _hold(system, surprise[row], threshold)
        news[row], change[row] = -1, math.nan
        if fresh >= 0 and on[LONE] and system.since_onset >= _ONSET:
            news[row], change[row], system.since_onset = fresh, found[fresh, row].change, 0
        if sign[row] == RELATION:
            lead = np.nanmax(scores[row]) + ratios[RELATION]
            scores[row, int(related[strained, row, PARTNER])] += lead
            scores[row, strained] += 2 * lead
        for at in range(len(read) if sign[row] == MANY else 0):
            scores[row, at] += _BLAME_BONUS * min(offsets[row, at] ** 2 / SQUARE_CLIP, 1.0)
        score[row] = _score(
            _mean(tops[_FRESH_RANKS]), ratios, role, age if on[_YOUTH] else math.inf
        )


@inlined_kernel
def _is_commanded(related: Floats, finding: Record, value: float) -> bool:
    """A larger departure is not the flag's doing, even if the channel's other partners share it."""
    reach = _EFFECTS * related[COMMANDED]
    near = finding.low - reach <= value <= finding.high + reach
    return bool(reach > 0 and near and related[STRAIN] < _EXPLAINED)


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
