"""A Lightning Trainer for models that are trained by the thousand: silent, and with no files."""

import logging
import warnings
from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl
from lightning_fabric.plugins.environments import LightningEnvironment
from torch.utils.data import DataLoader


def fit_quietly(module: pl.LightningModule, batches: Sequence[Any], epochs: int) -> None:
    """Train on one CPU process. Logging and warning settings are left as they were."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pytorch_lightning|lightning_fabric")
            trainer = pl.Trainer(
                max_epochs=epochs,
                accelerator="cpu",
                devices=1,
                barebones=True,
                # Under a scheduler, Lightning would otherwise take this for one rank of many.
                plugins=[LightningEnvironment()],
            )
            trainer.fit(module, DataLoader(batches, batch_size=None))
    except SystemExit as error:
        if isinstance(error.__context__, KeyboardInterrupt):  # Lightning turns Ctrl-C into an exit
            raise KeyboardInterrupt from None
        raise
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
