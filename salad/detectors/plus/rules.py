"""Outliers that always alarm, whatever the network has learnt.

Real labels pass over many a plain outlier, so a network alone cannot be relied on for them.
"""

import math

from salad.core.jit import exact_kernel, inlined_kernel
from salad.detectors.plus.clues import BLIP_RATE
from salad.detectors.plus.cycles import ANALOGUES, CYCLES
from salad.detectors.plus.fields import Record
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.precedents import precedents
from salad.detectors.plus.symptoms import DOWN, LEAST, POINT, RUN_4, RUN_8, UP

#: Tuned: the usual errors at which each rule alarms.
_RARE, _UNPRECEDENTED, _MISSED = 10.0, 20.0, 10.0
_LASTING = ((RUN_4, 4.0), (RUN_8, 3.0))
_OLD_ENOUGH = 400  #: Tuned: the rows before a lasting departure counts as one without precedent.
_RECENT = 0.2  #: Tuned: a change of level that is fresher than this may be what lasts.
_STEADY = 0.15  #: Tuned: the clue for wandering, below which a course fits.
_YOUNG = 50  #: Tuned: at this many rows, a rare spike must be twice as large.
_WHITE = 1.15  #: Tuned: the usual move, in usual errors, of noise without memory; √2 in theory.
_HALF = 0.5  #: Principled: the greater part of a departure.
_ABOUT = 0.25  #: Tuned: the share of a peak within which a value is at its foot.
_VOTERS, _AGREED = (
    3,
    0.7,
)  #: Tuned: so many analogues, of which this share agree, make a cycle sure.
_FEW = 2  #: Tuned: so many precedents are earlier incidents, and no habit.
_BLOCKS_A_SPIKE = 2.5  #: Tuned: a value that is in more blocks than this for each spike is common.
_ROUGH = 0.9  #: Tuned: the usual move, in usual errors, of noise that is not mostly ties.
#: Tuned: noise has a tail if errors from 5 to 9 usual ones, and clearly below the outlier's, come
#: in more than one row of 500. Gaussian noise has them in one of 30,000.
_TAIL_FROM, _TAIL_TO, _CLEARLY_BELOW, _TAIL_ROWS = 5.0, 9.0, 0.7, 500


@exact_kernel
def by_rule(found: Record, clue: Record, history: Record, peaks: Singles) -> float:
    """A candidate's surprise. It is 1 at a rule's limit, and 0 where no rule applies."""
    z, earlier = LEAST[POINT] * math.expm1(clue.size[POINT]), _count(clue.halved[POINT])
    if abs(clue.missed - 1) < _ABOUT and abs(clue.off_flat) < _ABOUT:  # a job that did not run
        absent = clue.side < 0 and abs(clue.move) < _ABOUT and clue.roughness > _ROUGH
        return _surprise(z / _MISSED) if absent and found.run == 1 and earlier <= _FEW else 0.0
    sure = _is_sure(clue)
    if clue.fresh_level > _HALF or not (sure or _is_off_flat(clue)):
        return 0.0
    if found.run != 1:
        return _lasting(found, clue)
    side = UP if clue.side > 0 else DOWN
    if _is_rare(clue, earlier, sure) and not _has_tail(history, peaks, side, z):
        return _surprise(z / (_RARE * (1 + _YOUNG / found.seen)))
    return 0.0 if earlier else _surprise(z / _UNPRECEDENTED)


@inlined_kernel
def _is_sure(clue: Record) -> bool:
    """Whether enough analogues of one cycle agree on the course."""
    sure = False
    for cycle in range(CYCLES):
        sure |= clue.voters[cycle] * ANALOGUES > _VOTERS - _HALF and clue.agreed[cycle] > _AGREED
    return sure


@inlined_kernel
def _is_off_flat(clue: Record) -> bool:
    """Whether the value would be odd with no cycles too, and no two of them had it."""
    return clue.off_flat >= _HALF and max(clue.twice[0], clue.twice[1], clue.twice[2]) <= _HALF


@inlined_kernel
def _lasting(found: Record, clue: Record) -> float:
    """A run that is twice as large as any before, in noise without memory."""
    white = clue.roughness > _WHITE and clue.wander < _STEADY
    if found.seen < _OLD_ENOUGH or clue.fresh_level > _RECENT or not white:
        return 0.0
    most = 0.0
    for kind, limit in _LASTING:
        if not _count(clue.halved[kind]):
            most = max(most, LEAST[kind] * math.expm1(clue.size[kind]) / limit)
    return _surprise(most)


@inlined_kernel
def _is_rare(clue: Record, earlier: int, sure: bool) -> bool:
    """A first or second blip; or blips in under one row of a hundred, that are no fall of a saw."""
    if clue.roughness < _ROUGH or not (sure or clue.move > _HALF):
        return False
    blips = _count(clue.blips)
    uncommon = _count(clue.value_halved) <= _BLOCKS_A_SPIKE * blips + _FEW
    novel = _count(clue.value_equalled) <= blips + _FEW
    seldom = math.expm1(clue.rate[BLIP_RATE]) < 1
    return blips <= 1 or (seldom and (earlier <= _FEW or uncommon or (sure and novel)))


@inlined_kernel
def _has_tail(history: Record, peaks: Singles, side: int, z: float) -> bool:
    top = max(min(_CLEARLY_BELOW * z, _TAIL_TO), _TAIL_FROM)
    above, from_start, _ = precedents(history, peaks, side + POINT, 1.0, top, _TAIL_FROM)
    return from_start - above > 1 + history.used * history.width / _TAIL_ROWS


@inlined_kernel
def _surprise(ratio: float) -> float:
    return math.log2(1 + ratio)


@inlined_kernel
def _count(clue: float) -> int:
    """The number of precedents that a clue stands for."""
    return round(math.expm1(2 * clue))
