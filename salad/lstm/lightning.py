"""The reference backend: a LightningModule and a Trainer, around any PyTorch network."""

import math

import numpy as np
import pytorch_lightning as pl
import torch
from torch import Tensor, nn

from salad.core.errors import SaladError
from salad.lstm.backend import Backend, Singles, Training, initial_weights
from salad.lstm.network import SimpleLSTM
from salad.lstm.trainer import fit_quietly


class NextValueModule(pl.LightningModule):
    """Teaches ``network`` to forecast the next value, and keeps its weights of the lowest loss."""

    def __init__(self, network: nn.Module, plan: Training) -> None:
        super().__init__()
        self.network, self.plan = network, plan
        self.lowest, self.best_epoch, self.best = math.inf, 0, read_weights(network)

    def loss(self, sequence: Tensor) -> Tensor:
        return nn.functional.mse_loss(self.network(sequence[:, :-1]), sequence[:, 1:])

    def training_step(self, sequence: Tensor) -> Tensor:
        loss = self.loss(sequence)
        if loss.item() < self.lowest:
            self.lowest, self.best_epoch = loss.item(), self.current_epoch
            self.best = read_weights(self.network)
        elif self.current_epoch - self.best_epoch >= self.plan.patience:
            self.trainer.should_stop = True
        return loss

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.network.parameters(), self.plan.learning_rate)


class LightningBackend(Backend):
    """Runs ``network``, which has the contract of :class:`~salad.lstm.network.SimpleLSTM`.

    Each training starts afresh: every layer's ``reset_parameters`` is called under a drawn seed,
    and a parameter that none of them resets goes back to its first value.
    """

    def __init__(self, network: nn.Module) -> None:
        if not isinstance(network, nn.Module):
            raise SaladError(f"backend.network must name a torch.nn.Module, not {network!r}")
        contract = "backend.network must map the shape (batch, steps, 1) to the same shape"
        try:
            output = network.eval()(torch.zeros(1, 3, 1))
        except (RuntimeError, TypeError, ValueError) as error:
            raise SaladError(f"{contract}: {str(error).splitlines()[0]}") from None
        if getattr(output, "shape", None) != (1, 3, 1):
            raise SaladError(f"{contract}, as one tensor")
        if not any(parameter.requires_grad for parameter in network.parameters()):
            raise SaladError("backend.network has no parameter to train")
        self.network, self._first = network, read_weights(network)

    def fit(self, sequence: Singles, training: Training, rng: np.random.Generator) -> Singles:
        with torch.random.fork_rng(devices=[]):
            self._reset(rng)
            module = NextValueModule(self.network.train(), training)
            fit_quietly(module, [as_batch(sequence)], training.epochs)
        return module.best

    def forecast(self, weights: Singles, sequence: Singles) -> float:
        write_weights(self.network, weights)
        with torch.no_grad():
            return float(self.network.eval()(as_batch(sequence))[0, -1, 0])

    def _reset(self, rng: np.random.Generator) -> None:
        if type(self.network) is SimpleLSTM:  # one seed, one start, on either backend
            self.network.assign(initial_weights(self.network.hidden, rng))
            return
        torch.manual_seed(int(rng.integers(2**63)))
        write_weights(self.network, self._first)
        for layer in self.network.modules():
            if hasattr(layer, "reset_parameters"):
                layer.reset_parameters()


def as_batch(sequence: Singles) -> Tensor:
    return torch.from_numpy(sequence).reshape(1, -1, 1)


def read_weights(network: nn.Module) -> Singles:
    """Every parameter and buffer in one array, which a checkpoint can hold."""
    return torch.cat([part.flatten().float() for part in network.state_dict().values()]).numpy()


def write_weights(network: nn.Module, weights: Singles) -> None:
    """The reverse of :func:`read_weights`."""
    parts = list(network.state_dict().values())
    sizes = [part.numel() for part in parts]
    if sum(sizes) != len(weights):
        raise SaladError("the stored weights do not fit backend.network: has its code changed?")
    for part, values in zip(parts, torch.tensor(weights).split(sizes), strict=True):
        part.copy_(values.reshape(part.shape))
