"""The Mahalanobis distance of a row from the window's mean, and its residual from a PCA.

Both are √(zᵀPz), with the precision P = (I - AᵀA) / noise. A has a row for each of a few
axes, so the cost is their number times that of the channels. Missing cells take the values that
make the distance least, which gives the distance of the other cells under their own covariance.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.linalg import lapack, qr

from baselines.rows.base import RowDetector
from baselines.rows.scales import Singles, filled
from salad.core.errors import number, whole
from salad.core.jit import kernel
from salad.core.state import Floats

RIDGE = 1e-3
_ROWS_PER_AXIS = 3  # an axis from fewer rows is mostly noise
_EXACT_UP_TO = 128  # channels; the axes of more come from subspace iteration
_ITERATIONS, _SPARE_AXES = 2, 8  # of that iteration
_FEW_AXES = 8  # with this many channels for each axis, it pays to find only those axes
_SOLVED = 1e-20  # the share of the squared gradient that is left when missing cells are solved


class SubspaceDetector(RowDetector):
    """A channel's score is its distance from what the others predict, in deviations of that."""

    least_threshold = 1.0  # among tied rows, the quantile alone would be nearly 0

    def __init__(self, channels: Iterable[str], ridge: float = RIDGE, **shared: Any) -> None:
        super().__init__(channels, **shared)
        self.ridge = number("ridge", ridge, 1e-9, 1, closed=True)
        self.axes, self.noise = np.zeros((0, len(self.order))), np.ones(len(self.order))
        self.leverage = np.ones(len(self.order))  #: the root of P's diagonal

    @abstractmethod
    def _model(self, z: Floats) -> tuple[Floats, float]:
        """A and the noise, for columns whose mean square is 1."""

    def _fit(self) -> None:
        varied = self.scales.deviations > 0
        z = self.scales(self._recent())
        z = z if varied.all() else z.compress(varied, axis=1)
        table = z.astype(float) if self.scales.counts[varied].sum() == z.size else _whole(z)
        self.axes, self.noise = np.zeros((0, len(varied))), np.ones(len(varied))
        if varied.any():
            axes, self.noise[varied] = self._model(table)
            self.axes = np.zeros((len(axes), len(varied)))
            self.axes[:, varied] = axes
        free = np.maximum(1 - (self.axes**2).sum(axis=0), self.ridge / len(varied))
        self.leverage = np.sqrt(free / self.noise)

    def _principal(self, z: Floats, count: int) -> tuple[Floats, Floats, float]:
        """The first axes, their variances, and the mean variance along the others."""
        rows, width = z.shape
        count = min(count, width, rows // _ROWS_PER_AXIS)
        if not count:
            return np.zeros((0, width)), np.zeros(0), 1.0
        if width <= max(_EXACT_UP_TO, count + _SPARE_AXES):
            variances, axes = _eigen(z.T @ z / rows, count)
        else:
            coarse = z.astype(np.float32)  # enough to find the subspace, in half the time
            basis = z[np.linspace(0, rows - 1, min(count + _SPARE_AXES, rows)).astype(int)].T
            for _ in range(_ITERATIONS):
                stretched = coarse.T @ (coarse @ basis.astype(np.float32))
                basis = qr(stretched.astype(float), mode="economic", check_finite=False)[0]
            projected = z @ basis
            variances, turn = _eigen(projected.T @ projected / rows, count)
            axes = basis @ turn
        variances, axes = variances.clip(0), axes.T
        rest = max(width - variances.sum(), 0) / (width - count) if count < width else 0.0
        return axes, variances, rest

    def _score(self, rows: Floats, scores: Floats, own: Floats) -> None:
        z = self.scales(rows)
        _distances(z, self.axes, self.noise, self.leverage, scores, own)


class Mahalanobis(SubspaceDetector):
    """Alarms on a row that is far from the mean, given how the channels vary together.

    Parameters not listed here are those of :class:`RowDetector`.

    Args:
        rank: The most principal axes that have a variance of their own. The others share one, as
            in probabilistic PCA. With no more channels than this, the covariance is the full one.
        ridge: Added to each channel's variance, as a share of it.
    """

    def __init__(self, channels: Iterable[str], rank: int = 64, **shared: Any) -> None:
        super().__init__(channels, **shared)
        self.rank = whole("rank", rank)

    def _model(self, z: Floats) -> tuple[Floats, float]:
        rows, width = z.shape
        if width <= min(self.rank, rows // _ROWS_PER_AXIS):  # the full covariance needs no axes
            noise, identity = self.ridge / 2, np.eye(width)
            inverse = lapack.dposv(z.T @ z / rows + self.ridge * identity, identity)[1]
            return np.linalg.cholesky(identity - noise * inverse).T, noise
        axes, variances, rest = self._principal(z, self.rank)
        shares = (1 - (rest + self.ridge) / (variances + self.ridge)).clip(0)
        return axes * np.sqrt(shares)[:, None], rest + self.ridge


class PcaResidual(SubspaceDetector):
    """The distance from the first ``components`` axes, in deviations along the others.

    One axis is always left over, however few channels vary.
    """

    def __init__(self, channels: Iterable[str], components: int = 2, **shared: Any) -> None:
        super().__init__(channels, **shared)
        self.components = whole("components", components)

    def _model(self, z: Floats) -> tuple[Floats, float]:
        axes, variances, rest = self._principal(z, min(self.components, z.shape[1] - 1))
        return axes[variances > self.ridge], rest + self.ridge  # any other points anywhere


def _eigen(covariance: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest eigenvalues, and their vectors as columns."""
    size = len(covariance)
    if count * _FEW_AXES <= size:
        values, vectors, found, _, failed = lapack.dsyevr(
            covariance, range="I", il=size - count + 1, iu=size
        )
        if found == count and not failed:
            return values[:count], vectors
    values, vectors = np.linalg.eigh(covariance)
    return values[-count:], vectors[:, -count:]


def _whole(z: Singles) -> Floats:
    """The rows that miss no cell, if most are such: filled cells blur the channels' relations."""
    holed = np.isnan(z).any(axis=1)
    table = (filled(z) if 2 * holed.sum() > len(z) else z[~holed]).astype(float)
    sizes = np.sqrt((table**2).mean(axis=0))
    return table / np.where(sizes > 0, sizes, 1)


@kernel
def _distances(
    z: Singles, axes: Floats, noise: Floats, leverage: Floats, scores: Floats, own: Floats
) -> None:
    width = z.shape[1]
    point, pull, holes = np.empty(width), np.empty(width), np.empty(width)
    for i in range(len(z)):
        missing = 0
        for j in range(width):
            hole = np.isnan(z[i, j])
            point[j], holes[j] = 0.0 if hole else z[i, j], 1.0 if hole else 0.0
            missing += hole
        squared = _precision_times(axes, noise, point, pull)
        if missing:
            _solve_holes(axes, noise, holes, 2 * min(missing, len(axes) + 1), point, pull)
            squared = _precision_times(axes, noise, point, pull)
        scores[i] = math.sqrt(max(squared, 0.0))
        for j in range(width):
            own[i, j] = abs(pull[j]) / leverage[j]


@kernel
def _precision_times(axes: Floats, noise: Floats, point: Floats, pull: Floats) -> float:
    """Write Pz into ``pull``, and return zᵀPz."""
    for j in range(len(point)):
        pull[j] = point[j]
    fours = len(axes) // 4 * 4
    for k in range(0, fours, 4):  # four axes share each load and store
        a = b = c = d = 0.0
        for j in range(len(point)):
            x = point[j]
            a, b = a + axes[k, j] * x, b + axes[k + 1, j] * x
            c, d = c + axes[k + 2, j] * x, d + axes[k + 3, j] * x
        for j in range(len(point)):
            pull[j] -= a * axes[k, j] + b * axes[k + 1, j] + c * axes[k + 2, j] + d * axes[k + 3, j]
    for k in range(fours, len(axes)):
        a = 0.0
        for j in range(len(point)):
            a += axes[k, j] * point[j]
        for j in range(len(point)):
            pull[j] -= a * axes[k, j]
    squared = 0.0
    for j in range(len(point)):
        pull[j] /= noise[j]
        squared += pull[j] * point[j]
    return squared


@kernel
def _solve_holes(
    axes: Floats, noise: Floats, holes: Floats, steps: int, point: Floats, pull: Floats
) -> None:
    """Conjugate gradients over the missing cells. ``pull`` is Pz, before and after."""
    direction, bent = np.zeros(len(point)), np.empty(len(point))
    before, enough = math.inf, _SOLVED
    for _ in range(steps):
        slope = 0.0
        for j in range(len(point)):
            slope += holes[j] * pull[j] ** 2
        if slope <= enough:
            break
        for j in range(len(point)):
            direction[j] = slope / before * direction[j] - holes[j] * pull[j]
        curvature = _precision_times(axes, noise, direction, bent)
        if curvature <= 0:
            break
        for j in range(len(point)):
            point[j] += slope / curvature * direction[j]
            pull[j] += slope / curvature * bent[j]
        before, enough = slope, max(enough, _SOLVED * slope)
