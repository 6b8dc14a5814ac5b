"""The forecast views: the errors of a ridge autoregression that also reads the season."""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats, Stateful
from salad.detectors.plus.layout import (
    CLEANED,
    FORECAST,
    SEASONAL,
    SPANS,
    STUDENTISED,
    VALUE,
    Singles,
)

#: Tuned: how many of the latest values a forecast reads.
ORDER = 24
# Its other terms: the season's last two moves, the season's forecast, and the long-run mean.
_SEASON_MOVE, _EARLIER_SEASON_MOVE, _SEASON_TERM, _SLOW_TERM, _TERMS = range(ORDER, ORDER + 5)
# The rows of ``vectors``, and the places in ``state``.
_VECTORS = _WEIGHTS, _VALUES, _CLEAN_VALUES = range(3)
_COUNT, _REFIT_AT, _MEAN, _SLOW_MEAN, _USUAL_ERROR, _RECENT_ERROR, _RUN, _OFFSET = range(8)
_LAST_SEASON, _SEASON_BEFORE, _AVERAGES = range(8, 11)

#: Tuned: the mean that the terms are measured from spans 16 points, and the long-run mean 256.
_MEAN_RATE, _SLOW_MEAN_RATE = 2 / (16 + 1), 2 / (256 + 1)
#: Tuned: the recent error, and the offset from the season, span 32 points.
_RECENT_RATE = _OFFSET_RATE = 2 / (32 + 1)
#: Tuned: how fast the usual error follows the errors.
_USUAL_RATE = 1 / 256

#: Principled: a point this many usual errors off is an outlier. That is four deviations of
#: Gaussian noise.
_OUTLIER = 5.0
#: Tuned: after this many outliers in a row, the series is really at a new level.
_LONGEST_OUTLIER = 3
#: Tuned: the points before the first fit. None of them is an outlier.
_SETTLING = 16
#: Tuned: the averaged views take an error up to an outlier's size plus this many lesser errors.
#: That cuts off the echo of a spike.
_ECHO = 4

#: Tuned: the studentised error's divisor also holds these shares of the usual error and of the
#: distance from the long-run mean, so that a calm stretch does not inflate it.
_USUAL_SHARE, _DISTANCE_SHARE = 0.3, 1e-5
#: Principled: these keep it finite on a constant series.
_LEAST_DIVISOR, _LARGEST_STUDENTISED = 1e-12, 1e3

#: Tuned: the fit forgets over this many points.
_MEMORY = 8192
#: Tuned: it is repeated when the stream has grown by an eighth, but within these many points.
_REFIT_PARTS, _SOONEST_REFIT, _LATEST_REFIT = 8, 4, 512
#: Tuned: the ridge on the newest term, in mean squares of a term, times the number of points.
_RIDGE = 16
#: Principled: shares of the diagonal that keep the equations solvable when terms are collinear.
_LEAST_RIDGE, _LEAST_PIVOT = 1e-7, 1e-9
#: Principled: a sum of squares below this is a constant series, which has nothing to fit.
_NO_ENERGY = 1e-200


class Autoregression(Stateful):
    """Forecasts twice: from the values, and from the values with outliers replaced by forecasts.

    The lesser error has no echo after a spike, and none after a step.
    """

    def __init__(self) -> None:
        self.vectors = np.zeros((len(_VECTORS), _TERMS))
        self.vectors[_WEIGHTS, 0] = 1.0  # until the first fit, the forecast is the last value
        self.products = np.zeros((_TERMS + 1, _TERMS))  #: the normal equations; the target is last
        self.state = np.zeros(_AVERAGES + len(SPANS))
        self.state[_REFIT_AT] = _SETTLING
        self.state[[_LAST_SEASON, _SEASON_BEFORE]] = math.nan

    def arrays(self) -> tuple[Floats, Floats, Floats]:
        return self.state, self.vectors, self.products


@kernel
def read_forecasts(
    state: Floats, vectors: Floats, products: Floats, rows: Floats, readings: Singles
) -> None:
    term = np.empty(_TERMS)
    for row in range(len(rows)):
        x, season, mean = rows[row, VALUE], rows[row, SEASONAL], state[_MEAN]
        count = state[_COUNT] = state[_COUNT] + 1

        # Forecast.
        last, before = state[_LAST_SEASON], state[_SEASON_BEFORE]
        seasonal = season == season and last == last and before == before
        term[_SEASON_MOVE] = season - last if seasonal else 0.0
        term[_EARLIER_SEASON_MOVE] = last - before if seasonal else 0.0
        term[_SEASON_TERM] = season + state[_OFFSET] - mean if seasonal else 0.0
        term[_SLOW_TERM] = state[_SLOW_MEAN] - mean
        error = clean_error = x - mean
        for i in range(ORDER):
            term[i] = vectors[_VALUES, i] - mean
            clean_error += vectors[_WEIGHTS, i] * (vectors[_VALUES, i] - vectors[_CLEAN_VALUES, i])
        for i in range(_TERMS):
            error -= vectors[_WEIGHTS, i] * term[i]
        clean_error += error - (x - mean)
        lesser, limit = min(abs(error), abs(clean_error)), _OUTLIER * state[_USUAL_ERROR]
        robust = count > _SETTLING and limit > 0

        # Take the readings.
        readings[row, FORECAST], readings[row, CLEANED] = lesser, abs(clean_error)
        readings[row, STUDENTISED] = _studentised(state, x, lesser)
        for i in range(len(SPANS)):
            size = min(abs(error), _ECHO * lesser + limit)
            rate = max(2 / (SPANS[i] + 1), 1 / count)
            state[_AVERAGES + i] += rate * (size - state[_AVERAGES + i])
            readings[row, FORECAST + 1 + i] = state[_AVERAGES + i]

        # Learn. Huber's weight keeps an outlier from bending the fit.
        weight = limit / abs(error) if robust and abs(error) > limit else 1.0
        for i in range(_TERMS + 1):
            factor = weight * (term[i] if i < _TERMS else x - mean)
            for j in range(np.uint64(min(i + 1, _TERMS))):  # a fit reads only the lower triangle
                products[i, j] += factor * term[j]
        if count >= state[_REFIT_AT]:
            state[_REFIT_AT] += _refit_and_forget(products, count, vectors[_WEIGHTS])
        outlier = count > _SETTLING and abs(clean_error) > limit
        state[_RUN] = state[_RUN] + 1 if outlier else 0
        clean = x - clean_error if 0 < state[_RUN] <= _LONGEST_OUTLIER else x
        _remember(vectors, x, clean, state[_RUN] == _LONGEST_OUTLIER + 1)
        state[_RECENT_ERROR] += max(_RECENT_RATE, 1 / count) * (lesser - state[_RECENT_ERROR])
        capped = min(lesser, limit) if robust else lesser
        state[_USUAL_ERROR] += max(_USUAL_RATE, 1 / count) * (capped - state[_USUAL_ERROR])
        state[_MEAN] += max(_MEAN_RATE, 1 / count) * (clean - mean)
        state[_SLOW_MEAN] += max(_SLOW_MEAN_RATE, 1 / count) * (clean - state[_SLOW_MEAN])
        if season == season:
            state[_OFFSET] += _OFFSET_RATE * (clean - season - state[_OFFSET])
        state[_LAST_SEASON], state[_SEASON_BEFORE] = season, last


@kernel
def _studentised(state: Floats, x: float, error: float) -> float:
    """The error over the recent errors."""
    floor = (
        _USUAL_SHARE * state[_USUAL_ERROR]
        + _DISTANCE_SHARE * abs(x - state[_SLOW_MEAN])
        + _LEAST_DIVISOR
    )
    return min(error / (state[_RECENT_ERROR] + floor), _LARGEST_STUDENTISED)


@kernel
def _remember(vectors: Floats, x: float, clean: float, new_level: bool) -> None:
    """Put the newest value first. At a new level, the values that were replaced come back."""
    source = _VALUES if new_level else _CLEAN_VALUES
    for i in range(ORDER - 1, 0, -1):
        vectors[_CLEAN_VALUES, i] = vectors[source, i - 1]
        vectors[_VALUES, i] = vectors[_VALUES, i - 1]
    vectors[_VALUES, 0], vectors[_CLEAN_VALUES, 0] = x, clean


@kernel
def _refit_and_forget(products: Floats, count: float, weights: Floats) -> float:
    """Returns the points until the next fit."""
    interval = min(max(count // _REFIT_PARTS, _SOONEST_REFIT), _LATEST_REFIT)
    refit(products, count, weights)
    for i in range(_TERMS + 1):
        for j in range(_TERMS):
            products[i, j] *= 1 - interval / _MEMORY
    return interval


@kernel
def refit(products: Floats, count: float, weights: Floats) -> None:
    """Solve the normal equations by Cholesky's method. The ridge is heavier for older terms."""
    size, energy = len(weights), products[0, 0]
    if not energy > _NO_ENERGY:
        return
    lower = np.zeros((size + 1, size))  # the last row becomes the forward solution
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            total = products[i, j]
            if i == j:
                ridge = _RIDGE * (1 + i % ORDER) / count**2
                total += _LEAST_RIDGE * total + energy * (_LEAST_RIDGE + ridge)
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = (
                math.sqrt(max(total, _LEAST_PIVOT * energy)) if i == j else total / lower[j, j]
            )
    for i in range(size - 1, -1, -1):
        total = lower[size, i]
        for k in range(i + 1, size):
            total -= lower[k, i] * weights[k]
        weights[i] = total / lower[i, i]
