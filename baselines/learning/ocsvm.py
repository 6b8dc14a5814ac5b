"""One-class SVM (Schölkopf et al., 2001): scikit-learn solves it, a kernel scores with it."""

import math
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.svm import OneClassSVM

from baselines.learning.refitted import RefittedDetector
from salad.core.errors import number, whole
from salad.core.jit import kernel
from salad.core.state import Floats


class OneClassSvm(RefittedDetector):
    """Scores a pattern by how far outside the support vectors' Gaussian kernels it lies.

    The decision function ``Σ αᵢ exp(-γ |x - xᵢ|²) - ρ`` flattens out far from the data, where the
    anomalies are. So the score is the distance d for which ``exp(-γ d²)`` equals the α-weighted
    mean of the kernels. It puts patterns in the same order, and keeps growing.

    Parameters not listed here are those of :class:`RefittedDetector`.

    Args:
        nu: The largest share of a fit's patterns that may lie outside the boundary.
        gamma: The kernels' γ, for patterns in units of the stream's scale.
        max_samples: Patterns in a fit. None is the whole window.
    """

    def __init__(
        self, nu: float = 0.5, gamma: float = 0.1, max_samples: int | None = 512, **shared: Any
    ) -> None:
        super().__init__(**shared)
        self.nu = number("nu", nu, 0, 1)
        self.gamma = number("gamma", gamma)
        self.max_samples = self.window if max_samples is None else max_samples
        whole("max_samples", self.max_samples, 2)
        self.vectors = np.zeros((self.length, 0))  #: one support vector per column
        self.alphas = np.zeros(0)  #: their weights, which sum to 1

    def _fit(self, available: int) -> None:
        rows = np.arange(available)
        if available > self.max_samples:
            rows = self.rng.choice(rows, self.max_samples, replace=False)
        with config_context(assume_finite=True, skip_parameter_validation=True):
            model = OneClassSVM(nu=self.nu, gamma=self.gamma).fit(self._training_set(rows))
        self.vectors = np.ascontiguousarray(model.support_vectors_.T)
        self.alphas = model.dual_coef_[0] / model.dual_coef_.sum()

    def _score(self) -> float:
        squared = _soft_minimum(
            self.vectors, self.alphas, self.gamma, self.seen.pattern() / self.unit
        )
        return self.unit * math.sqrt(max(squared, 0.0) / self.length)


@kernel
def _soft_minimum(vectors: Floats, alphas: Floats, gamma: float, point: Floats) -> float:
    """``-log(Σ αᵢ exp(-γ dᵢ²)) / γ``, with the least dᵢ² taken out so that nothing underflows."""
    squares = np.zeros(len(alphas))
    for j in range(len(point)):
        for i in range(len(squares)):
            squares[i] += (vectors[j, i] - point[j]) ** 2
    least, total = math.inf, 0.0
    for i in range(len(squares)):
        least = min(least, squares[i])
    if least == math.inf:
        return 1e300
    for i in range(len(squares)):
        total += alphas[i] * math.exp(-gamma * (squares[i] - least))
    return least - math.log(total) / gamma
