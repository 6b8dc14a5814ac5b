"""The forecast views: the errors of a ridge autoregression that also reads the season."""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import (
    CLEANED,
    EXPECTED,
    FORECAST,
    SEASONAL,
    SPANS,
    STUDENTISED,
    USUAL_ERROR,
    VALUE,
    Singles,
)

ORDER = 24
_TERMS = ORDER + 4  # also the season's last two moves, its forecast, and the long-run mean
_MEMORY = 8192
_OUTLIER = 5.0  # mean absolute errors beyond which a point is one
_LONGEST_OUTLIER = 3  # after that many in a row, the series has really moved
_SETTLING = 16
# The rows of ``vectors``, and the places in ``state``.
_WEIGHTS, _VALUES, _CLEAN_VALUES = range(3)
_COUNT, _REFIT_AT, _MEAN, _SLOW_MEAN, _SCALE, _RECENT, _RUN, _OFFSET = range(8)
_SEASON_1, _SEASON_2, _AVERAGES = range(8, 11)


class Autoregression(Stateful):
    """Forecasts twice: from the values, and from the values with outliers replaced by forecasts.

    The lesser error has no echo after a spike, and none after a step.
    """

    def __init__(self) -> None:
        self.vectors = np.zeros((3, _TERMS))
        self.vectors[_WEIGHTS, 0] = 1.0
        self.products = np.zeros((_TERMS + 1, _TERMS))  #: the normal equations; the target is last
        self.state = np.zeros(_AVERAGES + len(SPANS))
        self.state[_REFIT_AT] = _SETTLING
        self.state[[_SEASON_1, _SEASON_2]] = math.nan

    def arrays(self) -> tuple[Floats, Floats, Floats]:
        return self.state, self.vectors, self.products


@kernel
def read_forecasts(
    state: Floats, vectors: Floats, products: Floats, rows: Floats, readings: Singles
) -> None:
    term = np.empty(_TERMS)  # a new array overlaps no other, so the loops over it vectorise whole
    for row in range(len(rows)):
        x, season, mean = rows[row, VALUE], rows[row, SEASONAL], state[_MEAN]
        count = state[_COUNT] = state[_COUNT] + 1
        last, before = state[_SEASON_1], state[_SEASON_2]
        seasonal = season == season and last == last and before == before
        term[ORDER] = season - last if seasonal else 0.0
        term[ORDER + 1] = last - before if seasonal else 0.0
        term[ORDER + 2] = season + state[_OFFSET] - mean if seasonal else 0.0
        term[ORDER + 3] = state[_SLOW_MEAN] - mean
        error = clean_error = x - mean
        for i in range(ORDER):
            term[i] = vectors[_VALUES, i] - mean
            clean_error += vectors[_WEIGHTS, i] * (vectors[_VALUES, i] - vectors[_CLEAN_VALUES, i])
        for i in range(_TERMS):
            error -= vectors[_WEIGHTS, i] * term[i]
        clean_error += error - (x - mean)
        least, limit = min(abs(error), abs(clean_error)), _OUTLIER * state[_SCALE]
        robust = count > _SETTLING and limit > 0

        readings[row, FORECAST], readings[row, CLEANED] = least, abs(clean_error)
        floor = 0.3 * state[_SCALE] + 1e-5 * abs(x - state[_SLOW_MEAN]) + 1e-12
        readings[row, STUDENTISED] = min(least / (state[_RECENT] + floor), 1e3)
        for i in range(len(SPANS)):
            size = min(abs(error), 4 * least + limit)
            state[_AVERAGES + i] += max(2 / (SPANS[i] + 1), 1 / count) * (
                size - state[_AVERAGES + i]
            )
            readings[row, FORECAST + 1 + i] = state[_AVERAGES + i]
        rows[row, EXPECTED], rows[row, USUAL_ERROR] = x - clean_error, state[_SCALE]

        # Huber's weight keeps an outlier from bending the fit.
        weight = limit / abs(error) if robust and abs(error) > limit else 1.0
        for i in range(_TERMS + 1):
            factor = weight * (term[i] if i < _TERMS else x - mean)
            for j in range(_TERMS):
                products[i, j] += factor * term[j]
        if count >= state[_REFIT_AT]:
            interval = min(max(count // 8, 4), 512)
            state[_REFIT_AT] += interval
            refit(products, count, vectors[_WEIGHTS])
            for i in range(_TERMS + 1):
                for j in range(_TERMS):
                    products[i, j] *= 1 - interval / _MEMORY

        outlier = count > _SETTLING and abs(clean_error) > limit
        state[_RUN] = state[_RUN] + 1 if outlier else 0
        clean = x - clean_error if 0 < state[_RUN] <= _LONGEST_OUTLIER else x
        source = _VALUES if state[_RUN] == _LONGEST_OUTLIER + 1 else _CLEAN_VALUES
        for i in range(ORDER - 1, 0, -1):
            vectors[_CLEAN_VALUES, i] = vectors[source, i - 1]
            vectors[_VALUES, i] = vectors[_VALUES, i - 1]
        vectors[_VALUES, 0], vectors[_CLEAN_VALUES, 0] = x, clean
        state[_RECENT] += max(2 / 33, 1 / count) * (least - state[_RECENT])
        capped = min(least, limit) if robust else least
        state[_SCALE] += max(1 / 256, 1 / count) * (capped - state[_SCALE])
        state[_MEAN] += max(2 / 17, 1 / count) * (clean - mean)
        state[_SLOW_MEAN] += max(2 / 257, 1 / count) * (clean - state[_SLOW_MEAN])
        if season == season:
            state[_OFFSET] += 2 / 33 * (clean - season - state[_OFFSET])
        state[_SEASON_1], state[_SEASON_2] = season, last


@kernel
def refit(products: Floats, count: float, weights: Floats) -> None:
    """Solve the normal equations by Cholesky's method. The ridge is heavier for older terms."""
    size, energy = len(weights), products[0, 0]
    if not energy > 1e-200:
        return
    lower = np.zeros((size + 1, size))  # the last row becomes the forward solution
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            total = products[i, j]
            if i == j:
                total += 1e-7 * total + energy * (1e-7 + 16 * (1 + i % ORDER) / count**2)
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = math.sqrt(max(total, 1e-9 * energy)) if i == j else total / lower[j, j]
    for i in range(size - 1, -1, -1):
        total = lower[size, i]
        for k in range(i + 1, size):
            total -= lower[k, i] * weights[k]
        weights[i] = total / lower[i, i]
