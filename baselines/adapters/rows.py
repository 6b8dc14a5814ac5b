"""A streaming adapter on channels: the model's sample is the last ``lags`` rows."""

from collections.abc import Iterable

import numpy as np

from baselines.adapters.base import Adapter
from baselines.pipeline import FEWEST
from baselines.rows.knn import Knn
from baselines.rows.scales import by_name
from salad.core.detector import Verdict
from salad.core.joint import JointDetector
from salad.core.state import Floats


class RowAdapter(JointDetector):
    """Gives the model the channels in the order of their names, and holds a missing cell's value.

    A model says nothing of channels, so their scores are those of ``knn``.
    """

    unsavable = Adapter.unsavable

    def __init__(self, channels: Iterable[str], adapter: Adapter) -> None:
        super().__init__(channels)
        self.adapter, self.order = adapter, by_name(self.channels)
        self.warmup, self.warmup_hint = adapter.warmup, adapter.warmup_hint
        self.held = np.full(len(self.channels), np.nan)
        self.knn = Knn(self.channels, training=FEWEST)

    def _step(self, row: Floats) -> Verdict:  # type: ignore[override]
        np.copyto(self.held, row, where=~np.isnan(row))
        verdict = self.adapter.judge(self.held[self.order])
        self.adapter.ready, self.retrains = verdict.ready, self.adapter.retrains
        own = self.knn.run(row[None])[2][0]
        if not verdict.ready:
            return verdict
        return verdict._replace(traces=self.channels.traces(own, **verdict.traces))
