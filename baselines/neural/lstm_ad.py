"""LSTM-AD: Malhotra, Vig, Shroff and Agarwal, ESANN 2015.

Stacked LSTM layers forecast the next row. The paper forecasts several rows, and scores the errors
by a Gaussian's likelihood. As in TSB-AD, this forecasts one, and the score is its squared error.
"""

from torch import Tensor, nn

from salad.core.errors import whole


class StackedLstm(nn.Module):
    def __init__(self, channels: int, hidden: int = 16, layers: int = 2) -> None:
        super().__init__()
        sizes = whole("hidden", hidden), whole("layers", layers)
        self.lstm = nn.LSTM(channels, *sizes, batch_first=True)
        self.output = nn.Linear(hidden, channels)

    def forward(self, windows: Tensor) -> Tensor:
        states, _ = self.lstm(windows)
        forecast: Tensor = self.output(states[:, -1])
        return forecast
