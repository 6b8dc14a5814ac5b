"""All that is found in single channels and their relations, before it is pooled."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from salad.core.state import Bools, Floats, Stateful
from salad.detectors.plus.joint import bank, relations
from salad.detectors.plus.joint.bank import Bank
from salad.detectors.plus.joint.relations import FIT_ROWS, Relations, read_relations
from salad.detectors.plus.joint.roles import MEASURED, Roles
from salad.detectors.plus.layout import PIECE
from salad.detectors.plus.pipeline import Judging
from salad.detectors.plus.watch import FINDING

#: Tuned: the latest rows that are kept, for a channel that is first judged late to learn from.
KEPT_ROWS = 2048
_CELLS = 32_768  #: Tuned: the most cells in a stretch, few enough for the processor's cache.


class Stretch(NamedTuple):
    """Rows that were read together. The tables are used again for the next stretch."""

    first: int  #: how many rows came before, not counting empty ones
    role: float  #: of the channels that are judged
    known: int  #: how many they are
    rows: Floats
    read: Bools  #: the channels that are judged, and have cells here
    found: Any  #: by channel and row, as in :mod:`..watch`
    scaled: Floats  #: by channel and row, as in :mod:`.bank`
    related: Floats  #: by channel and row, as in :mod:`.relations`


class Reader(Stateful, stored_as="salad:PlusReader"):
    """``without`` holds parts that are switched off."""

    transient = ("tables",)

    def __init__(self, width: int, rank: int, without: tuple[str, ...]) -> None:
        self.roles = Roles(width, "context" not in without)
        self.bank, self.relations = Bank(width, rank, "seasons" not in without), Relations(width)
        self.past = np.full((0, width), math.nan)  #: it grows, and is then a ring
        self.count, self.role = 0, 0.0
        self.waiting = False  #: whether a channel that is to be judged has too few values yet
        self.tables: tuple[Any, ...] = ()

    def read(
        self, rows: Floats, seconds: Floats, step: float, judging: Judging
    ) -> Iterator[tuple[slice, Stretch]]:
        """Learn rows that are one step apart, and in which the same cells are present."""
        first, present = 0, rows[0] == rows[0]
        while first < len(rows):
            self._prepare(rows[first : first + 1], float(seconds[first]), step, judging)
            found, scaled, related = self.tables
            room = min(self.bank.room(), self.relations.next_fit - self.count, found.shape[1])
            awaited = self.waiting and (self.roles.judged & ~self.bank.running & present).any()
            stop = min(first + (1 if awaited else room), len(rows))
            if stop > first + 1:
                stop = first + 1 + self.roles.learn(rows[first + 1 : stop], False)
            own = rows[first:stop]
            read = self.bank.read(own, seconds[first:stop], step, judging, found, scaled)
            read_relations(self.relations.each, self.past, self.count, own, related)
            facts = self.count, self.role, len(self.bank.active)
            yield slice(first, stop), Stretch(*facts, own, read, *self.tables)
            self.count, first = self.count + len(own), stop
            if self.count == self.relations.next_fit:
                roles = self.roles.of_each
                explained = self.bank.running & (roles == MEASURED)
                self.relations.fit(self._latest(FIT_ROWS), explained, roles < MEASURED, self.count)

    def jump(self, missed: int) -> None:
        """Let steps pass without a row; negative if the clock went back."""
        if missed:
            self.bank.missed += missed
            self.relations.note_gap()

    def _prepare(self, row: Floats, seconds: float, step: float, judging: Judging) -> None:
        """Make room, and start or stop the channels whose role this row changes."""
        if len(self.past) < min(self.count + PIECE, KEPT_ROWS):
            more = min(max(len(self.past), PIECE), KEPT_ROWS - len(self.past))
            self.past = np.pad(self.past, ((0, more), (0, 0)), constant_values=math.nan)
        if not self.tables:
            shape = row.shape[1], min(_CELLS // row.shape[1], PIECE)
            numbers = (np.zeros((*shape, each.COLUMNS)) for each in (bank, relations))
            self.tables = np.zeros(shape, FINDING), *numbers
        if not self.roles.learn(row, False):
            self.roles.learn(row, True)
        elif not self.waiting:
            return
        judged, self.role = self.roles.judged, float(self.roles.of_each.max())
        for at in np.flatnonzero(self.bank.running & ~judged).tolist():
            self.bank.stop(at)
        if len(new := np.flatnonzero(judged & ~self.bank.running & (row[0] == row[0]))):
            past = self._latest(KEPT_ROWS)
            times = seconds - (step or math.nan) * np.arange(len(past), 0, -1, dtype=float)
            for at in new.tolist():
                self.bank.start(at, past[:, at], times, step, judging)
        self.waiting = bool((judged & ~self.bank.running).any())

    def _latest(self, count: int) -> Floats:
        rows = np.arange(max(self.count - count, 0), self.count)
        return self.past[rows % KEPT_ROWS]
