"""What the rules need of a row of channels: the change of each channel that is to blame."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from salad.alerts.rules import Facts
from salad.alerts.usual import Usual
from salad.core.channels import BLAME, SCORE, Channels, RowTraces
from salad.core.state import Floats, Stateful


class UsualRow(Stateful):
    """The usual values of each channel."""

    def __init__(self, width: int) -> None:
        self.each = [Usual() for _ in range(width)]

    def facts(self, rows: Floats, blamed: dict[int, list[int]]) -> dict[int, list[Facts]]:
        """Learn the rows. ``blamed`` has the places of the channels for each row that alarms."""
        alarms, blank = np.zeros(rows.T.shape, bool), np.full(len(rows), math.nan)
        found: dict[int, list[Facts]] = {row: [] for row in blamed}
        for row, places in blamed.items():
            alarms[places or slice(None), row] = True
        for usual, values, alarm in zip(self.each, rows.T, alarms, strict=True):
            change, expected, *_ = usual.read_many(values.copy(), alarm, blank, blank, blank)
            for row in np.flatnonzero(alarm & ~np.isnan(values)).tolist():
                found[row].append((change[row], abs(change[row]), expected[row]))
        return found


def blamed_in_row(traces: Mapping[str, Any]) -> list[int]:
    if not isinstance(traces, RowTraces):
        return []
    return traces.channels.blamed(traces.scores, traces.get(BLAME, ""))


def blamed_in_rows(traces: Mapping[str, Any], rows: list[int]) -> dict[int, list[int]]:
    names = [name.removeprefix(SCORE) for name in traces if name.startswith(SCORE)]
    if not names:
        return {row: [] for row in rows}
    channels, texts = Channels(names), traces.get(BLAME)
    scores = np.array([traces[name][rows] for name in channels.score_places]).T
    return {
        row: channels.blamed(own, "" if texts is None else texts[row])
        for row, own in zip(rows, scores, strict=True)
    }
