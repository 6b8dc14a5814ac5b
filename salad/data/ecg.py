"""The electrocardiogram that GrammarViz and the runtime-efficacy survey use as an example."""

import numpy as np

from salad.core.errors import choice
from salad.data import catalogue
from salad.data.series import Series

# Runs of whole beats, as rows. Each beat is cut in the flat stretch 20 rows before its R peak.
_BEFORE, _ODD, _AFTER, _REST = (111, 404), (404, 556), (556, 849), (849, 2166)
_ORDERS = {"late": (_REST, _BEFORE, _ODD, _AFTER), "cut": (_REST, _BEFORE, _AFTER)}


def load_ecg(
    period: int, b: int, tolerance: int, folders: list[str] | None = None, beats: str = "recorded"
) -> Series:
    """The record, whose third beat is odd: too early for a detector that is still settling.

    With ``beats="late"`` the last nine whole beats come first, and the odd one is the event.
    ``"cut"`` is its control: the same order without the odd beat.
    """
    choice("dataset.beats", beats, ("recorded", *_ORDERS))
    entry = catalogue.source("grammarviz")
    values = np.loadtxt(catalogue.fetch(entry, "data/ecg0606_1.csv", folders))
    events, credit = None, entry["credit"]
    if beats in _ORDERS:
        rows = np.concatenate([np.arange(*run) for run in _ORDERS[beats]])
        values = values[rows]
        if beats == "late":
            events = np.flatnonzero((_ODD[0] <= rows) & (rows < _ODD[1]))[[0, -1]]
            credit = credit.replace("Unlabelled", "The odd beat's span is model-labelled")
    return Series("ecg", values, None, events, None, period, b, tolerance, credit=credit)
