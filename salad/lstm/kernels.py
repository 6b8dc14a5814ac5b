"""One LSTM layer and a linear head: forward pass, backpropagation through time, and Adam.

With z = (h, x, 1), the previous output, the input and a constant::

    i, f, o = σ(z·Wi), σ(z·Wf), σ(z·Wo)    g = tanh(z·Wg)
    c = f·c + i·g    h = o·tanh(c)    y = h·w + w0

``weights`` has a gate vector (see :mod:`.gates`) for each entry of z, then a row that starts with
w, and one that starts with w0. Spare places are zero and stay zero, since their gradient is zero.
"""

import numpy as np

from salad.core.jit import kernel, ordered_kernel
from salad.core.simd import aligned, first, lane, load, store
from salad.lstm.backend import Singles
from salad.lstm.gates import dots, join, split, tanh, total, unit_zeros

Units = tuple[int, ...]  #: only its length counts
MOST_UNITS = 16
#: The rows of the weights that follow the units' own.
INPUT, BIAS, HEAD, HEAD_BIAS = range(4)
# What the forward pass leaves in each row of the tape, by column. Row 0 is the start.
_H, _C, _TANH_C, _X_AND_1, _GATES = 0, MOST_UNITS, 2 * MOST_UNITS, 3 * MOST_UNITS, 56
_CHUNK = 32  # steps whose tape fits the first-level cache
_BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-8  # Adam's usual constants
#: The tape; the outputs, and then the loss's derivatives by them; and the weights with those of
#: i, f and o halved, as σ(x) = ½ + ½ tanh(x / 2).
Workspace = tuple[Singles, Singles, Singles]


def workspace(units: int, steps: int) -> Workspace:
    tape, halved = aligned(steps + 1, _GATES + 4 * units), aligned(units + HEAD, 4 * units)
    return tape, np.zeros(steps, np.float32), halved


@ordered_kernel
def forward(units: Units, weights: Singles, xs: Singles, space: Workspace) -> float:
    """Fill ``ys`` with the output after each of the first ``len(ys)`` inputs; return the last."""
    tape, ys, halved = space
    n, h, c = len(units), unit_zeros(units), unit_zeros(units)
    half = join(units, c + 0.5, c + 0.5, c + 1.0, c + 0.5)
    for j in range(n + HEAD):
        store(halved, j, 0, load(weights, j, 0, half) * half)
    for t in range(len(ys)):
        inputs = load(halved, n + INPUT, 0, half) * xs[t] + load(halved, n + BIAS, 0, half)
        inputs = inputs + load(halved, 0, 0, half) * first(h)
        for j in range(1, n):
            inputs = inputs + load(halved, j, 0, half) * lane(tape, t, _H + j)
        gates = half * tanh(inputs) + (1.0 - half)
        i, f, g, o = split(gates)
        c = f * c + i * g
        tanh_c = tanh(c)
        h = o * tanh_c
        store(tape, t + 1, _H, h)
        store(tape, t + 1, _C, c)
        store(tape, t + 1, _TANH_C, tanh_c)
        store(tape, t + 1, _GATES, gates)
        tape[t, _X_AND_1], tape[t, _X_AND_1 + 1] = xs[t], 1.0
        ys[t] = total(h * load(weights, n + HEAD, 0, h)) + weights[n + HEAD_BIAS, 0]
    return float(ys[-1])


@ordered_kernel
def backward(units: Units, weights: Singles, space: Workspace, gradient: Singles) -> None:
    """Fill ``gradient``. Each gate on the tape is swapped for the derivative by its input."""
    tape, dys, _ = space
    n, bias = len(units), np.float32(0)
    dh = dc = head = unit_zeros(units)
    wide = join(units, dh, dh, dh, dh)
    for j in range(n + HEAD):
        store(gradient, j, 0, wide)
    for end in range(len(dys), 0, -_CHUNK):
        start = max(end - _CHUNK, 0)
        for t in range(end, start, -1):
            i, f, g, o = split(load(tape, t, _GATES, wide))
            tanh_c, dy = load(tape, t, _TANH_C, dh), dys[np.uint64(t - 1)]
            head, bias = head + load(tape, t, _H, dh) * dy, bias + dy
            dh = dh + load(weights, n + HEAD, 0, dh) * dy
            dc = dc + dh * (o * (1.0 - tanh_c * tanh_c))
            slopes = join(
                units,
                g * i * (1.0 - i),
                load(tape, t - 1, _C, dh) * f * (1.0 - f),
                i * (1.0 - g * g),
                tanh_c * o * (1.0 - o),
            )
            derivatives = join(units, dc, dc, dc, dh) * slopes
            store(tape, t, _GATES, derivatives)
            dh, dc = dots(weights, derivatives), dc * f
        _accumulate(units, tape, start, end, gradient)
    store(gradient, n + HEAD, 0, head)
    gradient[n + HEAD_BIAS, 0] = bias


@ordered_kernel
def _accumulate(units: Units, tape: Singles, start: int, end: int, gradient: Singles) -> None:
    """Add the derivatives of these steps, each times its z, to two rows at a time."""
    n, zero = len(units), unit_zeros(units)
    wide = join(units, zero, zero, zero, zero)
    for j in range(0, n + HEAD, 2):
        even, odd = load(gradient, j, 0, wide), load(gradient, j + 1, 0, wide)
        z = _H + j if j < n else _X_AND_1
        for t in range(start, end):
            derivatives = load(tape, t + 1, _GATES, wide)
            even = even + derivatives * lane(tape, t, z)
            odd = odd + derivatives * lane(tape, t, z + 1)
        store(gradient, j, 0, even)
        store(gradient, j + 1, 0, odd)


@kernel
def squared_error(units: Units, weights: Singles, xs: Singles, space: Workspace) -> float:
    """The mean squared error of each output as a forecast. :func:`backward` may follow."""
    forward(units, weights, xs, space)
    loss, ys = 0.0, space[1]
    slope = np.float32(2 / len(ys))
    for t in range(len(ys)):
        error = ys[t] - xs[t + 1]
        loss += error * error
        ys[t] = slope * error
    return loss / len(ys)


@ordered_kernel
def train(
    units: Units,
    state: Singles,
    xs: Singles,
    space: Workspace,
    epochs: int,
    rate: float,
    patience: int,
) -> int:
    """Run Adam, one step an epoch, until ``patience`` epochs in a row bring no lower loss.

    ``state`` stacks five arrays of the weights' shape: the weights, the best weights seen, the
    gradient and Adam's two moments. Returns the number of epochs run.
    """
    flat = state.reshape(len(state), -1)
    weights, best, gradient, means, squares = flat[0], flat[1], flat[2], flat[3], flat[4]
    lowest, best_epoch, decay1, decay2 = np.inf, 0, 1.0, 1.0
    for epoch in range(epochs):
        loss = squared_error(units, state[0], xs, space)
        if loss < lowest:
            lowest, best_epoch = loss, epoch
            for k in range(len(weights)):
                best[k] = weights[k]
        if epoch - best_epoch >= patience or epoch == epochs - 1:
            return epoch + 1
        backward(units, state[0], space, state[2])
        decay1, decay2 = decay1 * _BETA1, decay2 * _BETA2
        step, correction = np.float32(rate / (1 - decay1)), np.float32(1 / (1 - decay2))
        for k in range(len(weights)):
            slope = gradient[k]
            mean = np.float32(_BETA1) * means[k] + np.float32(1 - _BETA1) * slope
            square = np.float32(_BETA2) * squares[k] + np.float32(1 - _BETA2) * slope * slope
            weights[k] -= step * mean / (np.sqrt(square * correction) + np.float32(_EPSILON))
            means[k], squares[k] = mean, square
    return epochs
