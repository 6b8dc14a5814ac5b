"""The situations of the study, each with the labels that the report groups it by."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from salad.data.generated.planting import outages
from salad.data.generated.situations import Situation, applies, is_pair, situation, step_and_age
from salad.studies.entries import DatasetEntry

SYSTEM = "system"  #: the kind of a generated case with channels


class Case(NamedTuple):
    situation: Situation
    kind: str  #: of metric; or the name of a real series
    incident: str
    history: str
    seed: int
    #: Whether it has an earlier event, and the study also has the same incident alone.
    paired: bool
    real: bool = False
    step: str = ""
    age: str = ""


def generated_cases(
    kinds: list[str], incidents: list[str], histories: list[str], seeds: list[int]
) -> Iterator[Case]:
    """Every combination that makes sense."""
    for kind, seed, incident in product(kinds, seeds, incidents):
        fitting = (history for history in histories if applies(kind, incident, history))
        drawn = {history: situation(kind, incident, history, seed) for history in fitting}
        alone = drawn.get("clean") if incident != "none" else None
        for history, each in drawn.items():
            paired = alone is not None and each is not alone and is_pair(alone, each)
            step, age = step_and_age(each.series)
            yield Case(each, kind, incident, history, seed, paired, step=step, age=age)


def real_cases(datasets: list[DatasetEntry], seeds: list[int]) -> Iterator[Case]:
    """For each series or channel, and each seed: one outage in all its histories, if one fits."""
    for entry in datasets:
        if (whole := entry.series) is None:
            continue
        channels = {f"{entry.label} {name}": whole.channel(name) for name in whole.channels or ()}
        for (label, series), seed in product((channels or {entry.label: whole}).items(), seeds):
            for history, each in outages(series, seed).items():
                yield Case(each, label, "outage", history, seed, history != "clean", real=True)
