"""One detector's NAB scores over many series, also with the episodes' calm chosen on other series.

NAB credits one alarm in a window and charges for each one outside, so a long calm can matter more
than the detector. Every detector therefore gets the same choice of it.
"""

from typing import NamedTuple

import numpy as np

from salad.alerts import untreated
from salad.core.detector import Verdicts
from salad.core.state import Floats, Ints
from salad.data.series import Series
from salad.evaluation import controls, nab
from salad.evaluation.standing import Standing, standing
from salad.run_folder.tables import scored_rows
from salad.studies.scoring import versions

PROFILES = {"standard": "standard", "low FP": "reward_low_FP_rate", "low FN": "reward_low_FN_rate"}
LEFT_OUT = "calm left out"


class Scores(NamedTuple):
    figures: dict[str, float]  #: by the name of their column
    standing: Standing  #: with the calm left out
    calms: list[int]  #: those that were chosen for the standard profile


def chosen_elsewhere(scores: Floats, folds: list[str]) -> Ints:
    """For each series, a row of ``scores``, the column that does best outside its fold.

    Of equal columns it takes the first, as it does where there is no other fold.

    >>> chosen_elsewhere(np.array([[0, 9.0], [2, 0], [1, 0]]), ["a", "b", "b"]).tolist()
    [0, 1, 1]
    """
    names = np.array(folds)
    return np.array([scores[names != fold].sum(axis=0).argmax() for fold in folds])


class Corpus:
    """Series that are scored together.

    Args:
        folds: For each series, the part that is left out with it.
        groups: For each series, a name that it shares with those that overlap it.
        calms: The choice, with the default first.
    """

    def __init__(
        self, series: dict[str, Series], folds: list[str], groups: list[str], calms: list[int]
    ) -> None:
        self.series, self.folds, self.groups, self.calms = series, folds, groups, calms
        parts = [each.scored_part() for each in series.values()]
        self._lengths = [len(each) for each in parts]
        labels = (each.events if each.windows is None else each.windows for each in parts)
        self._windows = [
            nab.checked(np.empty((0, 2), np.int64) if spans is None else spans, length)
            for spans, length in zip(labels, self._lengths, strict=True)
        ]
        silence = np.empty((1, 0), np.int64)
        pairs = zip(self._windows, self._lengths, strict=True)
        self._count = sum(nab.gains(silence, *pair, "standard")[1] for pair in pairs)

    def score(self, files: list[Verdicts]) -> Scores:
        """From one run on each series."""
        treated = [
            [
                versions(own, each.values, calm)["treated"].alarm[each.scored_from :]
                for calm in self.calms
            ]
            for own, each in zip(files, self.series.values(), strict=True)
        ]
        files = [scored_rows(*pair)[0] for pair in zip(files, self.series.values(), strict=True)]
        raw = [untreated(own) for own in files]
        figures, series = {}, range(len(files))
        for name, profile in PROFILES.items():
            shares = self._table(treated, profile)
            chosen = chosen_elsewhere(shares, self.folds)
            figures[f"{LEFT_OUT}: {name}"] = shares[series, chosen].mean()
            figures[f"treated: {name}"] = shares[:, 0].mean()
            for kind, each in (("untreated", raw), ("own", files)):
                figures[f"{kind}: {name}"] = self._table([[v.alarm] for v in each], profile).mean()
            best = nab.best_threshold([v.score for v in raw], self._windows, profile)
            figures[f"optimised: {name}"] = best[1]
        shares = self._table(treated, "standard")
        chosen = chosen_elsewhere(shares, self.folds)
        figures |= {f"calm {c}": s for c, s in zip(self.calms, shares.mean(axis=0), strict=True)}
        placed = [self._controls(i, treated[i][chosen[i]], files[i]) for i in series]
        means, lucks = np.transpose(placed, (2, 1, 0))
        strongest = means.mean(axis=1).argmax()
        own = shares[series, chosen]
        stands = standing(own, means[strongest], lucks.max(axis=0), self.groups, perfect=100)
        chance = np.mean([self._controls(i, treated[i][0], files[i])[0][0] for i in series])
        figures |= {"best control": stands.control, "chance": chance}
        ordered = {name: float(figures[name]) for name in sorted(figures, key=_place)}
        return Scores(ordered, stands, sorted({self.calms[index] for index in chosen}))

    def _shares(self, index: int, lines: Ints, profile: str = "standard") -> Floats:
        """One series' part for each line of alarms. The mean over series is the corpus' score."""
        gains, _ = nab.gains(lines, self._windows[index], self._lengths[index], profile)
        return gains * nab.scaled(len(self.series), self._count, profile)

    def _table(self, alarms: list[list[np.ndarray]], profile: str) -> Floats:
        """The shares, with a row per series and a column for each version of its alarms."""
        return np.array(
            [
                [self._shares(index, np.flatnonzero(each)[None], profile)[0] for each in own]
                for index, own in enumerate(alarms)
            ]
        )

    def _controls(self, index: int, alarms: np.ndarray, own: Verdicts) -> list[tuple[float, float]]:
        """Each control's mean share, and a lucky one. Chance comes first."""
        period = list(self.series.values())[index].period
        placed = controls.placements(alarms, own.ready, self._windows[index], period)
        shares = (self._shares(index, lines) for lines in controls.complete(placed).values())
        return [(each.mean(), controls.luck(each)) for each in shares]


def _place(column: str) -> int:
    order = (LEFT_OUT, "best control", "treated", "untreated", "own", "chance", "optimised", "")
    return next(place for place, start in enumerate(order) if column.startswith(start))
