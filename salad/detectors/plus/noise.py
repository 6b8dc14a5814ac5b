"""How large an error is usual at this level: at night as at the peak, before a shift as after.

Noise may be the same at every level, grow with its root as counts do, or grow with the level. All
three laws are followed, and each weighs as much as it has been likely.
"""

import math

from salad.core.jit import inlined_kernel
from salad.detectors.plus.fields import Record, record

OUTLIER = 4.5  #: Tuned: in mean absolute errors, which makes 3.6 deviations of Gaussian noise.
LAWS = 3  #: Principled: the level to the powers 0, 1/2 and 1.
TINY = 1e-20  #: Principled: keeps a quotient finite.
_SPAN = 384  #: Tuned: the rows over which errors are averaged.
_FORGETFUL = 2.5  #: Tuned: a young series forgets its first errors this much faster than a mean.
_FIRST_ERRORS = 8  #: Tuned: so many errors count in full, as there is no scale to clip them by.
_ROWS_A_VOTE = 4  #: Tuned: errors are not independent, so this many count as one for a law.
_LARGEST_ODDS = 50.0  #: Principled: a logarithm that keeps its exponential finite.
_BLIP_RISE = 1.25  #: Tuned: the factor by which a larger error raises the blips' size.
_BLIP_FALL = _BLIP_RISE ** (-1 / 99)  #: Principled: so one error in a hundred is larger.
_BLIP_ERRORS = 30.0  #: Tuned: a blip of the usual size is at most this many errors.

#: The mean absolute error by each law, at the typical level: of the expected value (``near``), and
#: of the course (``wide``). It goes with a level, so that a recovery brings the old noise back.
ERRORS = {"near": LAWS, "wide": LAWS, "mean_log_height": 1}
NOISE = record(
    count=1,
    weights=LAWS,
    heights=LAWS,  # the expected value over the typical one, to each power
    blip=1,  # the size that one error in a hundred passes
    scale=1,  # the usual error of this row's expected value
    wide_scale=1,  # that of its course
    typical_scale=1,  # and the first at the typical level
)


@inlined_kernel
def expect_noise(noise: Record, level: Record, height: float, least: float) -> None:
    """Set the scales for a row at ``height`` times the typical level. None is below ``least``."""
    noise.heights[0], noise.heights[1], noise.heights[2] = 1.0, math.sqrt(height), height
    near = wide = 0.0
    for law in range(LAWS):
        share = noise.weights[law] * noise.heights[law]
        near, wide = near + share * level.near[law], wide + share * level.wide[law]
    least = max(least, noise.blip * (1 / _BLIP_ERRORS))
    noise.scale, noise.typical_scale = max(near, least), max(level.near[0], least)
    noise.wide_scale = max(wide, noise.scale)


@inlined_kernel
def learn_noise(noise: Record, level: Record, near: float, wide: float) -> float:
    """Learn from the sizes of the two errors, and return the weight that this row was given."""
    count = noise.count = noise.count + 1
    rate = max(1 / _SPAN, min(_FORGETFUL / (count + 1), 1 / math.sqrt(count)))
    if near > noise.blip:
        noise.blip = min(near, max(_BLIP_RISE * noise.blip, OUTLIER * noise.scale))
    else:
        noise.blip *= _BLIP_FALL
    if count >= _FIRST_ERRORS:
        near, wide = min(near, OUTLIER * noise.scale), min(wide, OUTLIER * noise.wide_scale)
    for law in range(LAWS):
        per_height = 1 / noise.heights[law]
        level.near[law] += rate * (near * per_height - level.near[law])
        level.wide[law] += rate * (wide * per_height - level.wide[law])
    level.mean_log_height += rate * (math.log(noise.heights[2]) - level.mean_log_height)
    if int(count) % _ROWS_A_VOTE == 0:
        _weigh_laws(noise, level)
    return rate


@inlined_kernel
def _weigh_laws(noise: Record, level: Record) -> None:
    """By their likelihoods, for errors with a Laplace distribution."""
    votes, total = min(noise.count, _SPAN) / _ROWS_A_VOTE, 1.0
    noise.weights[0] = 1.0
    for law in range(1, LAWS):
        gain = math.log((level.near[0] + TINY) / (level.near[law] + TINY))
        gain -= law / 2 * level.mean_log_height
        noise.weights[law] = math.exp(min(votes * gain, _LARGEST_ODDS))
        total += noise.weights[law]
    for law in range(LAWS):
        noise.weights[law] /= total
