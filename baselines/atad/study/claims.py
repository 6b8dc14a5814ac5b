"""What the paper says in words, as tests on the medians."""

import math
from collections.abc import Iterator
from itertools import pairwise

from baselines.atad.study.outcomes import Outcomes, match
from baselines.atad.study.plan import Plan
from salad.studies.verdicts import holds


def claims(outcomes: Outcomes, targets: list[str], plan: Plan) -> list[dict[str, str]]:
    """A row for each claim, with a column for each target."""
    rows: dict[str, dict[str, str]] = {}
    for target in targets:
        for claim, margins in _margins(outcomes, target, plan):
            known = not any(map(math.isnan, margins))
            word = holds(min(margins) > 0) if known else "no result"
            rows.setdefault(claim, {"claim": claim})[target] = word
    return list(rows.values())


def _margins(outcomes: Outcomes, target: str, plan: Plan) -> Iterator[tuple[str, list[float]]]:
    """Each claim, with differences that are all positive if it holds."""

    def f1(method: str) -> float:
        return outcomes.best(target, method).f1

    def leads(method: str, *others: str) -> list[float]:
        return [f1(method) - f1(other) for other in others]

    atad = outcomes.best(target, "atad")
    yield "ATAD beats iForest, K-Sigma and S-H-ESD", leads("atad", "iforest", "ksigma", "shesd")
    yield "ATAD beats RF with as many labels", leads("atad", "rf")
    for family, times, claim in (
        ("supervised", 3, "RF needs at least 3 times the labels"),
        ("naive", 1.5, "Without transfer, active learning needs at least 1.5 times the labels"),
    ):
        needed = match(outcomes.ladder(target, family, plan.shares(family)), atad.f1)
        margin = needed.labels / atad.labels - times
        yield claim, [margin if needed.reached or margin > 0 else math.nan]
    groups = ("features_statistical", "features_order-aware")
    yield "All features beat either group", leads("features_all", *groups)
    rounds = [f"context_{plan.context}_round_{done + 1}" for done in range(plan.rounds)]
    others = (f"{way}_round_{plan.rounds}" for way in ("context_0", "random"))
    yield "UCD beats U and random", leads(rounds[-1], *others)
    yield "UCD gains in every round", [f1(b) - f1(a) for a, b in pairwise(["base", *rounds])]
    curve = [f1(f"context_{context}_round_{plan.rounds}") for context in plan.all_contexts]
    yield "F1 rises with α, then falls", [max(curve) - curve[0], max(curve) - curve[-1]]
