"""A user's network: how it is built, what its errors are, and its weights as plain arrays."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from baselines.adapters.neural.training import Plan, Windows, channel_errors
from baselines.rows.scales import Singles
from salad.config import Config, instantiate, locate
from salad.core.errors import SaladError
from salad.core.state import Floats

Weights = dict[str, np.ndarray]
_CELLS = 1 << 18  # in a batch of windows that is scored; tuned, for the processor's cache
_MOST_WINDOWS = 256


class Model:
    """The arguments are those of :class:`.detector.NeuralDetector`. All are checked at once."""

    def __init__(self, network: Config, channels: int, window: int, *plan: Any) -> None:
        if not isinstance(network, dict) or "_target_" not in network:
            raise SaladError(f"network must name a torch.nn.Module under _target_, not {network!r}")
        self.config, self.channels, self.window, self.plan = network, channels, window, Plan(*plan)
        self.loaded: Weights | None = None
        with torch.random.fork_rng(devices=[]), self._blamed(), torch.no_grad():
            self.network = self._built().eval()
            output = self.network(torch.zeros(2, window, channels))
        shapes = (2, channels), (2, window, channels)
        if (shape := tuple(getattr(output, "shape", ()))) not in shapes:
            raise SaladError(
                f"on a batch of the shape {shapes[1]}, the network must return one tensor: of that "
                f"shape to reconstruct it, or of {shapes[0]} to forecast; it gave {shape or output}"
            )
        if not any(parameter.requires_grad for parameter in self.network.parameters()):
            raise SaladError("the network has no parameter to train")
        self.forecasts = shape == shapes[0]

    def trained(self, series: Singles, validation: Singles, seed: list[int]) -> Weights:
        """The weights of a new network, from its best epoch. PyTorch's own seed is left alone."""
        with torch.random.fork_rng(devices=[]), self._blamed():
            torch.manual_seed(int(np.random.default_rng(seed).integers(2**63)))
            best = self.plan.fit(self._built(), self._windows(series), self._windows(validation))
        return {name: part.numpy() for name, part in best.items()}

    def errors(self, weights: Weights, series: Singles) -> tuple[Floats, Floats | None]:
        """For each row after the first window: its channels' errors, and the network's value."""
        if weights is not self.loaded:
            self._load(weights)
        windows = self._windows(series)
        size = min(max(_CELLS // (self.window * self.channels), 1), _MOST_WINDOWS)
        errors, values = np.empty((2, len(windows), self.channels))
        with torch.inference_mode(), self._blamed():
            for first in range(0, len(windows), size):
                rows = slice(first, first + size)
                found, output = channel_errors(self.network, *windows[rows])
                errors[rows] = found.numpy()
                if output is not None:
                    values[rows] = (output if self.forecasts else output[:, -1]).numpy()
        if not np.isfinite(errors).all():
            raise SaladError("the trained network gave an error that is no finite number")
        return errors, None if hasattr(self.network, "errors") else values

    def _built(self) -> nn.Module:
        target = locate(self.config["_target_"])
        if not (isinstance(target, type) and issubclass(target, nn.Module)):
            raise SaladError(f"network must name a torch.nn.Module, not {self.config['_target_']}")
        optimizer = partial(instantiate, self.plan.optimizer)
        known = {"channels": self.channels, "window": self.window, "optimizer": optimizer}
        wanted = inspect.signature(target).parameters.keys() - self.config.keys()
        built: nn.Module = instantiate(self.config, **{k: known[k] for k in wanted & known.keys()})
        return built

    def _windows(self, series: Singles) -> Windows:
        return Windows(torch.from_numpy(series), self.window, self.forecasts)

    def _load(self, weights: Weights) -> None:
        parts: dict[str, Tensor] = {name: torch.tensor(part) for name, part in weights.items()}
        try:
            self.network.load_state_dict(parts)
        except RuntimeError:
            raise SaladError(
                "the stored weights do not fit the network: has its code changed?"
            ) from None
        self.loaded = weights

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """PyTorch reports a wrong shape or option with a traceback of its own."""
        try:
            yield
        except (RuntimeError, ValueError, TypeError, LookupError) as error:
            said = " ".join(str(error).split())
            raise SaladError(f"the network {self.config['_target_']} failed: {said}") from error
