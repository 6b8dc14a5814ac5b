"""ATAD's training: a forest for each sub-domain, grown again as labels for the target come in."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from baselines.atad import active, transfer
from baselines.atad.forest import Forest, grow
from baselines.atad.model import Model
from baselines.atad.points import Points
from salad.core.errors import flag, number, whole
from salad.core.state import Bools, Floats, Ints


@dataclass(frozen=True)
class Settings:
    domains: int = 4  #: the paper's K
    coral: bool = True
    trees: int = 30
    leaf: int = 1  #: the fewest examples in a leaf
    source_points: int = 2000  #: the source is cut to this many examples
    anomaly_share: float = 0.2  #: of these, this share are anomalies
    label_weight: float = 10.0  #: a label in the target counts as this many source examples
    share_labels: bool = True  #: every forest learns from every label, not only its sub-domain's

    def __post_init__(self) -> None:
        for name in ("domains", "trees", "leaf"):
            whole(name, getattr(self, name), 1, 10_000)
        flag("coral", self.coral)
        flag("share_labels", self.share_labels)
        whole("source_points", self.source_points, 10)
        number("anomaly_share", self.anomaly_share, 0, 1)
        number("label_weight", self.label_weight)


class Learner:
    """Knows the source's labels, and of the target's only those that it is told."""

    def __init__(
        self, source: np.ndarray, anomalous: Bools, target: Points, settings: Settings, seed: int
    ) -> None:
        self.target, self.settings, self.rng = target, settings, np.random.default_rng(seed)
        self.centres = transfer.find_centres(source, settings.domains, self.rng)
        kept = transfer.subsample(
            anomalous, settings.source_points, settings.anomaly_share, self.rng
        )
        self.domains = transfer.sub_domains(
            source, anomalous, kept, target.features, self.centres, settings.coral
        )
        self.homes = np.zeros(len(target), np.int64)
        for k, domain in enumerate(self.domains):
            self.homes[domain.members] = k
        self.labelled, self.answers = np.zeros(len(target), bool), np.zeros(len(target), bool)
        self.forests: list[Forest] = []
        self.probabilities: Floats = np.zeros(len(target))
        self.importance: Floats = np.zeros(source.shape[1])

    @property
    def model(self) -> Model:
        return Model(self.centres, self.forests)

    def copy(self) -> Self:
        """A learner that goes on from here by itself."""
        twin = copy.copy(self)
        for name in ("rng", "labelled", "answers", "probabilities"):
            setattr(twin, name, copy.deepcopy(getattr(self, name)))
        return twin

    def tell(self, points: Ints, anomalous: Bools) -> None:
        self.labelled[points], self.answers[points] = True, anomalous

    def train(self) -> None:
        """Grow every forest from its source examples and labels, and judge the target."""
        settings, features = self.settings, self.target.features
        self.forests, self.importance = [], np.zeros(features.shape[1])
        for domain in self.domains:
            told = np.flatnonzero(self.labelled)
            if not settings.share_labels:
                told = np.intersect1d(told, domain.members)
            forest, importance = grow(
                np.vstack([domain.examples, features[told]]),
                np.r_[domain.anomalous, self.answers[told]],
                np.repeat([1.0, settings.label_weight], [len(domain.examples), len(told)]),
                settings.trees,
                settings.leaf,
                int(self.rng.integers(2**31)),
            )
            self.forests.append(forest)
            self.importance += importance / len(self.domains)
            self.probabilities[domain.members] = forest.probabilities(features[domain.members])

    def ask(self, count: int, context: int, barred: Bools | None = None) -> Ints:
        """The points most worth labelling, other than the labelled and the ``barred``."""
        asked = self.labelled if barred is None else self.labelled | barred
        order = active.by_uncertainty(self.probabilities, self.rng)
        return active.choose(order, self.target, self.homes, asked, count, context)
