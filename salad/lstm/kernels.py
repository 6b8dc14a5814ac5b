"""One LSTM layer and a linear head: forward pass, backpropagation through time, and Adam.

With z = (h, x, 1), the previous output, the input and a constant::

    i, f, o = σ(z·Wi), σ(z·Wf), σ(z·Wo)    g = tanh(z·Wg)
    c = f·c + i·g    h = o·tanh(c)    y = h·w + w0

``weights`` has the shape (hidden + 3, 4, 16). Its rows are those of z, each with the gates
i, f, g, o and one lane for each unit. The last row holds w at [0] and w0 at [1, 0]. The spare
lanes are zero and stay zero, since their gradient is zero.
"""

import math
from typing import Any

import numpy as np

from salad.core.jit import kernel
from salad.lstm.backend import Singles
from salad.lstm.simd import LANES, clip, lane, load, splat, sqrt, store, total

# What the forward pass leaves on the tape for each step. Slot 0 of the time axis is the start.
_I, _F, _G, _O, _C, _TANH_C, _H = range(7)
_SLOTS = 7
_CHUNK = 32  # steps whose tape fits the first-level cache
_BETA1, _BETA2, _EPSILON = 0.9, 0.999, 1e-8  # Adam's usual constants


@kernel
def _tanh(x: Any) -> Any:
    """A minimax rational fit on ±8, as exact as float32 allows."""
    x = clip(x, 8.0)
    s = x * x
    q = s * s
    odd = 1.0 + 1.344373400e-1 * s + q * (3.570687364e-3 + 2.187951766e-5 * s + 1.520890121e-8 * q)
    even = 1.0 + 4.677706185e-1 * s + q * (2.616098638e-2 + 3.409796835e-4 * s + 8.513769468e-7 * q)
    return x * odd / even


@kernel
def _sigmoid(x: Any) -> Any:
    return 0.5 + 0.5 * _tanh(0.5 * x)


@kernel
def forward(weights: Singles, xs: Singles, tape: Singles, ys: Singles) -> float:
    """Fill ``ys`` with the output after each of the first ``len(ys)`` inputs; return the last."""
    hidden = len(weights) - 3
    c = splat(0.0)
    for t in range(len(ys)):
        i = load(weights, hidden, _I) * xs[t] + load(weights, hidden + 1, _I)
        f = load(weights, hidden, _F) * xs[t] + load(weights, hidden + 1, _F)
        g = load(weights, hidden, _G) * xs[t] + load(weights, hidden + 1, _G)
        o = load(weights, hidden, _O) * xs[t] + load(weights, hidden + 1, _O)
        for j in range(hidden):
            before = lane(tape, t, _H, j)
            i = i + load(weights, j, _I) * before
            f = f + load(weights, j, _F) * before
            g = g + load(weights, j, _G) * before
            o = o + load(weights, j, _O) * before
        i, f, g, o = _sigmoid(i), _sigmoid(f), _tanh(g), _sigmoid(o)
        c = f * c + i * g
        tanh_c = _tanh(c)
        h = o * tanh_c
        store(tape, t + 1, _I, i)
        store(tape, t + 1, _F, f)
        store(tape, t + 1, _G, g)
        store(tape, t + 1, _O, o)
        store(tape, t + 1, _C, c)
        store(tape, t + 1, _TANH_C, tanh_c)
        store(tape, t + 1, _H, h)
        ys[t] = total(h * load(weights, hidden + 2, 0)) + weights[hidden + 2, 1, 0]
    return float(ys[-1])


@kernel
def _backward(
    weights: Singles, xs: Singles, dys: Singles, tape: Singles, turned: Singles, gradient: Singles
) -> None:
    """From the last step to the first, swap each gate on the tape for the derivative by its input.

    ``turned`` is room for the recurrent weights with their two unit axes exchanged.
    """
    hidden = len(weights) - 3
    for j in range(hidden + 3):
        for gate in range(4):
            store(gradient, j, gate, splat(0.0))
            for u in range(hidden if j < hidden else 0):
                turned[u, gate, j] = weights[j, gate, u]
    dh = dc = head = splat(0.0)
    bias = np.float32(0)
    for end in range(len(dys), 0, -_CHUNK):
        start = max(end - _CHUNK, 0)
        for t in range(end, start, -1):
            i, f, g, o = load(tape, t, _I), load(tape, t, _F), load(tape, t, _G), load(tape, t, _O)
            tanh_c, dy = load(tape, t, _TANH_C), dys[t - 1]
            head, bias = head + load(tape, t, _H) * dy, bias + dy
            dh = dh + load(weights, hidden + 2, 0) * dy
            dc = dc + dh * (o * (1.0 - tanh_c * tanh_c))
            store(tape, t, _I, dc * (g * i * (1.0 - i)))
            store(tape, t, _F, dc * (load(tape, t - 1, _C) * f * (1.0 - f)))
            store(tape, t, _G, dc * (i * (1.0 - g * g)))
            store(tape, t, _O, dh * (tanh_c * o * (1.0 - o)))
            dc = dc * f
            i = f = g = o = splat(0.0)
            for u in range(hidden):
                i = i + load(turned, u, _I) * lane(tape, t, _I, u)
                f = f + load(turned, u, _F) * lane(tape, t, _F, u)
                g = g + load(turned, u, _G) * lane(tape, t, _G, u)
                o = o + load(turned, u, _O) * lane(tape, t, _O, u)
            dh = (i + f) + (g + o)
        _accumulate(xs, tape, start, end, gradient)
    store(gradient, hidden + 2, 0, head)
    gradient[hidden + 2, 1, 0] = bias


@kernel
def _accumulate(xs: Singles, tape: Singles, start: int, end: int, gradient: Singles) -> None:
    """Add the derivatives of the steps from ``start`` to ``end``, each times its z."""
    hidden = len(gradient) - 3
    for j in range(hidden + 2):
        i, f = load(gradient, j, _I), load(gradient, j, _F)
        g, o = load(gradient, j, _G), load(gradient, j, _O)
        for t in range(start, end):
            z = lane(tape, t, _H, j) if j < hidden else xs[t] if j == hidden else np.float32(1)
            i = i + load(tape, t + 1, _I) * z
            f = f + load(tape, t + 1, _F) * z
            g = g + load(tape, t + 1, _G) * z
            o = o + load(tape, t + 1, _O) * z
        store(gradient, j, _I, i)
        store(gradient, j, _F, f)
        store(gradient, j, _G, g)
        store(gradient, j, _O, o)


@kernel
def differentiate(
    weights: Singles, xs: Singles, gradient: Singles, tape: Singles, ys: Singles, turned: Singles
) -> float:
    """Return the mean squared error of each output as a forecast; fill ``gradient``."""
    forward(weights, xs, tape, ys)
    loss = 0.0
    for t in range(len(ys)):
        error = ys[t] - xs[t + 1]
        loss += error * error
        ys[t] = 2 * error / len(ys)
    _backward(weights, xs, ys, tape, turned, gradient)
    return loss / len(ys)


def zeros(*shape: int) -> Singles:
    """An array of vectors, each on a cache line of its own."""
    size = math.prod(shape) * LANES
    room = np.zeros(size + LANES, np.float32)
    skip = -room.ctypes.data // room.itemsize % LANES
    return room[skip : skip + size].reshape(*shape, LANES)


def workspace(hidden: int, steps: int) -> tuple[Singles, Singles, Singles]:
    """The ``tape``, ``ys`` and ``turned`` for a pass over ``steps`` inputs."""
    return zeros(steps + 1, _SLOTS), np.zeros(steps, np.float32), zeros(hidden, 4)


@kernel
def train(
    state: Singles,
    xs: Singles,
    space: tuple[Singles, Singles, Singles],
    epochs: int,
    rate: float,
    patience: int,
) -> int:
    """Run Adam, one step an epoch, until ``patience`` epochs in a row bring no lower loss.

    ``state`` stacks five arrays of the weights' shape: the weights, the best weights seen, the
    gradient and Adam's two moments. Returns the number of epochs run.
    """
    weights, best, gradient, means, squares = state[0], state[1], state[2], state[3], state[4]
    tape, ys, turned = space
    lowest, best_epoch, decay1, decay2 = np.inf, 0, 1.0, 1.0
    for epoch in range(epochs):
        loss = differentiate(weights, xs, gradient, tape, ys, turned)
        if loss < lowest:
            lowest, best_epoch = loss, epoch
        elif epoch - best_epoch >= patience:
            return epoch + 1
        decay1, decay2 = decay1 * _BETA1, decay2 * _BETA2
        step, correction = rate / (1 - decay1), 1 / (1 - decay2)
        for j in range(len(weights)):
            for gate in range(4):
                weight, slope = load(weights, j, gate), load(gradient, j, gate)
                if best_epoch == epoch:
                    store(best, j, gate, weight)
                mean = _BETA1 * load(means, j, gate) + (1 - _BETA1) * slope
                square = _BETA2 * load(squares, j, gate) + (1 - _BETA2) * slope * slope
                change = step * mean / (sqrt(square * correction) + _EPSILON)
                store(weights, j, gate, weight - change)
                store(means, j, gate, mean)
                store(squares, j, gate, square)
    return epochs
