"""The loess smoothers of STL (Cleveland et al., 1990), each with its transpose.

A smoother fits a constant or a line to the ``span`` nearest points, weighted by the tricube of
their distance. It does so at every tenth of a span and interpolates in between, as R's ``stl``
does by default, so its cost does not depend on the span.
"""

import numpy as np

from salad.core.jit import kernel
from salad.core.state import Floats


@kernel
def _jump(span: int, n: int) -> int:
    return max(1, min((span + 9) // 10, n - 1))


@kernel
def _local_weights(trust: Floats, span: int, linear: bool, at: int, out: Floats) -> int:
    """Fill ``out`` with the weights of the fit at ``at``; return their first row, or -1 if none."""
    n, size = len(trust), len(out)
    left = max(0, min(at - span // 2, n - size))
    reach = max(at - left, left + size - 1 - at) + (span - size) // 2
    near = trust[left : left + size]
    total = first = second = 0.0
    for j in range(size):
        offset = float(left - at + j)
        u = abs(offset) / reach
        tricube = 1.0 if u <= 0.001 else (1.0 - u * u * u) ** 3
        out[j] = weight = near[j] * tricube if u <= 0.999 else 0.0
        total += weight
        first += weight * offset
        second += weight * offset * offset
    if total <= 0:
        return -1
    mean = first / total
    variance = second / total - mean * mean
    tilt = -mean / variance if linear and variance > (0.001 * (n - 1)) ** 2 else 0.0
    for j in range(size):
        out[j] *= (1.0 + tilt * (left - at + j - mean)) / total
    return left


@kernel
def _fit(
    y: Floats, trust: Floats, span: int, linear: bool, at: int, work: Floats, otherwise: float
) -> float:
    left = _local_weights(trust, span, linear, at, work)
    if left < 0:
        return otherwise
    near, total = y[left:], 0.0
    for j in range(len(work)):
        total += work[j] * near[j]
    return total


@kernel
def _spread(mass: float, ones: Floats, span: int, linear: bool, at: int, out: Floats) -> None:
    """The transpose of :func:`_fit`."""
    work = np.empty(min(span, len(out)))
    left = _local_weights(ones, span, linear, at, work)
    for j in range(len(work)):
        out[left + j] += mass * work[j]


@kernel
def smooth(y: Floats, trust: Floats, span: int, linear: bool) -> Floats:
    """Loess of ``y``, each point weighted also by its ``trust``."""
    n = len(y)
    out, work, jump = np.empty(n), np.empty(min(span, n)), _jump(span, n)
    before = 0
    for knot in range(0, n - 1 + jump, jump):
        at = min(knot, n - 1)
        out[at] = _fit(y, trust, span, linear, at, work, y[at])
        for j in range(before + 1, at):
            out[j] = out[before] + (out[at] - out[before]) * (j - before) / (at - before)
        before = at
    return out


@kernel
def smooth_transposed(g: Floats, ones: Floats, span: int, linear: bool) -> Floats:
    """The vector v for which ``v @ y == g @ smooth(y, ones, span, linear)`` for every y."""
    n = len(g)
    mass, out, jump = np.zeros(n), np.zeros(n), _jump(span, n)
    for j in range(n):
        before = j // jump * jump
        after = min(before + jump, n - 1)
        share = (j - before) / max(after - before, 1)
        mass[before] += g[j] * (1.0 - share)
        mass[after] += g[j] * share
    for at in range(n):
        if mass[at] != 0:
            _spread(mass[at], ones, span, linear, at, out)
    return out


@kernel
def smooth_cycles(y: Floats, trust: Floats, period: int, span: int, linear: bool) -> Floats:
    """Loess of each phase's own series, extended by one period at both ends."""
    out = np.empty(len(y) + 2 * period)
    for phase in range(period):
        k = (len(y) - phase - 1) // period + 1
        cycle, weights, work = np.empty(k), np.empty(k), np.empty(min(span, k))
        for i in range(k):
            cycle[i], weights[i] = y[phase + i * period], trust[phase + i * period]
        inner = smooth(cycle, weights, span, linear)
        for i in range(k):
            out[phase + (i + 1) * period] = inner[i]
        for at, nearest in ((-1, 0), (k, k - 1)):
            end = _fit(cycle, weights, span, linear, at, work, inner[nearest])
            out[phase + (at + 1) * period] = end
    return out


@kernel
def smooth_cycles_transposed(
    g: Floats, ones: Floats, period: int, span: int, linear: bool
) -> Floats:
    """The transpose of :func:`smooth_cycles`."""
    out = np.empty(len(ones))
    for phase in range(period):
        k = (len(out) - phase - 1) // period + 1
        inner = np.empty(k)
        for i in range(k):
            inner[i] = g[phase + (i + 1) * period]
        cycle = smooth_transposed(inner, ones[:k], span, linear)
        for at in (-1, k):
            _spread(g[phase + (at + 1) * period], ones[:k], span, linear, at, cycle)
        for i in range(k):
            out[phase + i * period] = cycle[i]
    return out
