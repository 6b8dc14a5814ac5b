"""The paper's upstream model: a convolutional network that sees a falling edge in one window."""

import numpy as np
import pytorch_lightning as pl
import torch
from torch import nn

from salad.core.state import Bools, Floats
from salad.lstm.trainer import fit_quietly

_BATCH = 128


class FallingEdge(pl.LightningModule):
    """The fully convolutional network of Wang, Yan and Oates (2016), which the paper cites.

    Kernels of 8, 5 and 3 points, each with batch normalisation and ReLU, then a global average.
    Their widths are 128, 256 and 128; the default is an eighth of that.
    """

    def __init__(self, width: int = 16, learning_rate: float = 0.003) -> None:
        super().__init__()
        self.learning_rate = learning_rate
        layers: list[nn.Module] = []
        for inputs, outputs, size in ((1, width, 8), (width, 2 * width, 5), (2 * width, width, 3)):
            layers += [
                nn.ReplicationPad1d((size // 2, (size - 1) // 2)),
                nn.Conv1d(inputs, outputs, size),
                nn.BatchNorm1d(outputs),
                nn.ReLU(),
            ]
        self.blocks, self.head = nn.Sequential(*layers), nn.Linear(width, 1)

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        """One logit per row of ``windows``, each of which is standardised first."""
        centred = windows - windows.mean(dim=1, keepdim=True)
        scaled = centred / centred.std(dim=1, keepdim=True).clamp_min(1e-30)
        return self.head(self.blocks(scaled[:, None]).mean(dim=2))[:, 0]

    def training_step(self, batch: tuple[torch.Tensor, torch.Tensor], _: int) -> torch.Tensor:
        windows, falls = batch
        return nn.functional.binary_cross_entropy_with_logits(self(windows), falls)

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.parameters(), self.learning_rate)

    def detect(self, windows: Floats) -> Bools:
        self.eval()
        with torch.no_grad():
            return np.asarray(self(_tensor(windows)).numpy() > 0)


def train(windows: Floats, falls: Bools, epochs: int, seed: int) -> FallingEdge:
    batches = zip(_tensor(windows).split(_BATCH), _tensor(falls).split(_BATCH), strict=True)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        model = FallingEdge()
        fit_quietly(model, list(batches), epochs)
    return model


def _tensor(values: Floats | Bools) -> torch.Tensor:
    return torch.tensor(values, dtype=torch.float32)
