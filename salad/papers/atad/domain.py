"""A source and a target with their labels, and how a method is scored on the target."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from baselines.atad.points import Points
from salad.core.state import Bools, Floats
from salad.data.series import Series
from salad.evaluation.fscores import Counts, span_mask

LABEL_SETS = {
    "windows": "every point in one of NAB's windows",
    "tails": "each window from its first labelled point on: our own cut of NAB's labels",
    "points": "only NAB's labelled points",
}


def relabel(series: Series, labels: str) -> Series:
    """From a NAB series whose events are its labelled points. Others keep their own labels."""
    if series.windows is None or series.events is None or labels == "points":
        return series
    spans = series.windows.copy()
    if labels == "tails":
        marked = span_mask(series.events, len(series))
        for span in spans:
            span[0] += marked[span[0] : span[1] + 1].argmax()
    return dataclasses.replace(series, events=spans)


def anomaly_count(series: list[Series]) -> int:
    return sum(int(span_mask(s.events, len(s)).sum()) for s in series if s.events is not None)


@dataclass
class Labelled:
    """Some series as points with their true labels."""

    series: list[Series]
    points: Points
    truth: Bools

    @classmethod
    def of(cls, series: list[Series]) -> "Labelled":
        points = Points.of(series)
        return cls(series, points, points.truth(series))

    def budget(self, share: float) -> int:
        """A share of all rows, warm-up included, as a number of labels."""
        return min(max(round(share * sum(map(len, self.series))), 1), len(self.points) // 2)

    def counts(self, alarms: Bools, queried: Bools | None = None) -> Counts:
        """Point by point, without the queried points. An anomaly in the warm-up is a miss."""
        tested = slice(None) if queried is None else ~queried
        alarms, truth = alarms[tested], self.truth[tested]
        unseen = anomaly_count(self.series) - int(self.truth.sum())
        hits = int((alarms & truth).sum())
        return Counts(hits, int(alarms.sum()) - hits, int(truth.sum()) - hits + unseen)

    def at_thresholds(
        self, probabilities: Floats, thresholds: list[float], queried: Bools | None = None
    ) -> dict[float, Counts]:
        return {level: self.counts(probabilities > level, queried) for level in thresholds}

    def nearest_label(self, queried: Bools) -> Bools:
        """A control with no features: each point copies the closest label in its series."""
        alarms = np.zeros(len(queried), bool)
        for index in np.unique(self.points.series[queried]):
            own = self.points.series == index
            rows, known = self.points.rows, own & queried
            alarms[own] = np.interp(rows[own], rows[known], self.truth[known]) > 0.5
        return alarms
