"""The study's cells. Each runs one group of methods on one target with one seed."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from baselines.atad import active
from baselines.atad.features.names import GROUPS, NAMES
from baselines.atad.forest import grow
from baselines.atad.learner import Learner, Settings
from baselines.atad.points import Points
from salad.core.errors import SaladError, choice
from salad.core.state import Bools, Floats, Ints
from salad.data.series import Series
from salad.evaluation.fscores import Counts
from salad.papers.atad.domain import Labelled, relabel
from salad.papers.atad.plan import Plan
from salad.papers.atad.record import IMPORTANCE, line, save

PARTS = ("comparison", "features", "effort", "queries", "unseen", "other_labels")


def run_part(
    folder: Path,
    part: str,
    source: list[Series],
    target: list[Series],
    labels: str,
    plan: Plan,
    settings: Settings,
    seed: int,
) -> dict[str, float]:
    sides = (Labelled.of([relabel(each, labels) for each in side]) for side in (source, target))
    trial = Trial(next(sides), next(sides), plan, settings, seed)
    getattr(trial, choice("part", part, PARTS))()
    if trial.importance is not None:
        table = pd.DataFrame({"feature": NAMES, "importance": trial.importance})
        table.to_csv(folder / IMPORTANCE, index=False)
    return save(folder, trial.lines)


class Trial:
    """Has one public method for each of ``PARTS``. The true labels stand in for a user."""

    def __init__(
        self, source: Labelled, target: Labelled, plan: Plan, settings: Settings, seed: int
    ) -> None:
        self.source, self.target, self.plan = source, target, plan
        self.settings, self.seed, self.rng = settings, seed, np.random.default_rng(seed)
        self.lines: list[dict[str, Any]] = []
        self.importance: Floats | None = None

    def comparison(self) -> None:
        """Tables 5 and 8."""
        for domains in dict.fromkeys([self.settings.domains, *self.plan.domains]):
            learner = self._atad(self.target, replace(self.settings, domains=domains))
            self._record("atad", learner.probabilities, learner.labelled, f"K={domains} ")
            if domains == self.settings.domains:
                self._record("features_all", learner.probabilities, learner.labelled)
                self.importance = learner.importance
        learner = self._atad(self.target, replace(self.settings, share_labels=False))
        self._record("atad_unshared", learner.probabilities, learner.labelled)
        self._controls()

    def other_labels(self) -> None:
        learner = self._atad(self.target, self.settings)
        self._record("atad", learner.probabilities, learner.labelled)
        self._controls()

    def features(self) -> None:
        """Table 7."""
        for group in ("statistical", "order-aware"):
            learner = self._atad(self.target, self.settings, GROUPS[group])
            self._record(f"features_{group}", learner.probabilities, learner.labelled)

    def effort(self) -> None:
        """Tables 6 and 9: other ways to spend labels."""
        for share in self.plan.supervised_shares:
            self._supervised(f"supervised_{share:g}", share)
        points, nowhere = self.target.points, np.zeros(len(self.target.points), np.int64)
        for share in self.plan.naive_starts:
            queried = self._stratified(self.target.budget(share))
            for count in self._round_sizes(self.target):
                order = active.by_uncertainty(self._forest(self.target, queried, points), self.rng)
                chosen = active.choose(order, points, nowhere, queried, count, self.plan.context)
                queried[chosen] = True
            self._record(f"naive_{share:g}", self._forest(self.target, queried, points), queried)

    def queries(self) -> None:
        """Table 10 and Figure 5: one forest on the source as it is, and three ways to ask."""
        base = self._learner(self.target.points, replace(self.settings, domains=1, coral=False))
        base.train()
        self._record("base", base.probabilities, base.labelled)
        for context in (*self.plan.all_contexts, None):
            learner, size = base.copy(), self.plan.round_size
            for done in range(1, self.plan.rounds + 1):
                if context is None:
                    chosen = self.rng.permutation(np.flatnonzero(~learner.labelled))[:size]
                else:
                    chosen = learner.ask(size, context)
                learner.tell(chosen, self.target.truth[chosen])
                learner.train()
                name = "random" if context is None else f"context_{context}"
                self._record(f"{name}_round_{done}", learner.probabilities, learner.labelled)

    def unseen(self) -> None:
        """Label half of the series and test on the others, then the other way round."""
        series, thresholds = self.target.series, self.plan.thresholds
        if len(series) < 2:
            raise SaladError("a test on series that were never queried needs two series")
        order = self.rng.permutation(len(series))
        halves = [Labelled.of([series[i] for i in order[start::2]]) for start in (0, 1)]
        totals: dict[tuple[str, float], np.ndarray] = defaultdict(lambda: np.zeros(3, int))
        for asked, held in (halves, halves[::-1]):
            learner = self._learner(asked.points, self.settings)
            learner.train()
            found = {"unseen_transfer": learner.model.probabilities(held.points.features)}
            self._rounds(learner, asked)
            found["unseen_atad"] = learner.model.probabilities(held.points.features)
            queried = self._at_random(asked, self.plan.label_share)
            found["unseen_rf"] = self._forest(asked, queried, held.points)
            for method, probabilities in found.items():
                for level, counts in held.at_thresholds(probabilities, thresholds).items():
                    totals[method, level] += counts
        for (method, level), total in totals.items():
            self.lines.append(line(method, f"p>{level:g}", Counts(*total.tolist())))

    def _controls(self) -> None:
        """What as many random labels give to a plain forest, and to no model at all."""
        queried = self._supervised("rf", self.plan.label_share)
        counts = self.target.counts(self.target.nearest_label(queried), queried)
        self.lines.append(line("nearest_label", "", counts, int(queried.sum())))

    def _learner(
        self, target: Points, settings: Settings, columns: list[int] | None = None
    ) -> Learner:
        source = self.source.points
        if columns:
            source, target = source.columns(columns), target.columns(columns)
        return Learner(source.features, self.source.truth, target, settings, self.seed)

    def _atad(
        self, target: Labelled, settings: Settings, columns: list[int] | None = None
    ) -> Learner:
        learner = self._learner(target.points, settings, columns)
        learner.train()
        self._rounds(learner, target)
        return learner

    def _rounds(self, learner: Learner, target: Labelled) -> None:
        for count in self._round_sizes(target):
            chosen = learner.ask(count, self.plan.context)
            learner.tell(chosen, target.truth[chosen])
            learner.train()

    def _round_sizes(self, target: Labelled) -> list[int]:
        budget, rounds = target.budget(self.plan.label_share), self.plan.rounds
        return [(budget + done) // rounds for done in range(rounds)]

    def _supervised(self, method: str, share: float) -> Bools:
        queried = self._at_random(self.target, share)
        self._record(method, self._forest(self.target, queried, self.target.points), queried)
        return queried

    def _forest(self, teacher: Labelled, queried: Bools, judged: Points) -> Floats:
        """A plain random forest on the queried points alone."""
        rows, truth, settings = teacher.points.features, teacher.truth, self.settings
        weights, seed = np.ones(queried.sum()), int(self.rng.integers(2**31))
        forest, _ = grow(
            rows[queried], truth[queried], weights, settings.trees, settings.leaf, seed
        )
        return forest.probabilities(judged.features)

    def _at_random(self, target: Labelled, share: float) -> Bools:
        return self.rng.permutation(len(target.points)) < target.budget(share)

    def _stratified(self, count: int) -> Bools:
        """Random points with the target's own share of anomalies, and at least one."""
        truth = self.target.truth
        rare: Ints = self.rng.permutation(np.flatnonzero(truth))
        rare = rare[: max(round(count * truth.mean()), 1)]
        common = self.rng.permutation(np.flatnonzero(~truth))[: count - len(rare)]
        return np.isin(np.arange(len(truth)), np.r_[rare, common])

    def _record(self, method: str, probabilities: Floats, queried: Bools, prefix: str = "") -> None:
        found = self.target.at_thresholds(probabilities, self.plan.thresholds, queried)
        for level, counts in found.items():
            self.lines.append(line(method, f"{prefix}p>{level:g}", counts, int(queried.sum())))
