"""The baseline: which value to expect. No incident bends it, so none hides the next.

A value far from the baseline is an *outlier*, and teaches it next to nothing. A *run* of
``SETTLE`` outliers on one side is a new level, which the baseline takes at once. It keeps the
former level for ``RECOVERY`` rows, so that a return to it is no news.

Values are in the unit of :mod:`.scaling`, where the user's 0 is ``zero`` and their 1 is ``one``
above it.
"""

import math

from salad.core.jit import exact_kernel, inlined_kernel
from salad.detectors.plus import cycles
from salad.detectors.plus.cycles import (
    ANALOGUE,
    ANALOGUES,
    CYCLES,
    LEVEL_SPAN,
    VOTES,
    median_of_three,
)
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.noise import ERRORS, NOISE, OUTLIER, TINY, expect_noise, learn_noise

SETTLE = 8  #: Tuned.
RECOVERY = 48  #: Tuned.
_RECOVERED = 3  #: Tuned: after so many rows back at the former level, the other is forgotten.
_RECOVERY_SHARE = 0.3  #: Tuned: a move by this share of the jump may be a recovery.
_STAYS_OUT = 0.7  #: Tuned: a run goes on while its errors pass this share of an outlier's.
_FIRST_ROWS = 4  #: Tuned: so many values are taken as they come.
_FAR = 1.5 * OUTLIER  #: Tuned: the error at which an analogue is passed over.
#: Tuned: how closely each of the rival forecasts follows the course's latest errors.
_LEAD_RATES = (0.0, 0.15, 0.5, 1.0)
_SLOW_SPAN, _FASTEST_BIAS = 512, 0.05  #: Tuned: for a forecast's bias and the series' spread.
_CENTRE_SPAN = 2048  #: Tuned: for the mean from which the spread is measured.
#: Tuned: shares of the typical level that are added to every level, so that ratios stay tame.
_NOISE_FLOOR, _GAIN_FLOOR = 0.02, 0.05
#: Principled: errors below these shares of the spread and of the value are rounding.
_ROUNDED_SPREAD, _ROUNDED_VALUE, _LEAST_ERROR = 1e-5, 1e-6, 1e-12
_WHOLE, _LARGEST_COUNT = 1e-3, 1e4  #: Principled: single precision tells whole numbers that far.
_LARGE_MOVE = 5.0  #: Tuned: in counts.
_WANDER = 1.3  #: Tuned: a series wanders if its wide errors are over this many near ones.
_LONG_GAP = 4.0  #: Tuned: how many times longer a long gap may have been than the slots tell.
_LARGEST_Z = 1e4  #: Tuned: beyond this, sizes no longer differ.

#: All that depends on the series' level. There are three: the present, the former, and a spare.
LEVEL = record(
    flat=1,  # the level, if there were no cycles
    flat_count=1,
    flat_error=1,
    analogues=(ANALOGUE, CYCLES * ANALOGUES),
    lead=len(_LEAD_RATES),  # by how much each rival expects the series to be off its course
    bias=len(_LEAD_RATES),
    **ERRORS,
)
LEVELS = 3
BASELINE = record(
    votes=VOTES,
    noise=NOISE,
    lead_errors=len(_LEAD_RATES),
    # What is known of the series.
    count=1,
    zero=1,
    signed=1,  # whether it has been negative
    fractional=1,  # or anything but a small whole number
    grain=1,  # half a count, or 0 if it is fractional: no usual error is below that
    highest=1,
    centre=1,
    spread=1,
    typical=1,  # its early distance from zero
    # This row.
    now=1,
    since_gap=1,
    slope=1,  # of the trend; set after a gap
    last=1,
    move=1,
    ties=1,  # rows in a row without a move
    course=1,
    expected=1,
    z=1,  # the error, in usual errors
    wide_z=1,  # the same for the course
    side=1,
    run=1,
    errors=3,  # the latest, newest first
    # The latest change of level.
    settled=1,  # by how much the level changed on this row
    swapped=1,  # whether this row went from the present level to the former, or back
    jump=1,  # the present level, less the former
    since=1,  # rows since it settled
    back=1,  # rows at the former level
)


@inlined_kernel
def follow(
    own: Record, levels: Record, slots: Singles, now: int, x: float, zero: float, one: float
) -> None:
    """Judge ``x``, the value of step ``now``, and learn from it."""
    _note_value(own, x, zero, one)
    level, noise = levels[0], own.noise
    _expect(own, level, slots, now, x)
    own.since += 1
    own.settled = own.swapped = 0.0
    if own.jump and own.since < RECOVERY and own.back <= _RECOVERED:
        _try_other_level(own, levels, slots, now, x)
    missed, own.now, own.since_gap = now - own.now - 1, now, own.since_gap + 1
    if missed > 0 and own.count > _FIRST_ROWS:
        _cross_gap(own, level, slots, now, x, missed)
    error, off_course = x - own.expected, x - own.course - level.bias[0]
    own.z = median_of_three(-_LARGEST_Z, _LARGEST_Z, error / noise.scale)
    own.wide_z = off_course / noise.wide_scale
    own.errors[2], own.errors[1], own.errors[0] = own.errors[1], own.errors[0], error

    # A forecast that stands still during a run grows as unsure as a random walk does.
    limit = OUTLIER * min(noise.scale * math.sqrt(1 + own.run), noise.wide_scale)
    side = math.copysign(1.0, error)
    goes_on = own.run > 0 and side == own.side
    limit *= _STAYS_OUT if goes_on else 1.0
    outlier = abs(error) > limit and own.count > _FIRST_ROWS
    own.run, own.side = (own.run + 1 if goes_on else 1.0) if outlier else 0.0, side

    if own.run >= SETTLE:
        _settle(own, levels)
    elif own.run <= 1:
        if own.ties < SETTLE and own.count > 1:  # a stuck value says nothing of the noise
            rate = learn_noise(noise, level, abs(error), abs(off_course))
            _rank_leads(own, level, x, rate)
        _learn_course(own, level, x, own.expected + side * limit / 2 if outlier else x)
    cycles.learn_scaling(own.votes, error, noise.wide_scale)


@inlined_kernel
def _note_value(own: Record, x: float, zero: float, one: float) -> None:
    own.count += 1
    own.zero, own.move, own.last = zero, x - own.last, x
    own.ties = own.ties + 1 if own.move == 0 else 0
    own.highest = max(own.highest, x) if own.count > 1 else x
    own.signed = max(own.signed, x < zero - _ROUNDED_VALUE * abs(zero))
    if one and not own.fractional:
        counts = (x - zero) / one
        clipped = abs(own.move) > _LARGE_MOVE * one  # the scaling may have cut it short
        whole = clipped or abs(counts - round(counts)) < _WHOLE
        tiny = one > 1 + _WHOLE  # whole numbers differ by 1 or more, and tiny ones all round to 0
        own.fractional = tiny or abs(counts) > _LARGEST_COUNT or not whole
    own.grain = 0.0 if own.fractional else one / 2
    if own.count <= LEVEL_SPAN:
        own.typical = abs(own.centre - zero)


@inlined_kernel
def _pivot(own: Record) -> float:
    """The value that stays in place when a change multiplies the series; infinite for none."""
    return math.inf if own.signed else own.zero - own.grain - _GAIN_FLOOR * own.typical


@exact_kernel
def _expect(own: Record, level: Record, slots: Singles, now: int, x: float) -> None:
    """The course, and the best rival's correction of it. ``x`` only settles a doubtful vote."""
    wide = own.noise.wide_scale
    own.course = cycles.course_of(own.votes, level, slots, now, x, _pivot(own), wide)
    best = 0
    for rival in range(1, len(_LEAD_RATES)):
        best = rival if own.lead_errors[rival] < own.lead_errors[best] else best
    own.expected, height = own.course + level.lead[best] + level.bias[best], 1.0
    if not own.signed:
        own.expected, floor = max(own.expected, own.zero), own.grain + _NOISE_FLOOR * own.typical
        if floor > TINY:
            height = (own.expected - own.zero + floor) / (own.typical + floor)
    rounding = _ROUNDED_SPREAD * own.spread + _ROUNDED_VALUE * abs(own.expected)
    expect_noise(own.noise, level, height, max(own.grain, rounding, _LEAST_ERROR))


@exact_kernel
def _try_other_level(own: Record, levels: Record, slots: Singles, now: int, x: float) -> None:
    """Soon after a change of level, the level that ``x`` is nearer to becomes the present one."""
    error = abs(x - own.expected)
    if error > min(_RECOVERY_SHARE * abs(own.jump), OUTLIER * own.noise.scale):
        _expect(own, levels[1], slots, now, x)
        if abs(x - own.expected) < error:
            levels[2] = levels[0]
            levels[0] = levels[1]
            levels[1] = levels[2]
            own.swapped, own.run, own.back = 1.0, 0.0, 0.0 if own.back else 1.0
            return
        _expect(own, levels[0], slots, now, x)
    own.back += own.back > 0


@exact_kernel
def _cross_gap(
    own: Record, level: Record, slots: Singles, now: int, x: float, missed: float
) -> None:
    """Take the level after a gap, as far as the series may have grown or wandered meanwhile."""
    noise, own.since_gap = own.noise, 0.0
    if missed >= LEVEL_SPAN:  # whole cycles may have dropped out of it
        missed *= _LONG_GAP
    wander = median_of_three(0.0, noise.scale, noise.wide_scale - _WANDER * noise.scale)
    reach, error = OUTLIER * wander * math.sqrt(missed) + 2 * own.slope * missed, x - own.expected
    if min(abs(error) / 2, reach) > noise.scale:
        cycles.shift_levels(own.votes, level, median_of_three(-reach, reach, error), _pivot(own))
        _expect(own, level, slots, now, x)


@exact_kernel
def _settle(own: Record, levels: Record) -> None:
    """Take the run's level. Of several changes in quick succession, the first has the former."""
    if own.since >= RECOVERY or own.back or not own.jump:
        levels[1], own.jump = levels[0], 0.0
    own.settled = median_of_three(own.errors[0], own.errors[1], own.errors[2])
    own.jump += own.settled
    own.since = own.back = own.run = 0.0
    cycles.shift_levels(own.votes, levels[0], own.settled, _pivot(own))


@inlined_kernel
def _rank_leads(own: Record, level: Record, x: float, rate: float) -> None:
    per_scale = 1 / own.noise.scale
    for rival in range(len(_LEAD_RATES)):
        z = abs(x - own.course - level.lead[rival] - level.bias[rival]) * per_scale
        own.lead_errors[rival] += rate * (min(z, 2 * OUTLIER) - own.lead_errors[rival])


@inlined_kernel
def _learn_course(own: Record, level: Record, x: float, cleaned: float) -> None:
    """``cleaned`` is ``x``, or for an outlier a value half way to where outliers begin."""
    young = 1 / own.count
    slow = max(1 / _SLOW_SPAN, young)
    for rival in range(len(_LEAD_RATES)):
        miss = cleaned - own.course - level.lead[rival]
        level.lead[rival] += _LEAD_RATES[rival] * miss
        level.bias[rival] += min(slow, _FASTEST_BIAS) * (miss - level.bias[rival])
    level.flat_count += 1
    distance = cleaned - level.flat
    if level.flat_count > SETTLE and level.flat_error > own.noise.scale:  # a job is not the level
        distance = median_of_three(
            -OUTLIER * level.flat_error, OUTLIER * level.flat_error, distance
        )
    level.flat_error += slow * (abs(distance) - level.flat_error)
    level.flat += max(2 / (LEVEL_SPAN + 1), 1 / level.flat_count) * distance
    own.spread += slow * (abs(cleaned - own.centre) - own.spread)
    own.centre += max(1 / _CENTRE_SPAN, young) * (cleaned - own.centre)
    cycles.learn_cycles(own.votes, level, x, cleaned, _FAR * own.noise.wide_scale)
