"""A trained model: the centre of each sub-domain, and its forest. The file holds only data."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from baselines.atad.features.names import COUNT, NAMES
from baselines.atad.forest import Forest
from salad.core import container
from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

#: Raise it when the layout changes, and also when a feature changes its meaning.
VERSION = 1
BUNDLED = Path(__file__).with_name("generated.model")


@dataclass
class Model:
    centres: Floats
    forests: list[Forest]
    about: dict[str, Any] = field(default_factory=dict)  #: what it was trained on

    def probability(self, features: Floats) -> float:
        """That one point is an anomaly, by the forest of its nearest sub-domain."""
        row = features.astype(np.float32).reshape(1, -1)
        return float(self.forests[nearest(self.centres, row)[0]].probabilities(row)[0])

    def probabilities(self, rows: np.ndarray) -> Floats:
        """The same for many rows of float32 features."""
        homes, out = nearest(self.centres, rows), np.empty(len(rows))
        for k, forest in enumerate(self.forests):
            out[homes == k] = forest.probabilities(rows[homes == k])
        return out

    def save(self, path: StrPath) -> None:
        tree = {
            "features": list(NAMES),
            "about": self.about,
            "centres": self.centres,
            "forests": [forest._asdict() for forest in self.forests],
        }
        container.write_atomically(path, container.pack("model", VERSION, tree))

    @classmethod
    def load(cls, path: StrPath) -> Self:
        tree = container.read(path, "model", VERSION)
        try:
            forests = [Forest(**forest) for forest in tree["forests"]]
            model = cls(tree["centres"], forests, dict(tree["about"]))
            sound = tree["features"] == list(NAMES) and model._is_sound()
        except (KeyError, TypeError, ValueError, AttributeError):
            sound = False
        if not sound:
            raise SaladError(f"{path} is not a sound ATAD model; make one with `salad label`")
        return model

    def _is_sound(self) -> bool:
        return (
            self.centres.dtype == np.float64
            and self.centres.shape == (len(self.forests), COUNT)
            and bool(self.forests and np.isfinite(self.centres).all())
            and all(forest.is_sound(COUNT) for forest in self.forests)
        )


@exact_kernel
def nearest(centres: Floats, rows: np.ndarray) -> Ints:
    """For each row, the closest centre."""
    out = np.zeros(len(rows), np.int64)
    for r in range(len(rows)):
        best = np.inf
        for k in range(len(centres)):
            distance = 0.0
            for j in range(centres.shape[1]):
                distance += (rows[r, j] - centres[k, j]) ** 2
            if distance < best:
                best, out[r] = distance, k
    return out
