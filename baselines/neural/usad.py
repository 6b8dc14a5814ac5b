"""USAD: Audibert, Michiardi, Guyard, Marti and Zuluaga, KDD 2020.

Two autoencoders share an encoder. Both first learn to reconstruct a window. As the epochs pass, the
second learns to tell the first one's output from real data, and the first learns to fool it.
"""

from collections.abc import Callable, Sequence
from typing import Any

import pytorch_lightning as pl
from torch import Tensor, nn

from baselines.neural.autoencoder import dense
from salad.core.errors import number

#: The paper scales values to 0..1, for a sigmoid to end in. That range spans these deviations.
_SPAN = 8.0


class Usad(pl.LightningModule):
    """``alpha`` weighs the two errors in the score. The paper's beta is 1 - ``alpha``."""

    def __init__(
        self,
        channels: int,
        window: int,
        optimizer: Callable[..., Any],
        hidden: Sequence[int] = (64, 32),
        code: int = 8,
        alpha: float = 0.5,
    ) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.optimizer, self.alpha = optimizer, number("alpha", alpha, 0, 1, closed=True)
        self.encoder = nn.Sequential(nn.Flatten(), dense(window * channels, *hidden, code))
        self.decoders = nn.ModuleList(
            dense(code, *reversed(hidden), window * channels) for _ in range(2)
        )

    def forward(self, windows: Tensor, decoder: int = 0) -> Tensor:
        """AE1 of the windows, or with ``decoder=1``, AE2."""
        share: Tensor = self.decoders[decoder](self.encoder(windows)).sigmoid()
        return _SPAN * (share - 0.5).view_as(windows)

    def training_step(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        """Equations 7 and 8, with a step of each one's optimiser."""
        windows, n, losses = batch[0], self.current_epoch + 1, []
        optimizers: Any = self.optimizers()
        for decoder, (optimizer, sign) in enumerate(zip(optimizers, (1, -1), strict=True)):
            first = self(windows)
            own = (self(windows, 1) if decoder else first) - windows
            chained = self(first, 1) - windows
            losses.append(own.square().mean() / n + sign * (1 - 1 / n) * chained.square().mean())
            optimizer.zero_grad()
            self.manual_backward(losses[-1])
            optimizer.step()
        self.log("train/loss_2", losses[1], on_step=False, on_epoch=True)
        return losses[0].detach()

    def configure_optimizers(self) -> list[Any]:
        shared = list(self.encoder.parameters())
        return [self.optimizer([*shared, *decoder.parameters()]) for decoder in self.decoders]

    def errors(self, windows: Tensor, _: Tensor) -> Tensor:
        """Equation 9, for each channel."""
        first = self(windows)
        squares: Tensor = self.alpha * (windows - first) ** 2
        return (squares + (1 - self.alpha) * (windows - self(first, 1)) ** 2).mean(dim=1)
