"""Training and prediction in the series' own unit: a backend, with min-max scaling around it."""

import numpy as np

from salad.core.errors import SaladError, choice, number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful
from salad.lstm.backend import Backend, Singles, Training

SCALINGS = ("training", "window")
_FAR = 1e6  # scaled values stop here: every gate is long saturated, and float32 cannot overflow


class Model(Stateful):
    """A trained network, and the range of the values that it was trained on."""

    def __init__(self, weights: Singles, low: float, span: float) -> None:
        self.weights, self.low, self.span = weights, low, span


class Forecaster(Stateful):
    """Makes the papers' "simple LSTM models", and predicts with them.

    ``scaling`` says which range maps an input window to 0..1: that of the model's ``training``
    data, or the ``window``'s own. A range of zero has no scale, so the last value is repeated.
    """

    transient = ("backend", "training", "scaling")

    def __init__(
        self, backend: Backend, training: Training, scaling: str, rng: np.random.Generator
    ) -> None:
        if not isinstance(backend, Backend):
            raise SaladError(f"backend must be a config from conf/backend/, not {backend!r}")
        self.backend, self.scaling, self.rng = backend, choice("scaling", scaling, SCALINGS), rng
        self.training = Training(
            whole("epochs", training.epochs, 1, 10**9),
            number("learning_rate", training.learning_rate),
            whole("patience", training.patience, 1, 10**9),
        )

    def train(self, window: Floats) -> Model:
        """A new model, from random weights."""
        scaled = np.empty(len(window), np.float32)
        low, span = _scale_by_own_range(window, scaled)
        return Model(self.backend.fit(scaled, self.training, self.rng), low, span)

    def predict(self, model: Model, window: Floats) -> float:
        """The value that ``model`` expects after ``window``."""
        scaled = np.empty(len(window), np.float32)
        if self.scaling == "window":
            low, span = _scale_by_own_range(window, scaled)
        else:
            low, span = model.low, model.span
            _scale(window, low, span, scaled)
        if not span:
            return float(window[-1])
        return low + span * self.backend.forecast(model.weights, scaled)


@exact_kernel
def _scale(window: Floats, low: float, span: float, scaled: Singles) -> None:
    for t in range(len(window)):
        scaled[t] = min(max((window[t] - low) / span, -_FAR), _FAR) if span else 0.0


@exact_kernel
def _scale_by_own_range(window: Floats, scaled: Singles) -> tuple[float, float]:
    low = high = window[0]
    for value in window:
        low, high = min(low, value), max(high, value)
    _scale(window, low, high - low, scaled)
    return low, high - low
