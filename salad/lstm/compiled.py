"""The default backend: the LSTM in compiled, vectorised code."""

from functools import cache

import numpy as np

from salad.core.errors import SaladError, whole
from salad.core.simd import aligned
from salad.core.state import Ints
from salad.lstm import kernels
from salad.lstm.backend import Backend, Singles, Training, initial_weights
from salad.lstm.gates import gate_lanes
from salad.lstm.kernels import HEAD, HEAD_BIAS, MOST_UNITS


class NumbaBackend(Backend):
    """One LSTM layer of ``hidden`` units and a linear head.

    >>> backend, wave = NumbaBackend(), np.float32([0, 1] * 10)
    >>> weights = backend.fit(wave, Training(100, 0.15, 10), np.random.default_rng(0))
    >>> abs(backend.forecast(weights, wave)) < 0.05
    True
    """

    def __init__(self, hidden: int = 10) -> None:
        self.hidden = whole("backend.hidden", hidden)
        if hidden > MOST_UNITS:
            raise SaladError(
                f"the compiled LSTM has at most {MOST_UNITS} units; for more, use "
                f"backend=lightning backend.network.hidden={hidden}"
            )
        self._units = (0,) * (hidden + hidden % 2)
        self._places = _places(hidden, len(self._units))
        self._shape = len(self._units) + HEAD_BIAS + 1, 4 * len(self._units)
        self._state = aligned(5, *self._shape)
        self._spaces: dict[int, kernels.Workspace] = {}

    def fit(self, sequence: Singles, training: Training, rng: np.random.Generator) -> Singles:
        self._state.fill(0)
        weights, best = self._state[:2]
        weights.put(self._places, initial_weights(self.hidden, rng))
        space = self._space(weights, len(sequence) - 1)
        kernels.train(self._units, self._state, sequence, space, *training)
        return np.array(best)

    def forecast(self, weights: Singles, sequence: Singles) -> float:
        if weights.shape == (self.hidden + 3, 4, MOST_UNITS):  # from a checkpoint of version 1
            gates, head = weights[:-1, :, : self.hidden], weights[-1]
            weights = self.pack(np.r_[gates.ravel(), head[0, : self.hidden], head[1, 0]])
        return kernels.forward(self._units, weights, sequence, self._space(weights, len(sequence)))

    def gradient(self, weights: Singles, sequence: Singles) -> tuple[float, Singles]:
        """The training loss and its gradient, in the layout of the weights."""
        gradient, space = np.zeros_like(weights), self._space(weights, len(sequence) - 1)
        loss = kernels.squared_error(self._units, weights, sequence, space)
        kernels.backward(self._units, weights, space, gradient)
        return loss, gradient

    def pack(self, flat: Singles) -> Singles:
        """Weights in the order of :func:`initial_weights`, in this backend's layout."""
        weights = np.zeros(self._shape, np.float32)
        weights.put(self._places, flat)
        return weights

    def unpack(self, weights: Singles) -> Singles:
        """The reverse of :meth:`pack`."""
        return weights.take(self._places)

    def _space(self, weights: Singles, steps: int) -> kernels.Workspace:
        """Scratch arrays, kept for the few lengths that a detector uses."""
        if weights.shape != self._shape or steps < 1:  # the kernels check no bounds
            raise ValueError(f"cannot run weights of shape {weights.shape} for {steps} steps")
        if steps not in self._spaces:
            self._spaces[steps] = kernels.workspace(len(self._units), steps)
        return self._spaces[steps]


@cache
def _places(hidden: int, units: int) -> Ints:
    """Where each of :func:`initial_weights` lies in the kernels' weights."""
    lanes, width = gate_lanes(units), 4 * units
    rows = [*range(hidden), *range(units, units + HEAD)]
    columns = [lanes.index((gate, unit)) for gate in range(4) for unit in range(hidden)]
    gates = [row * width + column for row in rows for column in columns]
    head = [(units + HEAD) * width + unit for unit in range(hidden)]
    return np.array([*gates, *head, (units + HEAD_BIAS) * width])
