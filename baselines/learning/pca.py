"""Principal components of the seasons."""

import math
from typing import Any

import numpy as np

from baselines.learning.folded import FoldedDetector
from salad.core.errors import whole
from salad.core.state import Floats


class Pca(FoldedDetector):
    """Reconstructs the latest season z as ``μ + VᵀV (z - μ)``.

    μ is the mean season and the rows of V are the first ``components`` principal axes.
    The other parameters are those of :class:`FoldedDetector`.
    """

    def __init__(self, components: int = 2, **shared: Any) -> None:
        super().__init__(**shared)
        self.components = whole("components", components, 1, self.width - 1)
        self.centre = np.zeros(self.width)
        self.axes = np.zeros((0, self.width))

    def _fit(self, seasons: Floats, noise: float) -> None:
        self.centre = seasons.mean(axis=0)
        _, sizes, axes = np.linalg.svd(seasons - self.centre, full_matrices=False)
        rank = int((sizes > noise * math.sqrt(seasons.size)).sum())
        self.axes = axes[: min(self.components, rank)].copy()

    def _reconstruct(self, phase: int) -> float:
        loadings = self.axes @ (self.latest - self.centre)
        return float(self.centre[phase] + loadings @ self.axes[:, phase])
