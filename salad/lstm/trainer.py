"""A Lightning Trainer for models that are trained by the thousand: silent, and with no files."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pytorch_lightning as pl
from lightning_fabric.plugins.environments import LightningEnvironment
from torch.utils.data import DataLoader


def fit_quietly(module: pl.LightningModule, batches: Sequence[Any], epochs: int) -> None:
    """Train on one CPU process."""
    with quietly():
        trainer = pl.Trainer(
            max_epochs=epochs, accelerator="cpu", devices=1, barebones=True, plugins=alone()
        )
        trainer.fit(module, DataLoader(batches, batch_size=None))


def alone() -> list[Any]:
    """A Trainer's plug-ins. Under a scheduler, it would otherwise take itself for one of many."""
    return [LightningEnvironment()]


@contextmanager
def quietly() -> Iterator[None]:
    """Without Lightning's chatter. Logging and warning settings are left as they were."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytorch_lightning|lightning_fabric")
            yield
    except SystemExit as error:
        if isinstance(error.__context__, KeyboardInterrupt):  # Lightning turns Ctrl-C into an exit
            raise KeyboardInterrupt from None
        raise
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
