"""Section 3.2: choose points to label by uncertainty and context diversity (UCD)."""

from collections import Counter

import numpy as np

from baselines.atad.points import Points
from salad.core.state import Bools, Floats, Ints


def by_uncertainty(probabilities: Floats, rng: np.random.Generator) -> Ints:
    """Equation 3, highest first: -|P(normal) - P(anomaly)|. Ties fall at random."""
    shuffled = rng.permutation(len(probabilities))
    return shuffled[np.argsort(np.abs(1 - 2 * probabilities[shuffled]), kind="stable")]


def choose(
    order: Ints, points: Points, homes: Ints, asked: Bools, count: int, context: int
) -> Ints:
    """Algorithm 1: the first ``count`` points in ``order`` that are not neighbours.

    A point within ``context`` rows of a chosen one, in the same series, is passed over; a context
    of 0 is plain uncertainty sampling. Points that were ``asked`` before never return. Each
    sub-domain in ``homes`` gets an equal share, and what one cannot use goes to the others.
    """
    order, blocked = order[~asked[order]], np.zeros(len(points), bool)
    chosen: list[int] = []
    taken: Counter[int] = Counter()
    for quota in (-(-count // max(len(np.unique(homes)), 1)), count):
        for point, home in zip(order.tolist(), homes[order].tolist(), strict=True):
            if len(chosen) == count:
                break
            if taken[home] < quota and not blocked[point]:
                chosen.append(point)
                taken[home] += 1
                near = slice(max(point - context, 0), point + context + 1)
                close = np.abs(points.rows[near] - points.rows[point]) <= context
                blocked[near] |= close & (points.series[near] == points.series[point])
    return np.array(chosen, np.int64)
