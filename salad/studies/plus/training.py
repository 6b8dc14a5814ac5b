"""Fit SALAD+'s two networks, in PyTorch. Each loss is a smooth form of its measure."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import logsigmoid

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints
from salad.detectors.plus.calibration import FEATURES
from salad.studies.plus.corpus import GENERATED
from salad.studies.plus.samples import ANCHORS, OTHERS, AlertSample, RankingSample

#: For each kind of labels: its weight, and the cost of a false alert over that of a missed event.
COSTS = {
    "ms_cloud": (1.0, 0.25),
    "aiops": (1.0, 0.3),
    "nab": (2.5, 0.07),
    "mixed": (1.0, 0.4),
    "clean": (0.002, 1.0),
    "families": (0.5, 0.3),
    "SMD": (0.15, 0.2),
    "papers": (0.2, 0.1),
}
_DROPOUT = 0.2  # of the features, for a whole series at a time
_LEANING = 0.3  # towards an alarm: on a source that it has not seen, a network is too reluctant


class Member(torch.nn.Module):
    """One member of a network, as :mod:`salad.detectors.plus.network` evaluates it.

    With several experts, each is a weighted mean of the views' features, so that more unusual is
    never less anomalous. The series' traits raise or lower each expert.
    """

    def __init__(self, names: list[str], experts: int, hidden: int) -> None:
        super().__init__()
        self.names = sorted(names, key=lambda name: name.startswith(("trait", "sign", "context")))
        self.columns = [FEATURES.index(name) for name in self.names]
        views = sum(not name.startswith(("trait", "sign", "context")) for name in names)
        self.free, parameter = experts == 1, torch.nn.Parameter
        self.shares = parameter(
            torch.full((1, views), 0.02) if self.free else 0.5 * torch.randn(experts, views)
        )
        self.gain = parameter(torch.full((experts, 1), 0.7))
        self.traits = parameter(torch.zeros(experts, len(names) - views))
        self.bias = parameter(torch.full((experts,), -3.0 * self.free))
        self.hidden, self.output = (
            torch.nn.Linear(len(names), hidden),
            torch.nn.Linear(hidden, 1, bias=False),
        )

    def experts(self) -> Tensor:
        means = (
            self.shares if self.free else torch.softmax(6 * self.shares, 1) * 2 * self.gain.exp()
        )
        return torch.cat([means, self.traits], 1)

    def forward(self, x: Tensor) -> Tensor:
        linear = x @ self.experts().T + self.bias
        return (
            torch.logsumexp(linear, -1)
            + self._output(self.output(torch.relu(self.hidden(x))))[..., 0]
        )

    def _output(self, x: Tensor) -> Tensor:
        return x if self.free else 0.5 * x

    def export(self, shift: float = 0.0) -> dict[str, Any]:
        def plain(*parts: Tensor) -> Any:
            return torch.column_stack(parts).detach().double().round(decimals=4).tolist()

        return {
            "features": self.names,
            "experts": plain(self.experts(), self.bias + shift),
            "hidden": plain(self.hidden.weight, self.hidden.bias),
            "output": plain(self._output(self.output.weight))[0],
        }


def _steps(member: Member, count: int, decay: float) -> Iterator[torch.optim.Optimizer]:
    """Adam at 0.01, falling to 0 over the second half."""
    optimiser = torch.optim.AdamW(member.parameters(), weight_decay=decay, fused=True)
    torch.set_flush_denormal(True)  # saturated sigmoids are full of them, and they are slow
    try:
        for step in range(count):
            optimiser.param_groups[0]["lr"] = 0.01 * min(1, 2 * (1 - step / count))
            optimiser.zero_grad()
            yield optimiser
    finally:
        torch.set_flush_denormal(False)


def fit_ranking(
    samples: list[tuple[str, RankingSample]], names: list[str], seed: int, steps: int
) -> dict[str, Any]:
    """Maximise a smooth average precision within each series (after Brown et al., 2020).

    A source with k series is drawn √k times as often as one with a single series.
    """
    torch.manual_seed(seed)
    rng, member = np.random.default_rng(seed), Member(names, 4, 28)
    sizes = Counter(source for source, _ in samples)
    chance = np.array([sizes[s] ** -0.5 * (0.7 if s == GENERATED else 1) for s, _ in samples])
    for optimiser in _steps(member, steps, 0.1):
        batch = [samples[i][1] for i in rng.choice(len(samples), 16, p=chance / chance.sum())]
        a, o = rng.integers(ANCHORS - 16), rng.integers(OTHERS - 150)
        rows = np.array([np.vstack([s.anchors[a : a + 16], s.others[o : o + 150]]) for s in batch])
        x = torch.from_numpy(rows.take(member.columns, 2)).float()
        weights, labels = (
            torch.tensor(np.array([(s.weights[o : o + 150], s.labels[o : o + 150]) for s in batch]))
            .float()
            .unbind(1)
        )
        weights = weights * OTHERS / 150
        y = member(x * (torch.rand(16, 1, x.shape[2]) > _DROPOUT) / (1 - _DROPOUT))
        above = torch.sigmoid(y[:, None] - y[:, :16, None])  # is each row above each anchor?
        partial = (above[..., 16:] * (weights * labels * (labels < 1))[:, None]).sum(2)
        true = above[..., :16].mean(2) + partial
        false = (above[..., 16:] * (weights * (1 - labels))[:, None]).sum(2)
        (-((true / (true + false)) ** 0.3).mean()).backward()
        optimiser.step()
    with torch.no_grad():  # an ordinary row comes out at about 0
        some = np.array([sample.others[:32] for _, sample in samples]).take(member.columns, 2)
        return member.export(-float(member(torch.from_numpy(some).float()).quantile(0.25)))


def fit_alerts(
    samples: list[tuple[str, AlertSample]], names: list[str], seed: int, steps: int
) -> dict[str, Any]:
    """Multiple-instance learning: a bag alarms if its highest row does.

    The loss is a generalised cross-entropy (Zhang and Sabuncu, 2018), since labels are noisy.
    """
    torch.manual_seed(seed)
    member, events = Member(names, 1, 15), Counter[str]()
    for kind, sample in samples:
        events[kind] += sample.events
    x = torch.from_numpy(np.concatenate([s.features.take(member.columns, 1) for _, s in samples]))
    starts = np.cumsum([0, *(len(sample.anomalous) for _, sample in samples)])
    bags = np.concatenate([s.bags + start for (_, s), start in zip(samples, starts, strict=False)])
    anomalous = np.concatenate([sample.anomalous for _, sample in samples])
    cost = np.concatenate(
        [
            COSTS[k][0] / max(events[k], 1) * np.where(s.anomalous, 1, COSTS[k][1])
            for k, s in samples
        ]
    )
    sign = torch.tensor(2.0 * anomalous - 1).float()
    leaders: list[Ints] = []
    for step, optimiser in enumerate(_steps(member, steps, 0.0)):
        if step % 60 == 0:  # find each bag's highest row again, and favour the bags that go wrong
            with torch.no_grad():
                y = torch.cat([member(part.float()) for part in x.split(2048)])
            best, height = _highest(
                (y + 0.3 * (step < 120) * torch.randn(len(y))).numpy(), bags, len(cost)
            )
            leaders = [*leaders[-2:], best]
            chance = cost * np.where(anomalous, 1, np.exp(0.6 * height.clip(-7, 0)))
            chance /= chance.sum()
            rows, weight = torch.tensor(np.array(leaders).T), torch.tensor(cost / chance).float()
            batches = torch.multinomial(torch.tensor(chance), 60 * 384, True).view(60, -1)
        batch, power = batches[step % 60], 0.4 * min(step // 60 / 2, 1) + 1e-3
        right = logsigmoid(member(x[rows[batch]].float()).amax(1) * sign[batch])
        decayed = (member.shares, member.traits, member.hidden.weight, member.output.weight)
        loss = (weight[batch] * (1 - torch.exp(power * right)) / power).mean()
        (loss + 1e-3 * sum(each.square().sum() for each in decayed)).backward()
        optimiser.step()
    return member.export(_LEANING)


@exact_kernel
def _highest(scores: Floats, bags: Ints, count: int) -> tuple[Ints, Floats]:
    rows, heights = np.zeros(count, np.int64), np.full(count, -np.inf)
    for row, bag in enumerate(bags):
        if scores[row] > heights[bag]:
            rows[bag], heights[bag] = row, scores[row]
    return rows, heights
