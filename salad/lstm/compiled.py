"""The default backend: the LSTM in compiled, vectorised code."""

import numpy as np

from salad.core.errors import SaladError, whole
from salad.lstm import kernels
from salad.lstm.backend import Backend, Singles, Training, initial_weights
from salad.lstm.simd import LANES


class NumbaBackend(Backend):
    """One LSTM layer of ``hidden`` units and a linear head.

    >>> backend, wave = NumbaBackend(), np.float32([0, 1] * 10)
    >>> weights = backend.fit(wave, Training(100, 0.15, 10), np.random.default_rng(0))
    >>> abs(backend.forecast(weights, wave)) < 0.05
    True
    """

    def __init__(self, hidden: int = 10) -> None:
        self.hidden = whole("backend.hidden", hidden)
        if hidden > LANES:
            raise SaladError(
                f"the compiled LSTM has at most {LANES} units; for more, use backend=lightning "
                f"backend.network.hidden={hidden}"
            )
        self._used = np.zeros((hidden + 3, 4, LANES), bool)  # the lanes that are not padding
        self._used[:-1, :, :hidden] = self._used[-1, 0, :hidden] = self._used[-1, 1, 0] = True
        self._state = kernels.zeros(5, hidden + 3, 4)
        self._spaces: dict[int, tuple[Singles, Singles, Singles]] = {}

    def fit(self, sequence: Singles, training: Training, rng: np.random.Generator) -> Singles:
        self._state.fill(0)
        weights, best = self._state[:2]
        weights[self._used] = initial_weights(self.hidden, rng)
        kernels.train(self._state, sequence, self._space(weights, len(sequence) - 1), *training)
        return np.array(best)

    def forecast(self, weights: Singles, sequence: Singles) -> float:
        tape, outputs, _ = self._space(weights, len(sequence))
        return kernels.forward(weights, sequence, tape, outputs)

    def gradient(self, weights: Singles, sequence: Singles) -> tuple[float, Singles]:
        """The training loss and its gradient, in the layout of the weights."""
        gradient = np.zeros_like(weights)
        space = self._space(weights, len(sequence) - 1)
        return kernels.differentiate(weights, sequence, gradient, *space), gradient

    def pack(self, flat: Singles) -> Singles:
        """Weights in the order of :func:`initial_weights`, in this backend's padded layout."""
        weights = np.zeros(self._used.shape, np.float32)
        weights[self._used] = flat
        return weights

    def unpack(self, weights: Singles) -> Singles:
        """The reverse of :meth:`pack`."""
        return weights[self._used]

    def _space(self, weights: Singles, steps: int) -> tuple[Singles, Singles, Singles]:
        """Scratch arrays, kept for the few lengths that a detector uses."""
        if weights.shape != self._used.shape or steps < 1:  # the kernels check no bounds
            raise ValueError(f"cannot run weights of shape {weights.shape} for {steps} steps")
        if steps not in self._spaces:
            self._spaces[steps] = kernels.workspace(self.hidden, steps)
        return self._spaces[steps]
