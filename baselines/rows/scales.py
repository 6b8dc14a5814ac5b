"""What frees a joint detector from the order and the units of its channels."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baselines.compiled import LEAST_SPREAD
from baselines.pipeline import FEWEST
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints, Stateful

Singles = NDArray[np.float32]
_ALL = slice(None)
_FARTHEST = 1e9  # z-scores are clipped here, so that their squares fit single precision


def by_name(channels: Sequence[str]) -> Ints:
    """The channels' places in the order of their names, in which sums and random draws are made.

    >>> by_name(["load", "flow"]).tolist()
    [1, 0]
    """
    return np.array(sorted(range(len(channels)), key=channels.__getitem__), np.int64)


class Scales(Stateful):
    """Turns rows into z-scores, by each channel's mean and deviation in the rows given here.

    A channel with too few values counts as missing. One that was constant has no deviation, so
    any move gets the z-score of one odd value among as many. Single precision hides how a unit
    was rounded.

    >>> Scales(np.tile([[1.0, 7.0], [3.0, 7.0]], (50, 1)))(np.array([[5.0, 6.9]])).tolist()
    [[3.0, -10.0]]
    """

    def __init__(self, rows: Floats) -> None:
        self.counts, self.means, self.deviations = np.zeros((3, rows.shape[1]))
        _measure(rows, self.counts, self.means, self.deviations)
        self.lacks = bool(self.counts.min() < FEWEST)  #: whether a channel has too few values

    def __call__(self, rows: Floats, places: Ints | slice = _ALL) -> Singles:
        """The z-scores of rows that hold the channels at these places."""
        z = np.empty(rows.shape, np.float32)
        _standardise(rows, self.counts[places], self.means[places], self.deviations[places], z)
        return z


def filled(z: Singles) -> Singles:
    """With its channel's mean, which is 0, in each missing cell."""
    return np.where(np.isnan(z), np.float32(0), z)


@exact_kernel
def _measure(rows: Floats, counts: Floats, means: Floats, deviations: Floats) -> None:
    for i in range(len(rows)):
        for j in range(len(means)):
            x = rows[i, j]
            counts[j] += 1.0 if x == x else 0.0
            means[j] += x if x == x else 0.0
    for j in range(len(means)):
        means[j] = means[j] / counts[j] if counts[j] >= FEWEST else math.nan
    for i in range(len(rows)):
        for j in range(len(means)):
            step = rows[i, j] - means[j]
            deviations[j] += step * step if step == step else 0.0
    for j in range(len(means)):
        deviation = math.sqrt(deviations[j] / counts[j])
        deviations[j] = deviation if deviation > LEAST_SPREAD * abs(means[j]) else 0.0


@exact_kernel
def _standardise(
    rows: Floats, counts: Floats, means: Floats, deviations: Floats, z: Singles
) -> None:
    factors, odd = np.empty(len(means)), np.empty(len(means))
    for j in range(len(means)):
        factors[j], odd[j] = 1 / deviations[j], math.sqrt(counts[j])
    for i in range(len(rows)):
        for j in range(len(means)):
            step, rounding = rows[i, j] - means[j], LEAST_SPREAD * abs(means[j])
            move = odd[j] if step > rounding else -odd[j] if step < -rounding else 0 * step
            x = step * factors[j] if deviations[j] else move
            z[i, j] = _FARTHEST if x > _FARTHEST else -_FARTHEST if x < -_FARTHEST else x
