"""What a detector asks of a network, whichever code runs it."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

#: Scaled values, or a trained network's weights in its backend's own layout.
Singles = NDArray[np.float32]


class Training(NamedTuple):
    """Adam on one sequence, in which each value predicts the next: one step an epoch."""

    epochs: int  #: at most
    learning_rate: float
    patience: int  #: stop after this many epochs in a row with no lower loss


class Backend(ABC):
    """Trains and runs networks. It keeps no state: the caller holds the weights."""

    @abstractmethod
    def fit(self, sequence: Singles, training: Training, rng: np.random.Generator) -> Singles:
        """Train a new network from random weights; return the weights with the lowest loss."""

    @abstractmethod
    def forecast(self, weights: Singles, sequence: Singles) -> float:
        """The value that the network expects after ``sequence``."""


class LastValueBackend(Backend):
    """The control for the LSTM: learns nothing, and repeats the last value."""

    def fit(self, sequence: Singles, training: Training, rng: np.random.Generator) -> Singles:
        return np.empty(0, np.float32)

    def forecast(self, weights: Singles, sequence: Singles) -> float:
        return float(sequence[-1])


def initial_weights(hidden: int, rng: np.random.Generator) -> Singles:
    """A new LSTM's weights, uniform within ±1/√hidden as in PyTorch. Both backends start here.

    In order: the gates' weights as (hidden + 2, 4, hidden), with rows for h, x and the bias and
    the gates i, f, g, o; then the head's weights and its bias.
    """
    draws = rng.random((hidden + 2) * 4 * hidden + hidden + 1, np.float32)
    return (draws - np.float32(0.5)) * np.float32(2 / math.sqrt(hidden))
