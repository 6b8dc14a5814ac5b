"""Generated stand-ins for the paper's private samples: an hour of traffic and four earlier days.

A sample is *ordinary* (steady, or rising), a *rise-fall* (a peak that falls back to the trend) or
an *anomaly* (a fall below the trend, a third of them after a peak). Its category is measured as
the paper defines it, from the similarity of the reference days and today's excess over them.
"""

from typing import NamedTuple

import numpy as np

from salad.config import Config
from salad.core.errors import SaladError
from salad.core.state import Floats, Ints

MINUTES, AHEAD, REFERENCES = 60, 18, 4
ORDINARY, RISE_FALL, ANOMALY = range(3)
CATEGORIES = (
    "periodic, non-uptrend",
    "non-periodic, non-uptrend",
    "periodic, uptrend",
    "non-periodic, uptrend",
)
_SIMILAR = 0.95
_BATCH = 4000


class Samples(NamedTuple):
    today: Floats  #: (n, 60)
    references: Floats  #: (n, 4, 78)
    trend: Floats  #: today's, without noise or event
    kind: Ints
    category: Ints


def generate(count: int, mix: Config, seed: list[int], drift: float = 0) -> Samples:
    """``mix`` gives for each category its ordinary, rise-fall and anomalous samples, as weights.

    Today moves away from the reference days by up to ``drift`` times its noise in 39 minutes.
    Falls are 3 to 30 times the noise, so at 20 only today's own trend says where
    traffic should be.
    """
    weights = np.array([mix[name] for name in CATEGORIES], float).ravel()
    missing = np.diff(np.round(count * np.r_[0, weights.cumsum()] / weights.sum())).astype(int)
    rng, kept = np.random.default_rng(seed), []
    for _ in range(20 + count // 100):
        batch = _draw(rng, drift)
        cells = 3 * batch.category + batch.kind
        chosen = [np.flatnonzero(cells == cell)[:room] for cell, room in enumerate(missing)]
        missing -= [len(rows) for rows in chosen]
        kept.append([column[np.concatenate(chosen)] for column in batch])
        if not missing.any():
            order = rng.permutation(count)
            return Samples(*(np.concatenate(parts)[order] for parts in zip(*kept, strict=True)))
    raise SaladError("the mix asks for more of one kind of sample than can be generated")


def categories(today: Floats, references: Floats) -> Ints:
    """Indices into ``CATEGORIES``."""
    centred = references - references.mean(axis=2, keepdims=True)
    unit = centred / np.linalg.norm(centred, axis=2, keepdims=True)
    first, second = np.triu_indices(references.shape[1], 1)
    similarity = np.median((unit[:, first] * unit[:, second]).sum(axis=2), axis=1)
    excess = today.mean(axis=1) - references[:, :, : today.shape[1]].mean(axis=(1, 2))
    return np.asarray((similarity < _SIMILAR) + 2 * (excess > 0))


def _draw(rng: np.random.Generator, drift: float) -> Samples:
    def between(low: float, high: float, *shape: int) -> Floats:
        return rng.uniform(low, high, (_BATCH, *shape, 1))

    days, t = 1 + REFERENCES, np.linspace(-1, 1, MINUTES + AHEAD)
    noise = np.exp(between(np.log(0.005), np.log(0.05)))
    shared = 1 + between(-0.35, 0.35) * t + between(-0.15, 0.15) * t**2
    own = between(-1, 1, days) + between(-1, 1, days) * t + between(-1, 1, days) * t**2
    trends = shared[:, None] * (1 + (noise * between(0, 3))[:, None] * own)
    trends[:, 0] *= between(0.85, 1.15)
    if drift:
        trends[:, 0] *= np.exp(noise * between(-drift, drift) * t)
    values = trends * (1 + noise[:, None] * rng.standard_normal(trends.shape))

    kind, minute = rng.integers(3, size=(_BATCH, 1)), np.arange(MINUTES)
    foot = MINUTES - 1 - np.floor(between(0, 4))
    fall, plateau, rise = between(1, 8), 25 * between(0, 1) ** 2, between(1, 12)
    down = ((minute - foot) / fall + 1).clip(0, 1)
    up = ((minute - foot + fall + plateau) / rise + 1).clip(0, 1)
    peaked = (kind == RISE_FALL) | (between(0, 3) < 1)
    height = peaked * noise * np.exp(between(np.log(6), np.log(40)))
    depth = (kind == ANOMALY) * np.minimum(noise * np.exp(between(np.log(3), np.log(30))), 0.95)
    down = down * (kind != ORDINARY)
    today = values[:, 0, :MINUTES] * (1 + height * up * (1 - down) - depth * down)
    category = categories(today, values[:, 1:])
    level = 10 ** between(1, 5)
    trend = trends[:, 0, :MINUTES] * level
    return Samples(today * level, values[:, 1:] * level[:, None], trend, kind[:, 0], category)
