"""DeepAnT: Munir, Siddiqui, Dengel and Ahmed, IEEE Access, 2019.

A convolutional network forecasts the next row from the window before it.
"""

import math

from torch import Tensor, nn

from salad.core.errors import number, whole

_KERNEL, _POOL = 3, 2


class DeepAnT(nn.Module):
    """Two convolutions of ``filters``, each with ReLU and max pooling, and then a dense layer."""

    def __init__(
        self, channels: int, window: int, filters: int = 32, hidden: int = 40, dropout: float = 0.25
    ) -> None:
        super().__init__()
        filters, hidden = whole("filters", filters), whole("hidden", hidden)
        self.layers = nn.Sequential(
            nn.Conv1d(channels, filters, _KERNEL, padding=_KERNEL // 2),
            nn.ReLU(),
            nn.MaxPool1d(_POOL, ceil_mode=True),
            nn.Conv1d(filters, filters, _KERNEL, padding=_KERNEL // 2),
            nn.ReLU(),
            nn.MaxPool1d(_POOL, ceil_mode=True),
            nn.Flatten(),
            nn.Linear(filters * math.ceil(window / _POOL**2), hidden),
            nn.ReLU(),
            nn.Dropout(number("dropout", dropout, 0, 1, closed=True)),
            nn.Linear(hidden, channels),
        )

    def forward(self, windows: Tensor) -> Tensor:
        forecast: Tensor = self.layers(windows.transpose(1, 2))
        return forecast
