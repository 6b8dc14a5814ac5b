"""Clues: what the network for alarms is told of a candidate, beside the score's features.

They are given for the candidate's own side, so a dip looks like a spike. Ratios are logarithms,
and each is bounded. Those bounds and factors only bring the clues to a like size.
"""

import math

import numpy as np

from salad.core.jit import exact_kernel, inlined_kernel
from salad.detectors.plus import symptoms as s
from salad.detectors.plus.baseline import SETTLE
from salad.detectors.plus.cycles import ANALOGUES, CYCLES, lateness_of, median_of_three, past
from salad.detectors.plus.drift import drifted, least_usual
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.noise import TINY
from salad.detectors.plus.precedents import precedents

#: The symptoms that are described. The last is ``noise`` downwards.
DESCRIBED = (*list(s.SYMPTOMS)[: s.VALUE], "stillness")
_HELD = ("point", "mean_4", "mean_16", "mean_64")
_LEADERS = ("sudden", "mean", "drift", "noise", "stillness", "shape")
_RATED = ("point", "run_2", "run_4", "value", "quarter_point", "blip")
BLIP_RATE = _RATED.index("blip")
_CYCLE_NAMES = ("short", "middle", "long")
#: Each clue that has several entries, and their names.
_ENTRIES = {
    "size": DESCRIBED,  # over the least usual peak
    "unusual": DESCRIBED,  # over the usual peak
    "equalled": DESCRIBED,  # precedents of this size
    "halved": DESCRIBED,  # and of half of it
    "beyond": DESCRIBED,  # over the highest of them
    "lately": _HELD,  # the recent peak on this side, over the size
    "opposed": _HELD,  # and that on the other side
    "rate": _RATED,  # precedents of half the size in a hundred rows
    "leader": _LEADERS,
    "vote": _CYCLE_NAMES,  # the share of the departure that the cycle's vote has too
    "trust": _CYCLE_NAMES,
    "voters": _CYCLE_NAMES,
    "agreed": _CYCLE_NAMES,  # the share of the analogues that are near the course
    "once": _CYCLE_NAMES,  # the share of the departure that one analogue had at about this time
    "twice": _CYCLE_NAMES,  # and that two had
}
_SINGLES = (
    "value_equalled",
    "value_halved",
    "value_beyond",
    "side",
    "age",
    "youth",
    "run",
    "fresh_level",  # 1 just after a change of level, and fading
    "further",  # that change over this departure; negative if this goes back
    "swapped",
    "share",  # the departure over the expected value
    "reach",  # and over the series' spread
    "at_zero",
    "grain",  # half a count, over the departure
    "signed",
    "move",  # the share of the departure that came in this row
    "off_course",
    "off_flat",
    "wander",  # the course's usual error over the expected value's
    "blip",
    "roughness",
    "first_weekends",
    "monthly",
    "missed",  # the share of a peak that was due and did not come
    "after_gap",
    "blips",  # precedents of any clear outlier on this side
    "drift_share",  # of the level
    "drift_wander",  # the usual difference of windows, over that of independent errors
    "drift_windows",
    "trend",
)
CLUE = record(
    np.float32, **{name: len(each) for name, each in _ENTRIES.items()}, **dict.fromkeys(_SINGLES, 1)
)
CLUES = (
    *(f"{name}:{entry}" for name, entries in _ENTRIES.items() for entry in entries),
    *(f"candidate:{name}" for name in _SINGLES),
)

_EQUAL, _EQUAL_VALUE = 0.9, 0.05  #: Tuned: a precedent may fall short by this much.
_NEAR = 0.4  #: Tuned: an analogue within this share of the departure agrees with the course.
_FRESH_ROWS = 32  #: Tuned: in so many rows a change of level fades to 1/e.
_LEARNING_DAYS = 16  #: Principled: two weekends have passed after that many.
_BLIP = 7.0  #: Principled: usual errors that Gaussian noise reaches once in ten million rows.
_OLDEST, _MIDDLE_AGE, _YOUTH = 16_000.0, 7.0, 6.0  #: Tuned: they bring age and youth near 1.
_FAR, _FARTHER, _FARTHEST = 4.0, 30.0, 100.0  #: Tuned: bounds on ratios.
_RATE_ROWS = 100  #: Principled: blips in more than one row of a hundred are noise.
_HELD_KINDS = tuple(list(s.SYMPTOMS).index(name) for name in _HELD)


@inlined_kernel
def side_of(signs: Record, baseline: Record) -> int:
    """``UP`` or ``DOWN``: the leader's side or, if that has none, the error's."""
    leader = int(signs.leader)
    if leader == s.SHAPE or leader % s.KINDS >= s.NOISE:
        return s.UP if baseline.z > 0 else s.DOWN
    return leader - leader % s.KINDS


@exact_kernel
def describe(
    clue: Record,
    baseline: Record,
    level: Record,
    signs: Record,
    history: Record,
    peaks: Singles,
    slots: Singles,
    now: int,
) -> None:
    """Fill ``clue`` for the candidate that ``baseline`` has just judged."""
    side = side_of(signs, baseline)
    clue.side = 1.0 if side == s.UP else -1.0
    departure = max(abs(baseline.last - baseline.expected), baseline.noise.scale) * clue.side
    _describe_symptoms(clue, signs, history, peaks, side, baseline.run)
    _describe_rarity(clue, baseline, signs, history, peaks, side, abs(departure))
    _describe_series(clue, baseline, level, signs, departure)
    for cycle in range(CYCLES):
        _describe_cycle(clue, baseline, level, slots, now, cycle, departure)


@inlined_kernel
def _log(ratio: float, most: float) -> float:
    """log(1 + r), with r's sign."""
    return math.copysign(math.log(np.float32(1 + min(abs(ratio), most))), ratio)


@inlined_kernel
def _share(part: float, departure: float) -> float:
    return median_of_three(-1.0, 1.5, part / departure)


@inlined_kernel
def _describe_symptoms(
    clue: Record, signs: Record, history: Record, peaks: Singles, side: int, run: float
) -> None:
    for entry in range(len(DESCRIBED)):
        kind = s.NOISE if entry == s.VALUE else entry
        place = kind + (side if kind < s.NOISE else s.UP if entry == s.NOISE else s.DOWN)
        size, least = signs.size[place], s.LEAST[place]
        own_rows = size + 1 if kind == s.TIES else s.MEMORY[kind] + run * (kind <= s.MEAN_16)
        equal, half, highest = precedents(history, peaks, place, own_rows, _EQUAL * size, size / 2)
        clue.size[entry] = _log(size / least, _FARTHEST)
        clue.unusual[entry] = _log(size * signs.per_usual[place], _FARTHEST)
        clue.equalled[entry], clue.halved[entry] = (
            _log(equal, math.inf) / 2,
            _log(half, math.inf) / 2,
        )
        clue.beyond[entry] = _log(size / max(highest, least), _FAR)
        if kind <= s.RUN_4:
            clue.rate[entry] = _rate(half, history)
    for entry, kind in enumerate(_HELD_KINDS):
        size = max(signs.size[side + kind], s.LEAST[kind])
        clue.lately[entry] = _log(history.held[side + kind] / size, _FAR)
        clue.opposed[entry] = _log(history.held[s.DOWN - side + kind] / size, _FAR)
    leader = int(signs.leader)
    kind = -1 if leader == s.SHAPE else leader % s.KINDS
    sudden, mean = s.POINT <= kind <= s.RUN_8, s.MEAN_4 <= kind <= s.MEAN_256
    noise, still = leader == s.UP + s.NOISE, s.DOWN + s.NOISE <= leader < s.SHAPE
    for entry, leads in enumerate((sudden, mean, kind == s.DRIFT, noise, still, leader == s.SHAPE)):
        clue.leader[entry] = leads


@inlined_kernel
def _rate(count: int, history: Record) -> float:
    """A block may hold several, and the more often the more blocks hold one."""
    per_block = -math.log(1 - count / (history.used + 2))
    return _log(_RATE_ROWS * per_block / history.width, math.inf)


@inlined_kernel
def _describe_rarity(
    clue: Record,
    baseline: Record,
    signs: Record,
    history: Record,
    peaks: Singles,
    side: int,
    departure: float,
) -> None:
    """Precedents of the value itself, and of far smaller errors."""
    x, own_rows = signs.size[side + s.VALUE], baseline.run + s.MEMORY[s.VALUE]
    high, low = x - _EQUAL_VALUE * departure, x - departure / 2
    equal, half, highest = precedents(history, peaks, side + s.VALUE, own_rows, high, low)
    clue.value_equalled, clue.value_halved = _log(equal, math.inf) / 2, _log(half, math.inf) / 2
    clue.value_beyond = median_of_three(-2.0, 1.0, (x - highest) / departure)
    z = signs.size[side + s.POINT]
    quarter, blips, _ = precedents(history, peaks, side + s.POINT, baseline.run + 1, z / 4, _BLIP)
    clue.blips = _log(blips, math.inf) / 2
    for entry, count in enumerate((half, quarter, blips)):
        clue.rate[s.RUN_4 + 1 + entry] = _rate(count, history)


@inlined_kernel
def _describe_series(
    clue: Record, baseline: Record, level: Record, signs: Record, departure: float
) -> None:
    noise, votes, x, size = baseline.noise, baseline.votes, baseline.last, abs(departure)
    clue.age = (math.log(min(signs.count, _OLDEST)) - _MIDDLE_AGE) / 2
    clue.youth = _YOUTH / math.sqrt(signs.count)
    clue.run = 2.0 if baseline.settled else 2 * baseline.run / SETTLE
    changed = baseline.jump and not baseline.settled
    clue.fresh_level = math.exp(-baseline.since / _FRESH_ROWS) if changed else 0.0
    clue.further = clue.fresh_level * _log(baseline.jump / departure, _FAR)
    clue.swapped, clue.signed = baseline.swapped, baseline.signed
    height = abs(baseline.expected - baseline.zero)
    clue.share = median_of_three(-_FAR, _FAR, math.log(size / (height + TINY))) / 2
    clue.reach = median_of_three(-_FAR, _FAR, math.log(size / (baseline.spread + TINY)) - 1) / 2
    clue.at_zero = abs(x - baseline.zero) < height / _FARTHEST**2
    clue.grain = min(_FAR * baseline.grain / size, 2.0)
    clue.move, clue.monthly = _share(baseline.move, departure), _share(votes.monthly, departure)
    clue.missed = _share(-departure, votes.due) if votes.due else 0.0
    clue.after_gap = math.exp(-baseline.since_gap / SETTLE)
    clue.off_flat = _share(x - level.flat, departure)
    clue.off_course = _log(clue.side * baseline.wide_z, _FARTHER) / 2
    clue.wander = min(math.log(noise.wide_scale / noise.scale), _FAR) / 2
    clue.blip, clue.roughness = _log(noise.blip / noise.scale, _FARTHER) / 2, signs.usual_moves
    clue.first_weekends = votes.weekend * (baseline.count < _LEARNING_DAYS * votes.day)
    window = signs.drifts.windows[int(signs.drifts.leading)]
    least, moved = least_usual(window, noise.typical_scale), clue.side * drifted(window)
    clue.drift_share = _log(_FAR * moved / (abs(window.mean - baseline.zero) + TINY), _FAR)
    clue.drift_wander = _log(window.usual / least, _FARTHER) / 2
    clue.drift_windows = _log(window.closed, _FARTHEST) / 2
    clue.trend = _log(clue.side * window.trend / max(window.usual, least), _FARTHER)


@inlined_kernel
def _describe_cycle(
    clue: Record,
    baseline: Record,
    level: Record,
    slots: Singles,
    now: int,
    cycle: int,
    departure: float,
) -> None:
    votes = baseline.votes
    lateness, voters = lateness_of(int(votes.lags[cycle])), votes.voters[cycle]
    agreed, once, twice = 0, 0.0, 0.0
    for k in range(ANALOGUES if voters else 0):
        analogue = level.analogues[cycle * ANALOGUES + k]
        if analogue.value == analogue.value and analogue.count:
            off_course, most = analogue.forecast - baseline.course, 0.0
            agreed += abs(off_course) < _NEAR * abs(departure)
            for late in range(-lateness, lateness + 1):
                value = past(slots, now, int(analogue.lag) + late)
                share = (value - analogue.value + off_course) * (1 / departure)
                most = share if share > most else most
            once, twice = max(once, most), max(twice, min(once, most))
    clue.vote[cycle] = _share(votes.vote[cycle] - baseline.course, departure)
    clue.trust[cycle], clue.voters[cycle] = votes.trust[cycle], voters / ANALOGUES
    clue.agreed[cycle] = agreed / max(voters, 1)
    clue.once[cycle], clue.twice[cycle] = _share(once, 1.0), _share(twice, 1.0)
