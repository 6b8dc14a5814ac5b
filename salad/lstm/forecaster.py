"""Training and prediction in the series' own unit: a backend, with min-max scaling around it."""

import numpy as np

from salad.core.errors import SaladError, choice, flag, number, whole
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Stateful
from salad.lstm.backend import Backend, Singles, Training

SCALINGS = ("training", "window")
_FAR = 1e6  # scaled values stop here: every gate is long saturated, and float32 cannot overflow


class Model(Stateful):
    """A trained network, and the scale that it was trained on: (value − zero) / unit."""

    def __init__(self, weights: Singles, zero: float, unit: float) -> None:
        self.weights, self.zero, self.unit = weights, zero, unit


class Forecaster(Stateful):
    """Makes the papers' "simple LSTM models", and predicts with them.

    ``scaling`` says which range scales an input window: that of the model's ``training`` data, or
    the ``window``'s own. The range maps to −1..1 if ``centred``, else to 0..1. A range of zero
    gives no scale, so the last value is repeated.
    """

    transient = ("backend", "training", "scaling", "bottom")

    def __init__(
        self,
        backend: Backend,
        training: Training,
        scaling: str,
        centred: bool,
        rng: np.random.Generator,
    ) -> None:
        if not isinstance(backend, Backend):
            raise SaladError(f"backend must be a config from conf/backend/, not {backend!r}")
        self.backend, self.scaling, self.rng = backend, choice("scaling", scaling, SCALINGS), rng
        self.bottom = -1.0 if flag("centred", centred) else 0.0
        self.training = Training(
            whole("epochs", training.epochs, 1, 10**9),
            number("learning_rate", training.learning_rate),
            whole("patience", training.patience, 1, 10**9),
        )

    def train(self, window: Floats) -> Model:
        """A new model, from random weights."""
        scaled = np.empty(len(window), np.float32)
        zero, unit = _scale_by_own_range(window, self.bottom, scaled)
        return Model(self.backend.fit(scaled, self.training, self.rng), zero, unit)

    def predict(self, model: Model, window: Floats) -> float:
        """The value that ``model`` expects after ``window``."""
        scaled = np.empty(len(window), np.float32)
        if self.scaling == "window":
            zero, unit = _scale_by_own_range(window, self.bottom, scaled)
        else:
            zero, unit = model.zero, model.unit
            _scale(window, zero, unit, scaled)
        if not unit:
            return float(window[-1])
        return zero + unit * self.backend.forecast(model.weights, scaled)


@exact_kernel
def _scale(window: Floats, zero: float, unit: float, scaled: Singles) -> None:
    for t in range(len(window)):
        scaled[t] = min(max((window[t] - zero) / unit, -_FAR), _FAR) if unit else 0.0


@exact_kernel
def _scale_by_own_range(window: Floats, bottom: float, scaled: Singles) -> tuple[float, float]:
    low = high = window[0]
    for value in window:
        low, high = min(low, value), max(high, value)
    unit = (high - low) / (1 - bottom)
    zero = low - bottom * unit
    _scale(window, zero, unit, scaled)
    return zero, unit
