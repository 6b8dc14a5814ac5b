"""The compiled LSTM against a plain PyTorch loop, and SALAD on the whole NYC series."""

from functools import partial

import numpy as np
import torch

import salad
from benchmarks.harness import Row, best_time, limit, speedup
from salad.feed.loop import run_detector
from salad.lstm.backend import Singles, Training
from salad.lstm.compiled import NumbaBackend
from salad.lstm.network import SimpleLSTM


def plain_pytorch(sequence: Singles, training: Training) -> None:
    """A new network and a bare loop: no Trainer, no early stopping, no copy of the best weights."""
    network, batch = SimpleLSTM(), torch.from_numpy(sequence).reshape(1, -1, 1)
    optimiser = torch.optim.Adam(network.parameters(), training.learning_rate)
    inputs, targets = batch[:, :-1], batch[:, 1:]
    for _ in range(training.epochs):
        optimiser.zero_grad()
        torch.nn.functional.mse_loss(network(inputs), targets).backward()
        optimiser.step()


def measure() -> list[Row]:
    nyc, backend, rng = salad.load_dataset("nyc"), NumbaBackend(), np.random.default_rng(0)
    rows = []
    for points, epochs, at_least in ((288, 100, 30), (3, 50, 300)):
        window = nyc.values[:points]
        sequence = ((window - window.min()) / np.ptp(window)).astype(np.float32)
        training = Training(epochs, 0.15, patience=epochs)  # so both sides run every epoch
        ours = best_time(partial(backend.fit, sequence, training, rng), calls=10, rounds=10)
        theirs = best_time(partial(plain_pytorch, sequence, training), rounds=10)
        what = f"LSTM training, {points} points, {epochs} epochs"
        rows.append(speedup(what, ours, "plain PyTorch loop", theirs, at_least))
    runs = (run_detector(salad.load_detector("salad", b=nyc.b), nyc) for _ in range(3))
    return [*rows, limit("SALAD streams NYC", min(run.seconds for run in runs), 3.0)]
