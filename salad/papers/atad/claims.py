"""What the paper says in words, each as a test with its control."""

from collections.abc import Iterator
from itertools import pairwise

from salad.papers.atad.outcomes import Outcome, Outcomes, match
from salad.papers.atad.plan import Plan
from salad.studies.verdicts import NO_RESULT, beats, holds

FIXED_K = "features_all"  #: ATAD with only its threshold to choose, like every other forest
_UNSUPERVISED = {"iForest": "iforest", "K-Sigma": "ksigma", "S-H-ESD": "shesd"}
_COLUMNS = ("claim", "target", "we measure", "control", "verdict")
Named = dict[str, Outcome]
Finding = tuple[str, str, str]  #: what we measure, the control, and the verdict


def claims(outcomes: Outcomes, targets: list[str], plan: Plan) -> list[dict[str, str]]:
    """A row for each claim and target."""
    rows: dict[str, list[tuple[str, ...]]] = {}
    for target in targets:
        for claim, finding in _findings(outcomes, target, plan):
            rows.setdefault(claim, []).append((claim, target, *finding))
    return [dict(zip(_COLUMNS, row, strict=True)) for each in rows.values() for row in each]


def leads(own: Named, rivals: Named, control: Named) -> Finding:
    """Whether the one method in ``own`` beats its rivals, and its control too."""
    if not all(each.scores for each in (own | rivals | control).values()):
        return "", "", NO_RESULT
    (ours,) = own.values()
    ahead, clear = (
        all(beats(ours.scores, each.scores) for each in others.values())
        for others in (rivals, control)
    )
    return _figures(own | rivals), _figures(control), holds(ahead, control_passes=not clear)


def saves_labels(ladder: list[Outcome], ours: Outcome, copied: Outcome, times: float) -> Finding:
    """Whether a method needs ``times`` the labels to match ours, but not to match copied labels."""
    needed, control = match(ladder, ours.f1), match(ladder, copied.f1)
    ratio, lucky = needed.labels / ours.labels, control.labels / copied.labels
    if not (needed.reached or ratio >= times):
        return "", "", NO_RESULT
    texts = [
        f"{'' if found.reached else 'over '}{value:.1f} times"
        for found, value in ((needed, ratio), (control, lucky))
    ]
    return texts[0], f"nearest label {texts[1]}", holds(ratio >= times, lucky >= ratio)


def gains(rounds: list[Outcome], random: Outcome) -> Finding:
    """Whether each round beats the one before, and the last beats as many random questions."""
    if not all(each.scores for each in (*rounds, random)):
        return "", "", NO_RESULT
    rises = all(beats(after.scores, before.scores) for before, after in pairwise(rounds))
    word = holds(rises, control_passes=not beats(rounds[-1].scores, random.scores))
    return ", ".join(f"{each.f1:.3f}" for each in rounds), _figures({"random": random}), word


def _findings(outcomes: Outcomes, target: str, plan: Plan) -> Iterator[tuple[str, Finding]]:
    def named(methods: dict[str, str]) -> Named:
        return {name: outcomes.best(target, method) for name, method in methods.items()}

    atad, copied = named({"ATAD": FIXED_K}), named({"nearest label": "nearest_label"})
    unseen, always = named({"ATAD": "unseen_atad"}), named({"always alarm": "always"})
    claim = "ATAD beats iForest, K-Sigma and S-H-ESD"
    yield claim, leads(atad, named(_UNSUPERVISED), copied)
    yield f"{claim} on series never queried", leads(unseen, named(_UNSUPERVISED), always)
    claim = "ATAD beats RF with as many labels"
    yield claim, leads(atad, named({"RF": "rf"}), copied)
    yield f"{claim} on series never queried", leads(unseen, named({"RF": "unseen_rf"}), always)
    for family, times, claim in (
        ("supervised", 3, "RF needs at least 3 times the labels"),
        ("naive", 1.5, "Without transfer, active learning needs at least 1.5 times the labels"),
    ):
        ladder = outcomes.ladder(target, family, plan.shares(family))
        yield claim, saves_labels(ladder, atad["ATAD"], copied["nearest label"], times)
    groups = named({group: f"features_{group}" for group in ("statistical", "order-aware")})
    yield "All features beat either group", leads(named({"all": FIXED_K}), groups, always)

    last = f"round_{plan.rounds}"
    random, ucd = named({"random": f"random_{last}"}), f"context_{plan.context}"
    plain = named({"U": f"context_0_{last}"})
    yield "UCD beats U and random", leads(named({"UCD": f"{ucd}_{last}"}), plain | random, random)
    rounds = ["base", *(f"{ucd}_round_{done + 1}" for done in range(plan.rounds))]
    steps = [outcomes.best(target, method) for method in rounds]
    yield "UCD gains in every round", gains(steps, random["random"])
    curve = named({f"α={context}": f"context_{context}_{last}" for context in plan.all_contexts})
    peak = max(curve, key=lambda name: curve[name].f1)
    ends = {name: curve[name] for name in ([*curve][0], [*curve][-1])}
    yield "F1 rises with α, then falls", leads({peak: curve[peak]}, ends, random)


def _figures(named: Named) -> str:
    return ", ".join(f"{name} {each.f1:.3f}" for name, each in named.items())
