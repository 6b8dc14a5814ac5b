"""An autoencoder for anomalies: Sakurada and Yairi, MLSDA 2014.

A window is squeezed through a narrow code. What the training has not shown comes back badly.
"""

from collections.abc import Sequence
from itertools import pairwise

from torch import Tensor, nn

from salad.core.errors import whole


def dense(*sizes: int) -> nn.Sequential:
    """Linear layers from each size to the next, with ReLU between them."""
    pairs = pairwise(whole("each layer's size", size) for size in sizes)
    layers = [layer for pair in pairs for layer in (nn.Linear(*pair), nn.ReLU())]
    return nn.Sequential(*layers[:-1])


class Autoencoder(nn.Module):
    """The decoder mirrors the encoder's ``hidden`` layers."""

    def __init__(
        self, channels: int, window: int, hidden: Sequence[int] = (64, 32), code: int = 8
    ) -> None:
        super().__init__()
        self.encoder = dense(window * channels, *hidden, code)
        self.decoder = dense(code, *reversed(hidden), window * channels)

    def forward(self, windows: Tensor) -> Tensor:
        rebuilt: Tensor = self.decoder(self.encoder(windows.flatten(1)))
        return rebuilt.view_as(windows)
