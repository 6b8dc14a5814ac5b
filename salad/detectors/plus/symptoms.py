"""Symptoms: the ways in which the latest rows can depart from the baseline.

Each has a size upwards and a size downwards, one of which is 0. A row is a *candidate* for an alarm
if a symptom is clearly above its usual peaks. Few rows are, and only they go before the network.
"""

import math
from typing import NamedTuple

import numpy as np

from salad.core.jit import inlined_kernel
from salad.detectors.plus.cycles import median_of_three
from salad.detectors.plus.drift import DRIFTS, carry_over, follow_drift
from salad.detectors.plus.fields import Record, record
from salad.detectors.plus.noise import OUTLIER


class Symptom(NamedTuple):
    rows: int  #: Tuned: that it looks back, where that is fixed
    least: float  #: Tuned: its usual peak counts as at least this
    every: int  #: Tuned: it can make a candidate on every so many rows, a power of 2
    memory: int  #: Tuned: its peaks in so many latest rows belong to the same incident


SYMPTOMS = {
    # Sudden: the least of the latest errors, in usual errors, if all are on one side.
    "point": Symptom(1, 3.0, 1, 1),
    "run_2": Symptom(2, 2.0, 1, 2),
    "run_4": Symptom(4, 1.3, 1, 4),
    "run_8": Symptom(8, 0.8, 1, 8),
    # Gradual: the mean distance from the course, in standard errors.
    "mean_4": Symptom(4, 2.5, 1, 8),
    "mean_16": Symptom(16, 2.5, 2, 24),
    "mean_64": Symptom(64, 2.5, 8, 96),
    "mean_256": Symptom(256, 2.5, 16, 256),
    # See the module ``drift``.
    "drift": Symptom(1, 1.0, 1, 512),
    # By what share the errors' moves are above their usual size; downwards, the reverse.
    "noise": Symptom(24, 0.5, 4, 48),
    # Downwards only: the rows without a move.
    "ties": Symptom(1, 4.0, 2, 32),
    # The value itself. It makes no candidate, but its precedents tell whether it is rare.
    "value": Symptom(1, math.inf, 1, 4),
}
KINDS = len(SYMPTOMS)
POINT, RUN_2, RUN_4, RUN_8, MEAN_4, MEAN_16, MEAN_64, MEAN_256, DRIFT, NOISE, TIES, VALUE = range(
    KINDS
)
UP, DOWN = 0, KINDS  #: added to a kind, they give its place among the ``SIZES``
SIZES = 2 * KINDS
#: Further bits of ``elevated``: a new shape, which the score's views find, and very loud noise.
SHAPE, LOUD = SIZES, SIZES + 1
ROWS, LEAST, EVERY, MEMORY = (
    np.array(2 * column) for column in zip(*SYMPTOMS.values(), strict=True)
)

_CANDIDATE = 1.25  #: Tuned: the ratio to its usual peak at which a symptom makes a candidate.
_ELEVATED = 0.8  #: Tuned: and the ratio below which it has calmed down.
_LOUD = 1.2  #: Tuned: the size of ``noise`` that no single incident reaches.
_NEW_SHAPE, _OLD_SHAPE = 0.85, math.log(2)  #: Tuned: the same two levels for a shape's feature.
_SHAPE_RISE, _SHAPE_KEPT = 0.02, 0.998  #: Tuned: it must pass its fading highest by this much.
_MEAN_CLIP, _MOVE_CLIP = 4.0, 8.0  #: Tuned: in usual errors, so that blips count for little.
_MOVE_SHARE = 1.5  #: Tuned: an error's move counts as at most this many of the value's own.
_USUAL_MOVES, _LEAST_MOVE = 512, 0.05  #: Tuned: the span of the usual move, and its floor.
_GLARING = 3.0  #: Tuned: a run this many times the usual peak stays out of the gradual symptoms.

_GRADUAL = np.array([MEAN_4 <= place % KINDS < VALUE for place in range(SIZES)])
SIGNS = record(
    count=1,
    size=SIZES,
    before=SIZES,  # the sizes one row earlier
    per_usual=SIZES,  # 1 over each one's usual peak
    leader=1,  # the place of the symptom that makes this row a candidate; -1 for none
    elevated=1,  # a bit for each gradual symptom that has not calmed down
    errors=SYMPTOMS["run_8"].rows,  # newest first
    means=MEAN_256 - MEAN_4 + 1,
    moves=1,
    usual_moves=1,
    glaring=1,  # whether the latest run began far beyond the usual peak
    drifts=DRIFTS,
    highest_shape=1,
)


@inlined_kernel
def measure(signs: Record, baseline: Record, x: float, shape: float) -> None:
    """Take the sizes at the row that ``baseline`` has just judged, and find their leader."""
    signs.count += 1
    for place in range(SIZES):
        signs.before[place] = signs.size[place]
    if baseline.run == 1:
        usual = 1 / min(signs.per_usual[UP + POINT], signs.per_usual[DOWN + POINT])
        signs.glaring = abs(baseline.z) > _GLARING * max(OUTLIER, usual)
    if not (baseline.run and signs.glaring):  # or its echo in them would mute the next incident
        _measure_noise(signs, baseline)
        _measure_means(signs, baseline.wide_z)
    _measure_runs(signs, baseline.z)
    if baseline.slope and not baseline.since_gap:
        carry_over(signs.drifts, baseline.move)
    window = follow_drift(signs.drifts, x, baseline.votes.lags[0], baseline.noise.typical_scale)
    _set(signs, DRIFT, window.size)
    signs.size[DOWN + TIES] = baseline.ties
    signs.size[UP + VALUE], signs.size[DOWN + VALUE] = x, -x
    _find_leader(signs, shape)


@inlined_kernel
def start_afresh(signs: Record) -> None:
    """After a change of level, the errors before it are no longer symptoms."""
    signs.means[:] = 0.0
    signs.errors[:] = 0.0


@inlined_kernel
def _set(signs: Record, kind: int, signed: float) -> None:
    signs.size[UP + kind], signs.size[DOWN + kind] = max(signed, 0.0), max(-signed, 0.0)


@inlined_kernel
def _measure_runs(signs: Record, z: float) -> None:
    for back in range(len(signs.errors) - 1, 0, -1):
        signs.errors[back] = signs.errors[back - 1]
    signs.errors[0] = low = high = z
    for kind in range(POINT, RUN_8 + 1):
        for back in range(ROWS[kind] // 2, ROWS[kind]):
            low, high = min(low, signs.errors[back]), max(high, signs.errors[back])
        _set(signs, kind, median_of_three(low, high, 0.0))


@inlined_kernel
def _measure_means(signs: Record, z: float) -> None:
    z = median_of_three(-_MEAN_CLIP, _MEAN_CLIP, z)
    for kind in range(MEAN_4, MEAN_256 + 1):
        mean = signs.means[kind - MEAN_4]
        mean = signs.means[kind - MEAN_4] = mean + 2 / (ROWS[kind] + 1) * (z - mean)
        _set(signs, kind, mean * math.sqrt(ROWS[kind]))


@inlined_kernel
def _measure_noise(signs: Record, baseline: Record) -> None:
    z = median_of_three(-_MOVE_CLIP, _MOVE_CLIP, baseline.z)
    move = min(abs(z - median_of_three(-_MOVE_CLIP, _MOVE_CLIP, signs.errors[0])), _MOVE_CLIP)
    move, young = (
        min(move, _MOVE_SHARE * abs(baseline.move) / baseline.noise.scale),
        1 / signs.count,
    )
    signs.moves += max(2 / (ROWS[NOISE] + 1), young) * (move - signs.moves)
    signs.usual_moves += max(1 / _USUAL_MOVES, young) * (move - signs.usual_moves)
    recent, usual = signs.moves + _LEAST_MOVE, signs.usual_moves + _LEAST_MOVE
    _set(signs, NOISE, (recent - usual) / min(recent, usual))


@inlined_kernel
def _find_leader(signs: Record, shape: float) -> None:
    """A sudden symptom leads before a gradual one, which must be rising; a new shape comes last."""
    sudden, gradual, elevated = _CANDIDATE, _CANDIDATE, 0
    leader = follower = -1
    for place in range(SIZES):
        ratio = signs.size[place] * signs.per_usual[place]
        if not _GRADUAL[place]:
            if ratio > sudden:
                sudden, leader = ratio, place
            continue
        elevated |= (ratio > _ELEVATED) << place
        due = int(signs.count) & (EVERY[place] - 1) == 0
        growth = signs.size[place] - signs.before[place]  # a drift's size changes only now and then
        if ratio > gradual and due and (growth > 0 or (growth < 0 and place % KINDS == DRIFT)):
            gradual, follower = ratio, place
    leader = follower if leader < 0 else leader
    if shape > max(signs.highest_shape + _SHAPE_RISE, _NEW_SHAPE):
        signs.highest_shape, leader = shape, SHAPE if leader < 0 else leader
    elif shape < _OLD_SHAPE:
        signs.highest_shape = max(signs.highest_shape * _SHAPE_KEPT, _SHAPE_RISE)
    loud = signs.size[UP + NOISE] > _LOUD
    signs.leader, signs.elevated = leader, elevated | (shape > _OLD_SHAPE) << SHAPE | loud << LOUD
