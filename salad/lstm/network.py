"""The papers' "simple LSTM" in PyTorch: the readable twin of the compiled kernels."""

import torch
from torch import Tensor, nn

from salad.core.errors import whole
from salad.lstm.backend import Singles


class SimpleLSTM(nn.Module):
    """One LSTM layer and a linear head.

    Any network that the Lightning backend trains has this contract: it maps a tensor of the shape
    (batch, steps, 1) to one of the same shape, in which step t forecasts step t + 1.
    """

    def __init__(self, hidden: int = 10) -> None:
        super().__init__()
        self.hidden = whole("backend.network.hidden", hidden, 1, 1024)
        self.lstm = nn.LSTM(1, hidden, batch_first=True)
        self.head = nn.Linear(hidden, 1)
        # PyTorch gives each gate two biases, which only ever appear as their sum. One is enough.
        self.lstm.bias_hh_l0.requires_grad_(False).zero_()

    def forward(self, sequence: Tensor) -> Tensor:
        return self.head(self.lstm(sequence)[0])

    @torch.no_grad()
    def assign(self, flat: Singles) -> None:
        """Take weights in the order of :func:`salad.lstm.backend.initial_weights`."""
        values, n = torch.from_numpy(flat), self.hidden
        gates, head = values[: -n - 1].reshape(n + 2, 4 * n), values[-n - 1 :]
        self.lstm.weight_hh_l0.copy_(gates[:n].T)
        self.lstm.weight_ih_l0.copy_(gates[n, :, None])
        self.lstm.bias_ih_l0.copy_(gates[n + 1])
        self.head.weight.copy_(head[None, :n])
        self.head.bias.copy_(head[n:])
