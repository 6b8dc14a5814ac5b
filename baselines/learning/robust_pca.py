"""Robust PCA (Candès, Li, Ma and Wright, 2011): seasons as a low-rank plus a sparse matrix."""

import math
from typing import Any

import numpy as np

from baselines.learning.folded import FoldedDetector
from salad.core.errors import number
from salad.core.jit import kernel
from salad.core.state import Floats

_SWEEPS = 4  # per point; each continues from the last point's solution
_SMOOTHING = 0.1  # |r| is rounded off below this share of the mean deviation from the median season


class RobustPca(FoldedDetector):
    """Splits the seasons M, less the median season, by ``min ‖L‖* + λ ‖S‖₁`` with ``L + S = M``.

    ``λ = sparsity / √(longer side of M)``. With ``L = U Σ Vᵀ`` and the basis ``B = V √Σ`` held
    fixed, the same objective for one more row z is ``½ |a|² + λ |z - B a|₁``. That is solved for
    each new point, whose entry of the sparse part ``z - B a`` is its residual.
    The other parameters are those of :class:`FoldedDetector`.

    Args:
        sparsity: The factor in λ. A higher one leaves less to the sparse part.
    """

    def __init__(self, sparsity: float = 1.0, **shared: Any) -> None:
        super().__init__(**shared)
        self.sparsity = number("sparsity", sparsity)
        self.centre = np.zeros(self.width)
        self.basis = np.zeros((0, self.width))  #: Bᵀ
        self.loadings = np.zeros(0)  #: a
        self.penalty = self.unit = 1.0

    def _fit(self, seasons: Floats, noise: float) -> None:
        self.centre = np.median(seasons, axis=0)
        deviations = seasons - self.centre
        deviations[np.abs(deviations) <= noise] = 0.0
        self.unit = float(np.abs(deviations).mean()) or 1.0
        self.penalty = self.sparsity / math.sqrt(max(seasons.shape))
        left, sizes, right = pursue(deviations / self.unit, self.penalty)
        self.basis = np.ascontiguousarray(np.sqrt(sizes)[:, None] * right)
        self.loadings = left[-1] * np.sqrt(sizes)

    def _reconstruct(self, phase: int) -> float:
        row = (self.latest - self.centre) / self.unit
        project(self.basis, self.loadings, row, self.penalty, _SWEEPS)
        return float(self.centre[phase] + self.unit * (self.loadings @ self.basis[:, phase]))


def pursue(
    matrix: Floats, penalty: float, tolerance: float = 1e-4, growth: float = 1.5
) -> tuple[Floats, Floats, Floats]:
    """U, Σ and Vᵀ of the low-rank part, by the inexact augmented Lagrange multiplier method.

    >>> matrix = np.ones((20, 20))
    >>> matrix[3, 4] = 9
    >>> left, sizes, right = pursue(matrix, 20**-0.5)
    >>> float((left * sizes @ right)[3, 4].round(2))
    1.0
    """
    if not matrix.any():
        return matrix[:, :0], np.zeros(0), matrix[:0]
    largest, goal = np.linalg.norm(matrix, 2), tolerance * np.linalg.norm(matrix)
    dual = matrix / max(largest, np.abs(matrix).max() / penalty)
    step, low = largest / 1.25, np.zeros_like(matrix)
    while True:  # ends, since the gap is at most a constant times the shrinking step
        target = matrix + step * dual
        limit = penalty * step
        dense = low + (target - low).clip(-limit, limit)  # the target less its sparse part
        left, sizes, right = np.linalg.svd(dense, full_matrices=False)
        rank = int((sizes > step).sum())
        left, sizes, right = left[:, :rank], sizes[:rank] - step, right[:rank]
        low = left * sizes @ right
        previous, dual = dual, (dense - low) / step
        if step * np.linalg.norm(dual - previous) <= goal:
            return left, sizes, right
        step /= growth


@kernel
def project(basis: Floats, loadings: Floats, row: Floats, penalty: float, sweeps: int) -> None:
    """Improve ``loadings`` in place, by reweighted least squares on one coordinate at a time."""
    residual = row.copy()
    for k in range(len(basis)):
        for j in range(len(row)):
            residual[j] -= loadings[k] * basis[k, j]
    for _ in range(sweeps):
        for k in range(len(basis)):
            slope, curvature = -loadings[k], 1.0
            for j in range(len(row)):
                weighted = penalty * basis[k, j] / max(abs(residual[j]), _SMOOTHING)
                slope += weighted * residual[j]
                curvature += weighted * basis[k, j]
            change = slope / curvature
            loadings[k] += change
            for j in range(len(row)):
                residual[j] -= change * basis[k, j]
