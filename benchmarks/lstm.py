"""The compiled LSTM against a plain PyTorch loop, and SALAD on NYC against the first release.

The two releases take turns, and the best run of each counts. On a processor with AVX-512 they do so
again without it.
"""

import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import torch

import salad
from benchmarks.harness import Row, best_time, speedup
from benchmarks.references import RELEASE, environment, instruction_sets, release
from salad import paths
from salad.lstm.backend import Singles, Training
from salad.lstm.compiled import NumbaBackend
from salad.lstm.network import SimpleLSTM

_STREAMS = """
import sys, salad, salad.runner.loop as loop  # the name that both releases have
nyc = salad.load_dataset("nyc")
for _ in sys.stdin:
    print(loop.run_detector(salad.load_detector("salad", b=nyc.b), nyc).seconds, flush=True)
"""
_ROUNDS = 9
NOTE = (
    "The lead over 0.1.0 depends on the processor, as that release can gain more from AVX-512. "
    "On some processors with it, the lead is only 1.1 to 1.2 times."
)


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
    with release() as old:
        for name, settings in instruction_sets().items():
            rows.append(_streams(f"SALAD streams NYC{name}", old, settings))
    return rows


def _streams(what: str, old: Path, settings: dict[str, str]) -> Row:
    def turn(process: "subprocess.Popen[str]") -> float:
        assert process.stdin and process.stdout
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline())

    command, pipe = [sys.executable, "-c", _STREAMS], subprocess.PIPE
    start = partial(subprocess.Popen, command, stdin=pipe, stdout=pipe, text=True)
    with ExitStack() as stack:
        both = [
            stack.enter_context(start(cwd=root, env=environment(root) | settings))
            for root in (paths.ROOT, old)
        ]
        ours, theirs = np.min([list(map(turn, both)) for _ in range(_ROUNDS)], axis=0).tolist()
    return speedup(what, ours, RELEASE, theirs, 1.5)
