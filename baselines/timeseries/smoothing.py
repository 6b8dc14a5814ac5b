"""The state-space model of TBATS (De Livera, Hyndman and Snyder, 2011).

::

    x = level + phi * slope + the sum of the harmonics + d        d = ar * last d + ma * last e + e
    level += phi * slope + alpha * d                              slope = phi * slope + beta * d

Each harmonic is a pair that turns by its frequency at every step, then gains (gamma1, gamma2) * d.
Parameters are the vector (alpha, gamma1, gamma2, beta, phi, ar, ma). A state is the vector
(level, slope, last d, last e, the harmonics' first parts, their second parts).
"""

import math

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats

ALPHA, GAMMA1, GAMMA2, BETA, PHI, AR, MA = range(7)
HEAD = 4  #: elements of a state before the harmonics


def rotations(period: int, harmonics: int) -> Floats:
    """The cosines and the sines of the harmonics' frequencies, as two rows."""
    angles = 2 * np.pi * np.arange(1, harmonics + 1) / period
    return np.array([np.cos(angles), np.sin(angles)])


@kernel
def run(parameters: Floats, turns: Floats, state: Floats, values: Floats) -> Floats:
    """Move ``state`` over the values and return the forecasts. A NaN has no error."""
    alpha, gamma1, gamma2 = parameters[ALPHA], parameters[GAMMA1], parameters[GAMMA2]
    beta, phi, ar, ma = parameters[BETA], parameters[PHI], parameters[AR], parameters[MA]
    level, slope, d, e, k = state[0], state[1], state[2], state[3], turns.shape[1]
    first, second = state[HEAD : HEAD + k], state[HEAD + k :]
    forecasts, season = np.empty(len(values)), 0.0
    for j in range(k):
        season += first[j]
    for t in range(len(values)):
        d = ar * d + ma * e
        forecasts[t] = level + phi * slope + season + d
        e = 0.0 if math.isnan(values[t]) else values[t] - forecasts[t]
        d += e
        level, slope = level + phi * slope + alpha * d, phi * slope + beta * d
        season = 0.0
        for j in range(k):
            cos, sin, a, b = turns[0, j], turns[1, j], first[j], second[j]
            first[j], second[j] = cos * a + sin * b + gamma1 * d, cos * b - sin * a + gamma2 * d
            season += first[j]
    state[0], state[1], state[2], state[3] = level, slope, d, e
    return forecasts


@kernel
def _unit_runs(parameters: Floats, turns: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The forecasts and the final state from each unit state, one to a row."""
    size = HEAD + 2 * turns.shape[1]
    forecasts, states = np.empty((size, len(values))), np.zeros((size, size))
    for i in range(size):
        states[i, i] = 1.0
        line = run(parameters, turns, states[i], values)
        for t in range(len(values)):
            forecasts[i, t] = line[t]
    return forecasts, states


def errors_of(parameters: Floats, turns: Floats, seed: Floats, values: Floats) -> Floats:
    """The forecast errors from the state ``seed``; zero where a value is missing."""
    errors = values - run(parameters, turns, seed.copy(), values)
    errors[np.isnan(errors)] = 0.0
    return errors


def seed_design(parameters: Floats, turns: Floats, values: Floats) -> Floats:
    """Errors are linear in the first state: this matrix times it is taken from them."""
    design = _unit_runs(parameters, turns, 0 * values)[0].T
    design[np.isnan(values)] = design[:, 2:HEAD] = 0.0
    return design


def forecastable(parameters: Floats, turns: Floats) -> bool:
    """Whether the influence of old values stays bounded."""
    discount = _unit_runs(parameters, turns, np.zeros(1))[1]
    return bool(np.abs(np.linalg.eigvals(discount)).max() < 1 + 1e-7)
