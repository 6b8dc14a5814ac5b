"""A network that trains on the first rows of a stream, and then scores each row by its error."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from baselines.adapters.base import held, training_rows
from baselines.compiled import LARGEST
from baselines.pipeline import FEWEST
from baselines.rows.scales import Scales, Singles, by_name, filled
from salad.config import Config
from salad.core.detector import WARMING_UP, Verdict, Verdicts
from salad.core.errors import SaladError, number, whole
from salad.core.joint import JointDetector
from salad.core.optional import require
from salad.core.state import Floats

_FARTHEST = 1e4  # z-scores are clipped here, so that no network's sums overflow
_BLOCK = 4096  # rows that are scored together
#: Single precision rounds a batch and a single row differently. So the threshold is raised by this
#: share and this amount, and a score within a tenth of that share of it is taken again, singly.
_MARGIN, _LEAST_MARGIN = 1e-2, 1e-6


class NeuralDetector(JointDetector):
    """Standardises each channel, trains a network on windows, and alarms on a large error.

    The network takes a batch of the shape (batch, window, channels). If it returns (batch,
    channels), it forecasts the next row. If it returns its input's shape, it reconstructs the
    window. A channel's score is its squared error, and a row's score is their mean.

    Args:
        network: The config of a ``torch.nn.Module`` or a ``LightningModule``. Its constructor is
            also given ``channels``, ``window`` and ``optimizer``, if it has those arguments.
        window: The rows that the network sees at once.
        train_rows: The rows to train on. They get no verdict.
        retrain_every: Rows after which it trains afresh, on the latest ``train_rows``.
        validation: The last share of those rows. It picks the best epoch, and sets the threshold.
        contamination: The share of the validation rows whose scores are above the threshold.
        batch_size: Windows in a step of training.
        optimizer: The config of a ``torch.optim`` class.
        trainer: The config of Lightning's ``Trainer``.
        callbacks: The config of each of its callbacks, by a name of your choice.
        seed: For the first weights, the order of the windows, and dropout.
    """

    transient = ("model", "order", "places")
    warmup_hint = "lower train_rows"

    def __init__(
        self,
        channels: Iterable[str],
        network: Config,
        window: int,
        train_rows: int,
        retrain_every: int | None,
        validation: float,
        contamination: float,
        batch_size: int,
        optimizer: Config,
        trainer: Config,
        callbacks: Config | None,
        seed: int,
    ) -> None:
        super().__init__(channels)
        require("pytorch_lightning", "a neural detector")
        from baselines.adapters.neural.model import Model

        self.window, self.warmup = whole("window", window), training_rows(train_rows)
        self.every = None if retrain_every is None else whole("retrain_every", retrain_every)
        self.held_out = round(number("validation", validation, 0, 1) * self.warmup)
        self.contamination = number("contamination", contamination, 0, 1, closed=True)
        self.seed = whole("seed", seed, 0)
        if min(self.held_out, self.warmup - self.held_out - self.window) < FEWEST:
            raise SaladError(
                f"train_rows={self.warmup} is too few: with window={window} and validation="
                f"{validation}, training and validation must each get {FEWEST} windows"
            )
        width = len(self.channels)
        self.order = by_name(self.channels)  # so that the channels' order changes nothing
        self.places = np.argsort(self.order)
        self.model = Model(network, width, self.window, batch_size, optimizer, trainer, callbacks)
        self.weights: dict[str, np.ndarray] = {}
        self.scales: Scales | None = None
        self.threshold, self.due = math.inf, self.warmup  #: and the rows until it trains
        self.kept = np.empty((0, width))  #: the latest rows, in a ring that grows to its size
        self.count = 0
        self.recent = np.zeros((self.window, width), np.float32)  #: the last window, as z-scores

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        verdict = WARMING_UP
        if self.scales is not None:
            (score,), (scores,), traces = self._judge(row[None])
            own: Config = {name: float(column[0]) for name, column in traces.items()}
            alarm = bool(score > self.threshold)
            verdict = Verdict(float(score), alarm, True, self.channels.traces(scores, **own))
        self._keep(row[None])
        return verdict

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        rows, _ = self.read_rows(values, timestamps)
        score, scores = np.full(len(rows), math.nan), np.full(rows.shape, math.nan)
        ready, traces = np.full(len(rows), self.ready), {"threshold": score.copy()}
        waiting = np.flatnonzero(~np.isnan(rows).all(axis=1))
        while len(waiting):
            block, waiting = np.split(waiting, [int(min(self.due, _BLOCK))])
            if self.scales is not None:
                score[block], scores[block], own = self._judge(rows[block])
                for name, column in own.items():
                    traces.setdefault(name, np.full(len(rows), math.nan))[block] = column
                self.ready = ready[block[0] :] = True
            self._keep(rows[block])
        alarm = score > traces["threshold"]
        return Verdicts(score, alarm, ready, traces | self.channels.columns(scores))

    def _judge(self, rows: Floats) -> tuple[Floats, Floats, dict[str, Floats]]:
        """Each row's score, its channels' scores, and further traces."""
        assert self.scales is not None
        z = self._z_scores(rows)
        series = _held(np.concatenate([self.recent, z]))
        self.recent = series[-self.window :].copy()
        errors, outputs = self.model.errors(self.weights, series)
        score = _mean_error(errors, z)
        for row in np.flatnonzero(np.abs(score / self.threshold - 1) < _MARGIN / 10):
            errors[row] = self.model.errors(self.weights, series[row : row + self.window + 1])[0]
            score[row] = _mean_error(errors[row, None], z[row, None])[0]
        scores = np.where(np.isnan(z), 0.0, errors)[:, self.places]
        scores[np.isnan(rows)] = math.nan
        traces = {"threshold": np.full(len(rows), self.threshold)}
        if outputs is not None and len(self.channels) == 1:
            traces["expected"] = self.scales.means + self.scales.deviations * outputs[:, 0]
        return score, scores, traces

    def _z_scores(self, rows: Floats) -> Singles:
        """NaN for a missing cell, and for a channel that the training hardly saw."""
        assert self.scales is not None
        return self.scales(rows.take(self.order, axis=1)).clip(-_FARTHEST, _FARTHEST)

    def _keep(self, rows: Floats) -> None:
        """Remember rows for the next training, and train if that is due."""
        if math.isinf(self.due):
            return
        if len(self.kept) < (wanted := min(self.count + len(rows), self.warmup)):
            more = min(2 * wanted, self.warmup) - len(self.kept)
            self.kept = np.pad(self.kept, ((0, more), (0, 0)))
        self.kept[np.arange(self.count, self.count + len(rows)) % self.warmup] = rows
        self.count, self.due = self.count + len(rows), self.due - len(rows)
        if self.due <= 0:
            self._train(np.roll(self.kept, -self.count, axis=0).clip(-LARGEST, LARGEST))

    def _train(self, rows: Floats) -> None:
        scales = Scales(rows.take(self.order, axis=1))
        z = scales(rows.take(self.order, axis=1)).clip(-_FARTHEST, _FARTHEST)
        series, split = _held(z), len(rows) - self.held_out
        checked = series[split - self.window :]
        self.weights = self.model.trained(series[:split], checked, [self.seed, self.count])
        self.retrains += self.scales is not None
        self.scales, self.recent = scales, series[-self.window :].copy()
        usual = _mean_error(self.model.errors(self.weights, checked)[0], z[split:])
        highest = float(np.quantile(usual, 1 - self.contamination, method="higher"))
        self.threshold = (1 + _MARGIN) * highest + _LEAST_MARGIN
        self.due = self.every or math.inf  # type: ignore[assignment]
        if not self.every:
            self.kept = self.kept[:0].copy()


def _held(z: Singles) -> Singles:
    """With its channel's last value in each missing cell, or else with its mean, which is 0."""
    return filled(held(z)) if np.isnan(z).any() else z


def _mean_error(errors: Floats, z: Singles) -> Floats:
    """Of each row, over the cells that it has."""
    known = z == z
    return np.asarray((errors * known).sum(axis=1) / np.maximum(known.sum(axis=1), 1))
