"""Chen and Liu's (1993) joint estimation of an ARIMA model and the outliers in a series.

An outlier of size w adds w times a fixed pattern to the model's errors. The pattern depends on its
kind: additive (one value), a level shift, a temporary change that decays, or innovational (one
error). Regressing the errors on a pattern gives the size, and a t statistic, for each row and kind.
"""

import math
from typing import NamedTuple

import numpy as np

from baselines.statistics.order import robust_sigma
from baselines.timeseries.arima import Arima, innovations
from baselines.timeseries.refitting import rounding
from salad.core.jit import kernel
from salad.core.state import Floats

ADDITIVE, LEVEL_SHIFT, TEMPORARY_CHANGE, INNOVATIONAL = range(4)
_DECAYS = (0.0, 1.0, 0.7)  # of the first three kinds, per step; 0.7 is Chen and Liu's
_ROUNDS = 3
_MOST_SHARE, _MOST = 0.05, 200  # outliers in one window
#: At the last point every kind fits equally. A later kind must win by more than rounding.
TIE = 1 + 1e-9


class Outlier(NamedTuple):
    row: int
    kind: int
    size: float


class Analysis(NamedTuple):
    outliers: list[Outlier]
    sigma: float  #: the robust deviation of the errors that the outliers leave
    patterns: Floats  #: by kind, what an outlier of size 1 adds to the errors from its row on
    filled: Floats  #: the values, with the forecast and the outliers' effects in each gap


def analyse(
    arima: Arima, values: Floats, critical: float, innovational: bool, ahead: int = 0
) -> Analysis:
    """Fit the model, find the outliers, take them out and fit again, until they stay the same.

    The patterns reach ``ahead`` steps past the length of the values.
    """
    n, effect = len(values), np.zeros(len(values))
    judged = np.isfinite(values) & (np.arange(n) >= arima.lead)
    outliers: list[Outlier] = []
    for _ in range(_ROUNDS):
        arima.fit(values - effect)
        errors, cleaned = arima.errors(values - effect)
        filled = np.where(np.isnan(values), arima.mean + cleaned + effect, values)
        shapes = _shapes(arima, n + ahead, innovational)
        patterns = np.array([arima.whiten(shape) for shape in shapes])
        sigma = robust_sigma(errors[judged])[1] if judged.any() else 0.0
        if sigma <= rounding(values):
            # Zero asks for an early refit, which is no use if outliers explain all there is.
            return Analysis(outliers, rounding(values) if outliers else 0.0, patterns, filled)
        errors, before = arima.errors(filled)[0], {found[:2] for found in outliers}
        located = _locate(arima, errors, patterns, judged, critical * sigma)
        outliers = _estimate_jointly(located, errors, patterns, critical * sigma)
        if {found[:2] for found in outliers} == before:
            break
        effect = total_effect(outliers, shapes, n)
    return Analysis(outliers, sigma, patterns, filled)


def total_effect(outliers: list[Outlier], patterns: Floats, n: int) -> Floats:
    """The sum of the outliers' patterns over the first ``n`` rows."""
    total = np.zeros(n)
    for row, kind, size in outliers:
        total[row:] += size * patterns[kind, : n - row]
    return total


def _shapes(arima: Arima, n: int, innovational: bool) -> Floats:
    """By kind, what an outlier of size 1 adds to the values."""
    shapes = [decay ** np.arange(n) for decay in _DECAYS]
    if innovational:
        lead = len(arima.ma)
        impulse = np.concatenate((np.zeros(lead), shapes[ADDITIVE]))
        shapes.append(innovations(impulse, arima.ma, arima.ar, lead)[lead:])
    # Arithmetic on numbers near underflow is very slow.
    return np.where(np.abs(shapes) < 1e-20, 0.0, shapes)


def _locate(
    arima: Arima, errors: Floats, patterns: Floats, judged: np.ndarray, limit: float
) -> list[Outlier]:
    """Take out the most significant outlier, again and again, one to a row at most."""
    n, errors, free = len(errors), errors.copy(), judged.copy()
    energies = np.cumsum(patterns[:, :n] ** 2, axis=1)
    found: list[Outlier] = []
    while len(found) < min(math.ceil(_MOST_SHARE * n), _MOST):
        row, kind, size = _strongest(arima.whiten(errors[::-1]), errors, energies, free, limit)
        if row < 0:
            break
        found.append(Outlier(row, kind, size))
        errors[row:] -= size * patterns[kind, : n - row]
        free[row] = False
    return found


@kernel
def _strongest(
    backwards: Floats, errors: Floats, energies: Floats, free: np.ndarray, limit: float
) -> tuple[int, int, float]:
    """Filtering the errors backwards correlates them with a pattern at every row at once."""
    n, best = len(errors), limit * limit
    found = (-1, 0, 0.0)
    for kind in range(len(energies)):
        product = 0.0
        for age in range(n):
            row = n - 1 - age
            product = (
                errors[row] if kind == INNOVATIONAL else backwards[age] + _DECAYS[kind] * product
            )
            if free[row] and product * product > TIE * best * energies[kind, age]:
                best = product * product / energies[kind, age]
                found = (row, kind, product / energies[kind, age])
    return found


def _estimate_jointly(
    outliers: list[Outlier], errors: Floats, patterns: Floats, limit: float
) -> list[Outlier]:
    """Regress on all the patterns together, and drop the weakest while it is not significant."""
    n, kept = len(errors), np.ones(len(outliers), bool)
    design = np.zeros((len(outliers), n))
    for line, (row, kind, _) in zip(design, outliers, strict=True):
        line[row:] = patterns[kind, : n - row]
    inverse = np.linalg.inv(design @ design.T)
    sizes = inverse @ (design @ errors)
    while kept.any():
        left = np.flatnonzero(kept)
        strengths = np.abs(sizes[left]) / np.sqrt(inverse[left, left])
        if strengths.min() > limit:
            break
        weakest = left[strengths.argmin()]
        share = inverse[weakest] / inverse[weakest, weakest]
        sizes -= share * sizes[weakest]
        inverse -= np.outer(share, inverse[weakest])
        kept[weakest] = False
    return [outliers[i]._replace(size=float(sizes[i])) for i in np.flatnonzero(kept)]
