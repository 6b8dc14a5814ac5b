"""Every cell's lines in one table, and the paper's way of choosing among settings."""

import math
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from salad.papers.atad.record import IMPORTANCE, TRIALS
from salad.run_folder.result import Result
from salad.studies.verdicts import spread


class Outcome(NamedTuple):
    """One method at one setting, over the seeds. With no result the figures are NaN."""

    setting: str = ""
    scores: tuple[float, ...] = ()
    f1: float = math.nan
    precision: float = math.nan
    recall: float = math.nan
    labels: float = math.nan

    @property
    def text(self) -> str:
        return spread(self.scores)


class Outcomes:
    def __init__(self, results: list[Result], label_set: str) -> None:
        self.results, self.label_set = [result for result in results if result.ok], label_set
        tables = (pd.read_csv(r.folder / TRIALS).assign(**r.labels) for r in self.results)
        self.lines = pd.concat(tables, ignore_index=True).fillna({"setting": ""})

    def best(
        self, target: str, method: str, label_set: str | None = None, setting: str | None = None
    ) -> Outcome:
        """The setting with the highest median F1. All seeds share it."""
        lines = self.lines
        lines = lines[(lines["target"] == target) & (lines["method"] == method)]
        lines = lines[lines["label_set"] == (label_set or self.label_set)]
        lines = lines if setting is None else lines[lines["setting"] == setting]
        if lines.empty:
            return Outcome()
        chosen = str(lines.groupby("setting", sort=False)["f1"].median().idxmax())
        lines = lines[lines["setting"] == chosen]
        f1, precision, recall, labels = lines[["f1", "precision", "recall", "labels"]].median()
        return Outcome(chosen, tuple(lines["f1"]), f1, precision, recall, round(labels))

    def ladder(self, target: str, family: str, shares: list[float]) -> list[Outcome]:
        """One method at growing numbers of labels."""
        steps = (self.best(target, f"{family}_{share:g}") for share in sorted(shares))
        return [step for step in steps if step.scores]

    def top_features(self, target: str, count: int = 10) -> list[str]:
        """By mean decrease in impurity, summed over the seeds and a metric's three windows."""
        own = (r for r in self.results if r.labels["target"] == target and IMPORTANCE in r.stored)
        if not (tables := [pd.read_csv(result.folder / IMPORTANCE) for result in own]):
            return []
        table = pd.concat(tables)
        totals = table.groupby(table["feature"].str.split(" ").str[0].to_numpy())["importance"]
        return list(totals.sum().nlargest(count).index)


class Match(NamedTuple):
    step: Outcome  #: the first that reaches the F1, or else the last
    labels: float  #: interpolated from the step before; a lower bound if the F1 is not reached
    reached: bool


def match(ladder: list[Outcome], f1: float) -> Match:
    """How many labels a method needs for ``f1``.

    >>> match([Outcome(f1=0.25, labels=100), Outcome(f1=0.75, labels=300)], 0.5)[1:]
    (200.0, True)
    """
    if not ladder or math.isnan(f1):
        return Match(Outcome(), math.nan, False)
    for before, step in pairwise([ladder[0], *ladder]):
        if step.f1 >= f1:
            share = 0.0 if step is before else (f1 - before.f1) / (step.f1 - before.f1)
            return Match(step, before.labels + share * (step.labels - before.labels), True)
    return Match(ladder[-1], ladder[-1].labels, False)
