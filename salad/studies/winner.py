"""Whom a report may name as its winner. ``salad.evaluation.standing`` has the rule."""

from collections.abc import Callable, Collection, Mapping

import pandas as pd

from salad import paths
from salad.config import Config
from salad.evaluation.accuracy import TITLES, perfect, with_controls
from salad.evaluation.standing import Standing, standing
from salad.studies.cells import Cells
from salad.studies.entries import DetectorEntry

#: These ignore the data, so they never win.
CONTROL_DETECTORS = ("never", "random")
#: The columns that give each detector's standing.
CLEAR, TUNED = "clear of its controls", "tuned on these"
_MOST_OWN = 3
_STAND_INS = {"paper": "paper_f1", "nab": "nab_standard", "top1": "top1", "hit": "hit_rate"}


def judged_by(metric: str) -> tuple[str, str]:
    """A key's prefix, and its metric or else the nearest one that has controls.

    >>> judged_by("treated_vus_pr"), judged_by("paper_recall"), judged_by("delay_mean_rows")
    (('treated_', 'vus_pr'), ('', 'paper_f1'), ('', 'alert_f1'))
    """
    prefix = next((p for p in ("treated_", "untreated_") if metric.startswith(p)), "")
    plain = metric.removeprefix(prefix)
    return prefix, plain if plain in TITLES else _STAND_INS.get(plain.split("_")[0], "alert_f1")


def standings(cells: Cells, metric: str, groups: Mapping[str, str]) -> dict[str, Standing]:
    """Of each detector, on the series in ``groups``, which gives those that overlap one name.

    A cell that did not finish counts as 0. A series on which none has a figure takes no part.
    """
    prefix, plain = judged_by(metric)
    tables = [cells.table(prefix + key).loc[list(groups)] for key in with_controls(plain)]
    scored = tables[0].dropna(how="all").index
    figures, names = [t.loc[scored].fillna(0) for t in tables], [groups[label] for label in scored]
    columns = {d: [table[d].to_numpy() for table in figures] for d in cells.detectors}
    return {
        d: standing(own, control, luck, names, perfect(plain))
        for d, (own, control, luck) in columns.items()
    }


def named(detectors: list[DetectorEntry], names: Collection[str]) -> list[str]:
    """The labels of the entries that are one of these detectors."""
    return [entry.label for entry in detectors if entry.name in names]


def users_own(detectors: list[DetectorEntry]) -> list[str]:
    """The labels of the first few entries whose files are the user's. A conclusion ranks those."""
    files = paths.yaml_files("conf/detector")
    own = [name for name, file in files.items() if not file.is_relative_to(paths.ROOT / "conf")]
    return named(detectors, own)[:_MOST_OWN]


def row_names(ranking: pd.DataFrame) -> list[str]:
    """The detectors of a ranking, as a figure names them."""
    tuned = ranking.get(TUNED, [False] * len(ranking))
    return [name + ", tuned" * own for name, own in zip(ranking["detector"], tuned, strict=True)]


class Contest:
    """The first detector by ``figures`` that is clear of its controls is the ``winner``.

    Args:
        figures: What the report ranks by, best first.
        fitted: For each detector that was fitted on these series, what to say in its place. Its
            figure here is a tuned one, and so takes no part.
    """

    def __init__(
        self,
        figures: pd.Series,
        standings: dict[str, Standing],
        detectors: list[DetectorEntry],
        fitted: Config | None = None,
    ) -> None:
        self.standings, self.tuned = standings, named(detectors, fitted or ())
        names = {entry.name for entry in detectors}
        self._instead = [text for name, text in (fitted or {}).items() if name in names]
        self.figures = figures.drop(self.tuned, errors="ignore").dropna()
        self._controls = named(detectors, CONTROL_DETECTORS)
        self.winner: str | None = next(filter(self.is_clear, self.figures.index), None)

    def is_clear(self, detector: str) -> bool:
        return self.standings[detector].clear and detector not in self._controls

    def columns(self, labels: Collection[str]) -> dict[str, list[bool]]:
        """What a ranking of these detectors shows of their standing."""
        tuned = {TUNED: [d in self.tuned for d in labels]} if self.tuned else {}
        return {CLEAR: [self.is_clear(d) for d in labels]} | tuned

    def conclusion(self, opening: str, claim: Callable[[str], str], digits: int = 3) -> str:
        """``opening`` begins the sentence, and ``claim`` ends it if there is a winner."""
        if self.figures.empty:
            return " ".join(self._instead) or f"{opening}, no detector has a figure."
        opening += ", and leaving the tuned detectors aside" * bool(self.tuned)
        first, doubt = self.figures.index[0], self._doubt(digits)
        if self.winner is None:
            found = f"{opening}, no detector is clear of its controls, so none wins. {doubt}"
        else:
            control = self.standings[self.winner].control
            found = f"{opening}, {claim(self.winner)}. "
            found += f"The best control of {self.winner} has {control:.{digits}f}"
            found += "; a control knows nothing of the anomalies."
            if self.winner != first:
                found += f" Only detectors that are clear of their controls count. {doubt}"
        return "\n\n".join(filter(None, [" ".join(self._instead).strip(), found]))

    def _doubt(self, digits: int) -> str:
        first = self.figures.index[0]
        own, text = self.standings[first], f"{first} has {self.figures[first]:.{digits}f}"
        if first in self._controls:
            return f"{text}, and is itself a control."
        if own.leads:
            return f"{text}, but luck could explain its lead over its controls."
        return f"{text}, but is no better than its controls."
