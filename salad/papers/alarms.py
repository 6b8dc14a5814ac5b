"""One seed's alarms, and what its controls would make of them."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from salad.core.state import Bools
from salad.data.series import Series
from salad.evaluation.controls import hit_chances
from salad.run_folder.detection import read_detection
from salad.studies.cells import Cells


class Run(NamedTuple):
    """``echoes`` are SALAD's alarms at which its error average falls."""

    series: Series
    alarms: Bools
    ready: Bools
    echoes: Bools

    @classmethod
    def of(cls, series: Series, points: pd.DataFrame) -> Self:
        alarms = points["alarm"].to_numpy()
        falls = (points["aare"].diff() < 0).to_numpy() if "aare" in points else False
        return cls(series, alarms, points["ready"].to_numpy(), alarms & falls)

    def chances(self, first: int, last: int) -> list[float]:
        """For each control, the probability of an alarm from row ``first`` to row ``last``."""
        return list(hit_chances(self.alarms, self.ready, first, last, self.series.period).values())

    def chance(self, first: int, last: int) -> float:
        return float(np.nanmax(self.chances(first, last)))


def runs_of(cells: Cells, dataset: str, detector: str) -> list[Run]:
    return [Run.of(*read_detection(each.folder)) for each in cells.finished(dataset, detector)]
