"""Principal components of the seasons."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.learning.folded import FoldedDetector
from baselines.rows.base import row_options
from baselines.rows.mahalanobis import PcaResidual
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

    @classmethod
    def on_channels(
        cls, channels: Iterable[str], components: int = 2, **shared: Any
    ) -> PcaResidual:
        """The principal components of the rows, in place of the seasons'."""
        one = cls(**shared)
        options = row_options(one.values.capacity, one.schedule, one.rule)
        return PcaResidual(channels, components, **options)

    def _fit(self, seasons: Floats, noise: float) -> None:
        self.centre = seasons.mean(axis=0)
        _, sizes, axes = np.linalg.svd(seasons - self.centre, full_matrices=False)
        rank = int((sizes > noise * math.sqrt(seasons.size)).sum())
        self.axes = axes[: min(self.components, rank)].copy()

    def _reconstruct(self, phase: int) -> float:
        loadings = self.axes @ (self.latest - self.centre)
        return float(self.centre[phase] + loadings @ self.axes[:, phase])
