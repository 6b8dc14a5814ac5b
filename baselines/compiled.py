"""The base of the detectors whose whole step is one kernel, and so run at its speed in a batch."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from salad.core.detector import WARMING_UP, Detector, Verdict, Verdicts, read_points
from salad.core.state import Floats

LARGEST = 1e100  #: values are clipped here, so that sums of squares stay finite
LEAST_SPREAD = 1e-12  #: as a share of the value: rounding is no anomaly, and scores stay finite


class CompiledDetector(Detector):
    """Alarms where the score is above the threshold. A subclass writes ``_judge``.

    ``update`` and ``update_many`` call the same kernel, so their verdicts are the same to the bit.
    Missing values are left out, and timestamps are not read.
    """

    #: The names of the columns that ``_judge`` writes after the score.
    traces: ClassVar[tuple[str, ...]] = ("threshold",)
    count = 0  #: values seen so far

    @abstractmethod
    def _judge(self, values: Floats, out: Floats) -> None:
        """Take in the finite values that follow the first ``count``; fill one row for each."""

    def _step(self, value: float) -> Verdict:
        score, *traces = self._run(np.array([max(-LARGEST, min(value, LARGEST))]))[0].tolist()
        if self.count <= self.warmup:
            return WARMING_UP
        return Verdict(score, score > traces[0], True, dict(zip(self.traces, traces, strict=True)))

    def update_many(self, values: Any, timestamps: Any = None) -> Verdicts:
        numbers, _ = read_points(values, timestamps)
        present = ~np.isnan(numbers)
        ready = self.count + present.cumsum() > self.warmup
        table = np.full((1 + len(self.traces), len(numbers)), np.nan)
        table[:, present] = self._run(numbers[present].clip(-LARGEST, LARGEST)).T
        table[:, ~ready] = np.nan
        self.ready = self.count > self.warmup
        traces = dict(zip(self.traces, table[1:], strict=True)) if (ready & present).any() else {}
        return Verdicts(table[0], table[0] > table[1], ready, traces)

    def _run(self, values: Floats) -> Floats:
        out = np.zeros((len(values), 1 + len(self.traces)))
        self._judge(values, out)
        self.count += len(values)
        return out
