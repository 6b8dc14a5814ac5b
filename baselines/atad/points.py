"""The points of several series, as one table of features."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from baselines.atad.features.cache import cached_features
from salad.core.state import Bools, Ints
from salad.data.series import Series
from salad.evaluation.fscores import span_mask


@dataclass
class Points:
    """In order of series and row. Points in warm-up or with no value have no features: no entry."""

    features: np.ndarray
    series: Ints  #: the position of each point's series in the list
    rows: Ints  #: its row in that series

    @classmethod
    def of(cls, series: Sequence[Series]) -> Self:
        tables = [cached_features(each) for each in series]
        rows = [np.flatnonzero(~np.isnan(table[:, 0])) for table in tables]
        return cls(
            np.concatenate([table[kept] for table, kept in zip(tables, rows, strict=True)]),
            np.repeat(np.arange(len(series)), list(map(len, rows))),
            np.concatenate(rows),
        )

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, which: Bools | Ints) -> Self:
        return type(self)(self.features[which], self.series[which], self.rows[which])

    def columns(self, columns: list[int]) -> Self:
        return type(self)(np.ascontiguousarray(self.features[:, columns]), self.series, self.rows)

    def pick(self, per_series: Sequence[np.ndarray]) -> np.ndarray:
        """These points' entries, from one array for each series."""
        starts = np.cumsum([0, *map(len, per_series)])
        return np.concatenate(per_series)[starts[self.series] + self.rows]

    def truth(self, series: Sequence[Series]) -> Bools:
        """Whether each point lies in one of its series' events."""
        empty = np.zeros((0, 2), np.int64)
        return self.pick(
            [span_mask(empty if s.events is None else s.events, len(s)) for s in series]
        )
