"""One LSTM layer and a linear head: forward pass, backpropagation through time, and Adam.

With z = (h, x, 1), the previous output, the input and a constant::

    i, f, o = σ(z·Wi), σ(z·Wf), σ(z·Wo)    g = tanh(z·Wg)
    c = f·c + i·g    h = o·tanh(c)    y = h·w + w0

``weights`` has the shape (hidden + 3, 4, width). Its rows are those of z, each with the gates
i, f, g, o. The last row holds w at [0] and w0 at [1, 0]. ``width`` is ``hidden`` rounded up to
whole vectors. The spare lanes are zero and stay zero, since their gradient is zero.
"""

from typing import Any

import numpy as np

from salad.core.jit import kernel
from salad.lstm.backend import Singles
from salad.lstm.simd import LANES, clip, load, splat, sqrt, store, total

# What the forward pass leaves on the tape for each step. Slot 0 of the time axis is the start.
_I, _F, _G, _O, _C, _TANH_C, _H = range(7)
_SLOTS = 7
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
def _forward(weights: Singles, xs: Singles, tape: Singles, ys: Singles) -> None:
    """Fill ``ys`` with the output after each of the first ``len(ys)`` inputs."""
    hidden, width = weights.shape[0] - 3, weights.shape[2]
    for t in range(len(ys)):
        x, y = xs[t], splat(0.0)
        for u in range(0, width, LANES):
            i = load(weights, (hidden, _I, u)) * x + load(weights, (hidden + 1, _I, u))
            f = load(weights, (hidden, _F, u)) * x + load(weights, (hidden + 1, _F, u))
            g = load(weights, (hidden, _G, u)) * x + load(weights, (hidden + 1, _G, u))
            o = load(weights, (hidden, _O, u)) * x + load(weights, (hidden + 1, _O, u))
            for j in range(hidden):
                before = tape[t, _H, j]
                i = i + load(weights, (j, _I, u)) * before
                f = f + load(weights, (j, _F, u)) * before
                g = g + load(weights, (j, _G, u)) * before
                o = o + load(weights, (j, _O, u)) * before
            i, f, g, o = _sigmoid(i), _sigmoid(f), _tanh(g), _sigmoid(o)
            c = f * load(tape, (t, _C, u)) + i * g
            tanh_c = _tanh(c)
            h = o * tanh_c
            store(tape, (t + 1, _I, u), i)
            store(tape, (t + 1, _F, u), f)
            store(tape, (t + 1, _G, u), g)
            store(tape, (t + 1, _O, u), o)
            store(tape, (t + 1, _C, u), c)
            store(tape, (t + 1, _TANH_C, u), tanh_c)
            store(tape, (t + 1, _H, u), h)
            y = y + h * load(weights, (hidden + 2, 0, u))
        ys[t] = total(y) + weights[hidden + 2, 1, 0]


@kernel
def _backward(weights: Singles, dys: Singles, tape: Singles, carry: Singles) -> None:
    """Replace each gate on the tape with the loss's derivative by that gate's input.

    ``carry`` holds the derivatives by h and c that flow in from the step after.
    """
    hidden, width = weights.shape[0] - 3, weights.shape[2]
    for u in range(0, width, LANES):
        store(carry, (0, u), splat(0.0))
        store(carry, (1, u), splat(0.0))
    for t in range(len(dys), 0, -1):
        for u in range(0, width, LANES):
            i, f = load(tape, (t, _I, u)), load(tape, (t, _F, u))
            g, o = load(tape, (t, _G, u)), load(tape, (t, _O, u))
            tanh_c = load(tape, (t, _TANH_C, u))
            dh = load(carry, (0, u)) + load(weights, (hidden + 2, 0, u)) * dys[t - 1]
            dc = load(carry, (1, u)) + dh * (o * (1.0 - tanh_c * tanh_c))
            store(tape, (t, _I, u), dc * (g * i * (1.0 - i)))
            store(tape, (t, _F, u), dc * (load(tape, (t - 1, _C, u)) * f * (1.0 - f)))
            store(tape, (t, _G, u), dc * (i * (1.0 - g * g)))
            store(tape, (t, _O, u), dh * (tanh_c * o * (1.0 - o)))
            store(carry, (0, u), splat(0.0))
            store(carry, (1, u), dc * f)
        for u in range(0, width, LANES):
            di, df = load(tape, (t, _I, u)), load(tape, (t, _F, u))
            dg, do = load(tape, (t, _G, u)), load(tape, (t, _O, u))
            for j in range(hidden):
                carry[0, j] += total(
                    di * load(weights, (j, _I, u))
                    + df * load(weights, (j, _F, u))
                    + dg * load(weights, (j, _G, u))
                    + do * load(weights, (j, _O, u))
                )


@kernel
def _accumulate(xs: Singles, dys: Singles, tape: Singles, gradient: Singles) -> None:
    """Sum the steps' derivatives, each times the z that it multiplied."""
    hidden, width = gradient.shape[0] - 3, gradient.shape[2]
    for u in range(0, width, LANES):
        for j in range(hidden + 2):
            i = f = g = o = splat(0.0)
            for t in range(len(dys)):
                z = tape[t, _H, j] if j < hidden else xs[t] if j == hidden else np.float32(1)
                i = i + load(tape, (t + 1, _I, u)) * z
                f = f + load(tape, (t + 1, _F, u)) * z
                g = g + load(tape, (t + 1, _G, u)) * z
                o = o + load(tape, (t + 1, _O, u)) * z
            store(gradient, (j, _I, u), i)
            store(gradient, (j, _F, u), f)
            store(gradient, (j, _G, u), g)
            store(gradient, (j, _O, u), o)
        head, bias = splat(0.0), np.float32(0)
        for t in range(len(dys)):
            head = head + load(tape, (t + 1, _H, u)) * dys[t]
            bias += dys[t]
        store(gradient, (hidden + 2, 0, u), head)
        gradient[hidden + 2, 1, 0] = bias


@kernel
def differentiate(
    weights: Singles, xs: Singles, gradient: Singles, tape: Singles, carry: Singles, ys: Singles
) -> float:
    """Return the mean squared error of each value as a forecast of the next; fill ``gradient``."""
    _forward(weights, xs, tape, ys)
    loss = 0.0
    for t in range(len(ys)):
        error = ys[t] - xs[t + 1]
        loss += error * error
        ys[t] = 2 * error / len(ys)
    _backward(weights, ys, tape, carry)
    _accumulate(xs, ys, tape, gradient)
    return loss / len(ys)


def workspace(weights: Singles, steps: int) -> tuple[Singles, Singles, Singles]:
    """The ``tape``, ``carry`` and ``ys`` for a pass over ``steps`` inputs."""
    width = weights.shape[2]
    return (
        np.zeros((steps + 1, _SLOTS, width), np.float32),
        np.zeros((2, width), np.float32),
        np.zeros(steps, np.float32),
    )


@kernel
def forecast(weights: Singles, xs: Singles, tape: Singles, ys: Singles) -> float:
    """The output after the last input."""
    _forward(weights, xs, tape, ys)
    return float(ys[len(ys) - 1])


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
    weights, gradient, flat = state[0], state[2], state.reshape(5, state.size // 5)
    tape, carry, ys = space
    lowest, best_epoch, decay1, decay2 = np.inf, 0, 1.0, 1.0
    for epoch in range(epochs):
        loss = differentiate(weights, xs, gradient, tape, carry, ys)
        if loss < lowest:
            lowest, best_epoch = loss, epoch
            for k in range(0, flat.shape[1], LANES):
                store(flat, (1, k), load(flat, (0, k)))
        elif epoch - best_epoch >= patience:
            return epoch + 1
        decay1, decay2 = decay1 * _BETA1, decay2 * _BETA2
        step, correction = rate / (1 - decay1), 1 / (1 - decay2)
        for k in range(0, flat.shape[1], LANES):
            slope = load(flat, (2, k))
            mean = _BETA1 * load(flat, (3, k)) + (1 - _BETA1) * slope
            square = _BETA2 * load(flat, (4, k)) + (1 - _BETA2) * slope * slope
            change = step * mean / (sqrt(square * correction) + _EPSILON)
            store(flat, (0, k), load(flat, (0, k)) - change)
            store(flat, (3, k), mean)
            store(flat, (4, k), square)
    return epochs
