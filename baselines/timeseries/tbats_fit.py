"""Estimate a TBATS model: parameters by maximum likelihood, its optional parts by AIC."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from baselines.timeseries.boxcox import BoxCox
from baselines.timeseries.smoothing import (
    ALPHA,
    AR,
    BETA,
    GAMMA1,
    GAMMA2,
    HEAD,
    MA,
    PHI,
    errors_of,
    forecastable,
    rotations,
    seed_design,
)
from salad.core.state import Floats

_POWERS = (0.75, 0.5, 0.25, 0.0)
# By parameter: the bounds, and the size of the search's first step. An alpha of zero would never
# follow a level shift.
_LOW = np.array([0.02, -0.5, -0.5, 0.0, 0.0, -0.98, -0.98])
_HIGH = np.array([1.9, 0.5, 0.5, 1.0, 0.98, 0.98, 0.98])
_STEP = np.array([0.3, 0.004, 0.002, 0.05, -0.1, 0.4, 0.2])
_EVALUATIONS = 20  # per parameter


class Fit(NamedTuple):
    parameters: Floats
    free: list[int]  #: the parameters that were estimated
    turns: Floats
    transform: BoxCox
    seed: Floats  #: the state before the first value
    aic: float


def fit_tbats(values: Floats, period: int, max_harmonics: int, box_cox: bool) -> Fit:
    """Choose the harmonics, then try a Box-Cox power, a damped trend and ARMA(1, 1) errors."""
    start, plain = np.zeros(7), BoxCox(1.0, values)
    start[ALPHA] = 0.3
    if np.nanmax(values) == plain.smallest:
        return Fit(start, [], rotations(period, 0), plain, np.zeros(HEAD), -math.inf)
    most = min(max_harmonics, period // 2, int(np.isfinite(values).sum()) // 6)
    turns = rotations(period, _harmonics(start, rotations(period, most), plain.forward_all(values)))
    best = _optimised(_seeded(values, start, [ALPHA, GAMMA1, GAMMA2], turns, [plain]), values)
    if box_cox and plain.smallest > 0:
        transforms = [plain, *(BoxCox(power, values) for power in _POWERS)]
        best = _seeded(values, best.parameters, best.free, turns, transforms)
    for part in ({BETA: 0.0, PHI: 0.9}, {ALPHA: 0.1, AR: 0.5, MA: 0.0}):
        parameters = best.parameters.copy()
        parameters[[GAMMA1, GAMMA2, *part]] = 0.0, 0.0, *part.values()
        if forecastable(parameters, turns):
            larger = _seeded(
                values, parameters, sorted({*best.free, *part}), turns, [best.transform]
            )
            best = min(best, _optimised(larger, values), key=lambda fit: fit.aic)
    return best


def _deviance(errors: Floats, z: Floats) -> float:
    """Minus twice the log likelihood, plus a constant. Errors at rounding level all count alike."""
    return int(np.isfinite(z).sum()) * math.log(errors @ errors + 1e-20 * np.nansum(z * z))


def _harmonics(parameters: Floats, turns: Floats, z: Floats) -> int:
    """The number of harmonics, up to those in ``turns``, that has the least AIC."""
    k = turns.shape[1]
    design = seed_design(parameters, turns, z)
    left = errors_of(parameters, turns, np.zeros(design.shape[1]), z)
    gram, moments, aics = design.T @ design, design.T @ left, []
    for count in range(k + 1):
        used = np.r_[0, HEAD : HEAD + count, HEAD + k : HEAD + k + count]
        seed = np.zeros(len(moments))
        seed[used] = _solve(gram[np.ix_(used, used)], moments[used])
        aics.append(_deviance(left - design @ seed, z) + 4 * count)
    return int(np.argmin(aics))


def _solve(gram: Floats, moments: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(gram, moments, rcond=1e-12)[0], dtype=np.float64)


def _seeded(
    values: Floats, parameters: Floats, free: list[int], turns: Floats, transforms: list[BoxCox]
) -> Fit:
    """Find the first state by regression under each transform, and keep the best."""
    design, fits = seed_design(parameters, turns, values), []
    gram = design.T @ design
    for transform in transforms:
        z = transform.forward_all(values)
        left = errors_of(parameters, turns, np.zeros(len(gram)), z)
        seed = _solve(gram, design.T @ left)
        count = len(free) + (PHI in free) + (transform.power != 1)
        aic = _deviance(left - design @ seed, z) + 2 * count
        fits.append(Fit(parameters, free, turns, transform, seed, aic))
    return min(fits, key=lambda fit: fit.aic)


def _optimised(fit: Fit, values: Floats) -> Fit:
    """Search the free parameters by Nelder and Mead's method, then renew the first state."""
    z, free = fit.transform.forward_all(values), np.array(fit.free)
    best, least = fit.parameters, math.inf

    def squares(steps: Floats) -> float:
        nonlocal best, least
        parameters = fit.parameters.copy()
        parameters[free] += steps * _STEP[free]
        bounded = np.minimum(np.maximum(parameters, _LOW), _HIGH)
        errors = errors_of(bounded, fit.turns, fit.seed, z)
        total = float(errors @ errors)
        # Eigenvalues cost more than a run, so only a record is checked.
        if total < least * (1 - 1e-9):
            if not forecastable(bounded, fit.turns):
                return 1e300
            best, least = bounded, total
        outside = float(np.abs(parameters - bounded).sum())
        return total * (1 + 0.01 * outside) if total < 1e300 else 1e300

    simplex = np.eye(len(free) + 1, len(free), k=-1)
    options = {"initial_simplex": simplex, "maxfev": _EVALUATIONS * len(free), "fatol": math.inf}
    with np.errstate(over="ignore", invalid="ignore"):  # unstable trials blow up
        minimize(squares, simplex[0], method="Nelder-Mead", options=options | {"xatol": 0.02})
    return _seeded(values, best, fit.free, fit.turns, [fit.transform])
