"""Train a network on windows with Lightning, and keep the weights of its best epoch."""

import math
import multiprocessing
import time
from collections import defaultdict
from typing import Any

import pytorch_lightning as pl
import torch
from lightning_fabric.utilities.exceptions import MisconfigurationException
from pytorch_lightning.utilities.model_helpers import is_overridden
from torch import Tensor, nn
from torch.utils.data import BatchSampler, DataLoader, Dataset, RandomSampler, SequentialSampler
from tqdm import tqdm

from salad.config import Config, instantiate
from salad.core.errors import SaladError, whole
from salad.core.training import Training, announce
from salad.lstm.trainer import alone, quietly

TRAIN_LOSS, VALIDATION_ERROR = "train/loss", "val/error"
_CHECKED = 1024  # the most validation windows that judge an epoch
_DIVERGED = 100  # times the error of a network that always answers with the mean


class Windows(Dataset[tuple[Tensor, Tensor]]):
    """An input and a target for each row of ``series`` after its first ``window``.

    A forecaster gets the rows before that row. Any other network gets the window that ends in it.
    An index is a slice or a list, and gives a whole batch.
    """

    def __init__(self, series: Tensor, window: int, forecasts: bool) -> None:
        every = series.unfold(0, window, 1).transpose(1, 2)
        self.inputs = every[:-1] if forecasts else every[1:]
        self.targets = series[window:] if forecasts else self.inputs

    def __len__(self) -> int:
        return len(self.inputs)

    def __getitem__(self, rows: Any) -> tuple[Tensor, Tensor]:
        inputs = self.inputs[rows].clone(memory_format=torch.contiguous_format)
        return inputs, self.targets[rows].clone(memory_format=torch.contiguous_format)


def channel_errors(network: Any, inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor | None]:
    """Of the shape (batch, channels); and the output, unless the network has its own ``errors``."""
    if hasattr(network, "errors"):
        return network.errors(inputs, targets), None
    squares = ((output := network(inputs)) - targets).square()
    return squares if squares.ndim == 2 else squares.mean(dim=1), output


class Supervised(pl.LightningModule):
    """Teaches a plain network its targets, by the mean squared error."""

    def __init__(self, network: nn.Module) -> None:
        super().__init__()
        self.network = network

    def training_step(self, batch: tuple[Tensor, Tensor]) -> Tensor:
        return nn.functional.mse_loss(self.network(batch[0]), batch[1])


class Plan:
    """How to train. Each config is built once now, so that a mistake shows before any row."""

    def __init__(
        self, batch_size: int, optimizer: Config, trainer: Config, callbacks: Config | None
    ) -> None:
        if not isinstance(callbacks or {}, dict):
            raise SaladError(f"callbacks must give a config for each name, not {callbacks!r}")
        self.callbacks = {name: each for name, each in (callbacks or {}).items() if each}
        named = {"optimizer": optimizer, "trainer": trainer} | self.callbacks
        for name, config in named.items():
            if not isinstance(config, dict) or "_target_" not in config:
                raise SaladError(f"{name} must name a class under _target_, not {config!r}")
        self.batch_size = whole("batch_size", batch_size)
        self.optimizer, self.trainer = optimizer, trainer
        try:
            instantiate(optimizer, [nn.Parameter(torch.zeros(1))])
            with quietly():
                self._trainer()
        except (MisconfigurationException, ValueError, TypeError) as error:
            raise SaladError(f"cannot train with these settings: {error}") from None

    def fit(self, network: nn.Module, windows: Windows, validation: Windows) -> dict[str, Tensor]:
        """Train ``network``, and return its state at the epoch of the least validation error."""
        wall, cpu = time.perf_counter(), time.process_time()
        own = isinstance(network, pl.LightningModule) and is_overridden("training_step", network)
        module: Any = network if own else Supervised(network)
        if not is_overridden("configure_optimizers", module):
            module.configure_optimizers = lambda: instantiate(self.optimizer, module.parameters())
        validated = is_overridden("validation_step", module)
        checks = self._batches(validation, SequentialSampler) if validated else None
        watch = _Watch(network, validation)
        try:
            with quietly(), watch.bar:
                self._trainer(watch).fit(module, self._batches(windows, RandomSampler), checks)
        except MisconfigurationException as error:
            raise SaladError(f"cannot train with these settings: {error}") from None
        if not watch.best:
            raise SaladError("the trainer ran no epoch: check detector.trainer")
        if watch.least > watch.diverged:
            raise watch.divergence()
        parameters = sum(parameter.numel() for parameter in network.parameters())
        spent = time.perf_counter() - wall, time.process_time() - cpu
        announce(Training(*spent, parameters, watch.epochs))
        return watch.best

    def _batches(self, windows: Windows, sampler: Any) -> DataLoader[Any]:
        batches = BatchSampler(sampler(windows), self.batch_size, drop_last=False)
        return DataLoader(windows, sampler=batches, batch_size=None)

    def _trainer(self, *callbacks: pl.Callback) -> pl.Trainer:
        given = [*callbacks, *map(instantiate, self.callbacks.values())]
        plugins = {} if "plugins" in self.trainer else {"plugins": alone()}
        trainer: pl.Trainer = instantiate(self.trainer, callbacks=given, **plugins)
        return trainer


class _Watch(pl.Callback):
    """Measures the validation error after each epoch, and keeps the losses and the best weights."""

    def __init__(self, network: nn.Module, validation: Windows) -> None:
        self.network, self.checked = network, validation[:: -(-len(validation) // _CHECKED)]
        self.diverged = _DIVERGED * (1 + self.checked[1].square().mean().item())
        self.epochs: list[dict[str, float]] = []
        self.losses: dict[str, list[float]] = defaultdict(list)
        self.best: dict[str, Tensor] = {}
        self.least = math.inf
        worker = multiprocessing.current_process().name != "MainProcess"
        self.bar = tqdm(desc="training", unit=" epochs", leave=False, disable=worker or None)

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        self.bar.reset(max(trainer.max_epochs or 0, 0) or None)

    def on_train_batch_end(self, _: Any, __: Any, outputs: Any, *rest: Any, **named: Any) -> None:
        if outputs and "loss" in outputs:
            self.losses[TRAIN_LOSS].append(loss := float(outputs["loss"]))
            if not math.isfinite(loss):
                raise self.divergence()

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        with torch.no_grad():
            checked = (part.to(module.device) for part in self.checked)
            error = channel_errors(self.network.eval(), *checked)[0].mean().item()
        self.network.train()
        if not math.isfinite(error):
            raise self.divergence()
        logged = {name: float(value) for name, value in trainer.callback_metrics.items()}
        means = {name: sum(each) / len(each) for name, each in self.losses.items()}
        self.epochs.append(logged | means | {VALIDATION_ERROR: error})
        self.losses.clear()
        module.log(VALIDATION_ERROR, error)
        if error < self.least:
            state = self.network.state_dict().items()
            self.least, self.best = error, {name: part.cpu().clone() for name, part in state}
        self.bar.set_postfix_str(f"validation error {error:.4g}", refresh=False)
        self.bar.update()

    def divergence(self) -> SaladError:
        return SaladError(
            f"the loss diverged in epoch {len(self.epochs) + 1}: lower detector.optimizer.lr, or "
            "set detector.trainer.gradient_clip_val"
        )
