"""Four one-step forecasts, and their weighted ensemble (Equation 1).

- SARIMA(2,0,0)(0,1,1) over a seasonal ``lag``, which for a lag of 1 is ARIMA(2,1,1). The moving
  average is fixed. The autoregression solves the Yule-Walker equations anew at each step.
- Holt's level and slope.
- Holt-Winters' level and additive season. It has no slope, which makes long seasons unstable.
- STL or a parabola, from :mod:`baselines.atad.features.filters`.

Every history is an array with its newest entry last.
"""

from salad.core.jit import kernel
from salad.core.state import Floats

MODELS = 4
SARIMA, HOLT, HOLT_WINTERS, LINEAR = range(MODELS)
#: The entries of ``memory``. The last three are the innovations' covariances at lags 0, 1 and 2.
LEVEL, SLOPE, BASE, COVARIANCE, MEMORY = 0, 1, 2, 3, 6

MOVING_AVERAGE, FORGET = 0.7, 0.998
HOLT_LEVEL, HOLT_SLOPE = 0.5, 0.05
WINTERS_LEVEL, WINTERS_SEASON = 0.1, 0.25


@kernel
def push(history: Floats, value: float) -> None:
    for i in range(len(history) - 1):
        history[i] = history[i + 1]
    history[-1] = value


@kernel
def weigh(weights: Floats, history: Floats) -> float:
    """The dot product with the newest entries."""
    newest, total = history[len(history) - len(weights) :], 0.0
    for i in range(len(weights)):
        total += weights[i] * newest[i]
    return total


@kernel
def autoregression(memory: Floats) -> tuple[float, float]:
    """The two coefficients, by Levinson's recursion, held inside the stable region."""
    if memory[COVARIANCE] <= 0:
        return 0.0, 0.0
    first = min(max(memory[COVARIANCE + 1] / memory[COVARIANCE], -0.99), 0.99)
    second = (memory[COVARIANCE + 2] / memory[COVARIANCE] - first * first) / (1 - first * first)
    second = min(max(second, -0.99), 0.99)
    return first * (1 - second), second


@kernel
def predict(
    values: Floats, innovations: Floats, season: Floats, memory: Floats, lag: int, out: Floats
) -> None:
    """Write the forecasts of the three recursive models into ``out``."""
    first, second = autoregression(memory)
    baseline = values[-lag] - MOVING_AVERAGE * innovations[-lag]
    out[SARIMA] = baseline + first * innovations[-1] + second * innovations[-2]
    out[HOLT] = memory[LEVEL] + memory[SLOPE]
    out[HOLT_WINTERS] = memory[BASE] + season[0]


@kernel
def learn(
    value: float, values: Floats, innovations: Floats, season: Floats, memory: Floats, lag: int
) -> None:
    """Move the three recursive models, and ``values``, on by one step."""
    push(innovations, value - values[-lag] + MOVING_AVERAGE * innovations[-lag])
    for k in range(3):
        product = innovations[-1] * innovations[-1 - k]
        memory[COVARIANCE + k] = FORGET * memory[COVARIANCE + k] + product
    error = value - memory[LEVEL] - memory[SLOPE]
    memory[LEVEL] += memory[SLOPE] + HOLT_LEVEL * error
    memory[SLOPE] += HOLT_LEVEL * HOLT_SLOPE * error
    error = value - memory[BASE] - season[0]
    memory[BASE] += WINTERS_LEVEL * error
    push(season, season[0] + WINTERS_SEASON * error)
    push(values, value)


@kernel
def ensemble(forecasts: Floats, errors: Floats) -> float:
    """Equation 1: model m weighs (1 - RMSE_m / sum of all RMSE) / (M - 1).

    ``errors`` has a row of past errors per model. Where all are zero, the weights are equal.

    >>> import numpy as np
    >>> round(ensemble(np.array([10.0, 20.0]), np.array([[1.0, -1.0], [3.0, 3.0]])), 9)
    12.5
    """
    models = len(forecasts)
    plain = weighted = total = 0.0
    for m in range(models):
        size = weigh(errors[m], errors[m]) ** 0.5
        plain += forecasts[m]
        weighted += forecasts[m] * size
        total += size
    return (plain - weighted / total) / (models - 1) if total > 0 else plain / models
