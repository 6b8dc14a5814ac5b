"""Fit SALAD+'s two networks, in PyTorch. Each loss is a smooth form of its measure."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor
from torch.nn.functional import logsigmoid

from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Ints
from salad.detectors.plus.parts import INPUTS, measure
from salad.studies.plus.corpus import GENERATED
from salad.studies.plus.lessons import Lesson
from salad.studies.plus.samples import ANCHORS, OTHERS, RankingSample

# Every number here is tuned.
#: For each kind of labels: its weight, and the cost of a false alert over that of a missed event.
COSTS = {
    "situations": (8.0, 0.35),
    "planted": (1.5, 0.0),
    "mixed": (0.6, 0.4),
    "families": (0.3, 0.3),
    "clean": (0.0005, 1.0),
    "ms_cloud": (1.0, 0.3),
    "aiops": (1.0, 0.3),
    "nab": (1.5, 0.08),
    "papers": (0.3, 0.1),
    "SMD": (0.3, 0.25),
    "Exathlon": (0.15, 0.1),
}
_TOTAL_COST = 7.0  # of all events, which sets the strength of the decay
#: How far a bag that stays wrong is given up: real labels are noisier than generated ones.
_DOUBT = dict.fromkeys(COSTS, 0.4) | dict.fromkeys(
    ("situations", "planted", "mixed", "families", "clean"), 0.15
)
_RANKING_DROPOUT = 0.2  # of the features, for a whole series at a time
_ALARM_DROPOUT, _ALARM_DECAY, _ALARM_UNITS, _BAGS = 0.12, 1.5e-4, 95, 384
_ROUNDS = 10  # times that each bag's highest candidate is found again
_CONTEXT = ("trait", "sign", "context")


class Member(torch.nn.Module):
    """One member of a network, as :mod:`salad.detectors.plus.network` evaluates it.

    With several experts, each is a weighted mean of the views' features, so that more unusual is
    never less anomalous. The series' traits raise or lower each expert.
    """

    def __init__(self, names: list[str], experts: int, hidden: int) -> None:
        super().__init__()
        self.names = sorted(names, key=lambda name: measure(name) in _CONTEXT)
        self.columns = [INPUTS.index(name) for name in self.names]
        views = sum(measure(name) not in _CONTEXT for name in names)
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
        y = member(x * (torch.rand(16, 1, x.shape[2]) > _RANKING_DROPOUT) / (1 - _RANKING_DROPOUT))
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
    taught: list[tuple[str, Lesson]], names: list[str], seed: int, steps: int
) -> dict[str, Any]:
    """Multiple-instance learning: a bag alarms if its highest candidate does.

    The loss is a generalised cross-entropy (Zhang and Sabuncu, 2018), since labels are noisy.
    """
    torch.manual_seed(seed)
    member, (kinds, lessons) = Member(names, 1, _ALARM_UNITS), zip(*taught, strict=True)
    x = torch.from_numpy(np.concatenate([each.inputs.take(member.columns, 1) for each in lessons]))
    mean, starts = x[::20].float().mean(0), np.cumsum([0, *(len(each.inputs) for each in lessons)])
    members = np.concatenate([each.members + at for each, at in zip(lessons, starts, strict=False)])
    sizes, anomalous, weights = (
        np.concatenate([getattr(each, field) for each in lessons])
        for field in ("sizes", "anomalous", "weights")
    )
    kind = np.repeat(kinds, [len(each.sizes) for each in lessons])
    cost, doubt = (
        _costs(kind, anomalous, weights),
        torch.tensor([_DOUBT[each] for each in kind.tolist()]),
    )
    sign, each_round = torch.tensor(2.0 * anomalous - 1).float(), max(steps // _ROUNDS, 1)
    leaders: list[Ints] = []
    for step, optimiser in enumerate(_steps(member, steps, 0.0)):
        if step % each_round == 0:  # bags that are near to going wrong are drawn more often
            with torch.no_grad():
                y = torch.cat([member(part.float() - mean) for part in x.split(2048)])
            best, height = _highest(y.numpy(), members, sizes)
            leaders = [*leaders[-1:], best]
            chance = cost * np.where(
                anomalous, 0.3 + expit(2 - height), np.exp(0.6 * height.clip(-8, 0))
            )
            chance /= chance.sum()
            rows = torch.tensor(np.array(leaders).T)
            weight = torch.tensor(cost / chance.clip(1e-300)).float()
            batches = torch.multinomial(torch.tensor(chance), each_round * _BAGS, True).view(
                -1, _BAGS
            )
        batch = batches[step % each_round]
        power = doubt[batch] * min(step // each_round / 2, 1) + 1e-3
        kept = (torch.rand(_BAGS, 1, len(mean)) > _ALARM_DROPOUT) / (1 - _ALARM_DROPOUT)
        right = logsigmoid(member((x[rows[batch]].float() - mean) * kept).amax(1) * sign[batch])
        decayed = (member.shares, member.traits, member.hidden.weight, member.output.weight)
        loss = (weight[batch] * (1 - torch.exp(power * right)) / power).mean()
        (loss + _ALARM_DECAY * sum(each.square().sum() for each in decayed)).backward()
        optimiser.step()
    with torch.no_grad():  # so that it takes its inputs as they are
        member.bias -= member.experts() @ mean
        member.hidden.bias -= member.hidden.weight @ mean
    return member.export()


def _costs(kind: np.ndarray, anomalous: Bools, weights: Floats) -> Floats:
    """What it costs to get each bag wrong. A kind's weight is shared among its events."""
    cost = np.zeros(len(kind))
    for name, (weight, false_alert) in COSTS.items():
        own = kind == name
        events = max(weights[own & anomalous].sum(), 1)
        cost[own] = weight / events * weights[own] * np.where(anomalous[own], 1, false_alert)
    return np.asarray(cost * _TOTAL_COST / cost[anomalous].sum())


@exact_kernel
def _highest(scores: Floats, members: Ints, sizes: Ints) -> tuple[Ints, Floats]:
    """Each bag's highest member, and its score."""
    rows, heights, start = np.zeros(len(sizes), np.int64), np.full(len(sizes), -np.inf), 0
    for bag, size in enumerate(sizes):
        for row in members[start : start + size]:
            if scores[row] > heights[bag]:
                rows[bag], heights[bag] = row, scores[row]
        start += size
    return rows, heights
