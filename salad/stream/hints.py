"""Look at a stream's values now and then for a counter, or a code for no reading."""

from collections.abc import Hashable, Sequence

import numpy as np

from salad.core.state import Floats
from salad.read.options import ReadOptions, Report
from salad.read.suspects import inspect_values
from salad.stream.messages import say

_SERIES = 16  # the first few stand for all
_LOOKS = (64, 1024)  # values; after the last look, a series starts afresh


class Hints:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self._values: dict[Hashable, list[float]] = {}
        self._said: set[str] = set()

    def see(self, series: Hashable, value: float) -> None:
        if (values := self._values.get(series)) is None:
            if len(self._values) == _SERIES:
                return
            values = self._values[series] = []
        values.append(value)
        if len(values) in _LOOKS:
            self._look(values)
            if len(values) == _LOOKS[-1]:
                values.clear()

    def see_row(self, series: Hashable, channels: Sequence[str], row: Floats) -> None:
        for name, value in zip(channels[:_SERIES], row[:_SERIES].tolist(), strict=True):
            self.see((series, name), value)

    def finish(self) -> None:
        for values in self._values.values():
            self._look(values)

    def _look(self, values: list[float]) -> None:
        inspect_values(np.array(values), self.options, report := Report())
        for kind, messages in (("note", report.notes), ("warning", report.warnings)):
            if messages and kind not in self._said:
                self._said.add(kind)
                say(kind, messages[0])
