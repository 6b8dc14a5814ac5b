"""The stages of SALAD+ for each judged channel, run in one compiled call."""

from collections.abc import Callable
from typing import Any

import numpy as np

from salad.core.bundle import Bundle, bound, bundle
from salad.core.jit import exact_kernel
from salad.core.state import Bools, Floats, Stateful
from salad.detectors.plus.discords import LAGS
from salad.detectors.plus.fields import blank
from salad.detectors.plus.joint.novelty import NOVELTY, novelty
from salad.detectors.plus.layout import PIECE, UNIT, VALUE, WARMUP
from salad.detectors.plus.pipeline import Judging, Pipeline, Tables, run_stages
from salad.detectors.plus.seasonal import STEPS

#: Tuned: the channels share the lags that this many could compare, but each has the least.
_FULL_CHANNELS, _LEAST_LAGS = 4, 512
#: Tuned: with more channels, each seeks its seasons only when the stream has grown by this share.
_GROWTH = 0.6
_MOMENTS_SPAN = 32_768  #: Tuned: the rows over which a channel's mean and variance forget.
_COUNTERS = 7
#: The columns of ``scaled``: a value's distance from its channel's mean and that channel's standard
#: deviation, both in the unit of :mod:`..scaling`; that unit; and the channel's novelty.
DISTANCE, DEVIATION, OWN_UNIT, NOVEL, COLUMNS = range(5)


class Bank(Stateful, stored_as="salad:PlusBank"):
    """A channel has a pipeline from the row on which it is first judged.

    Rows are read in *stretches*, within which no cell comes or goes and no season is due.
    """

    transient = ("call", "tied", "counters", "tables", "due", "active")
    call: Callable[..., None] | None  #: the kernel, tied to the pipelines' arrays
    tied: Any  #: those arrays; None once a channel has started or stopped

    def __init__(self, width: int, rank: int, seasonal: bool) -> None:
        self.rank, self.seasonal = rank, seasonal
        self.pipelines: list[Pipeline | None] = [None] * width
        self.missed = np.zeros(width, np.int64)  #: steps since each one's last value
        self.running = np.zeros(width, bool)
        self.moments = np.zeros((width, 2))  #: the mean and variance of each one's scaled values
        self.novelties = blank(NOVELTY, width)
        self._untie()

    def start(self, at: int, past: Floats, seconds: Floats, step: float, judging: Judging) -> None:
        """Give a channel a pipeline that has read its ``past``, if that has enough values."""
        rows = np.flatnonzero(~np.isnan(past))
        if len(rows) < WARMUP:
            return
        pipeline = Pipeline(past[rows[:WARMUP]].tolist(), self.rank, self.seasonal, judging[0])
        gaps, later = np.diff(rows)[WARMUP - 1 :] - 1, rows[WARMUP:]
        points = past.copy(), seconds.copy(), np.full(len(past), step)
        for _ in pipeline.read_rows(later, gaps, points, judging, reuse=True):
            pass
        self.pipelines[at], self.missed[at] = pipeline, len(past) - 1 - rows[-1]
        known = pipeline.seasons.history()
        self.running[at], self.moments[at] = True, (np.nanmean(known), np.nanvar(known))
        self.novelties.reshape(len(self.running), -1)[at] = 0
        _learn_windows(self.novelties.view(NOVELTY), at, known[~np.isnan(known)])
        self._untie()

    def stop(self, at: int) -> None:
        self.pipelines[at], self.running[at] = None, False
        self._untie()

    def room(self) -> int:
        """The most rows that the next stretch may have."""
        if self.tied is None:
            self._tie()
        return self.due

    def read(
        self,
        rows: Floats,
        seconds: Floats,
        step: float,
        judging: Judging,
        found: Any,
        scaled: Floats,
    ) -> Bools:
        """Fill in ``found`` and ``scaled`` for the channels that are read, and say which."""
        present: Bools = rows[0] == rows[0]
        read = present & self.running
        if self.missed.any():
            for at in np.flatnonzero(read & (self.missed != 0)).tolist():
                self._pipeline(at).bridge(int(self.missed[at]), rows[0, at])
                self._retie(at)
            self.missed[present] = 0
        if not present.all():
            self.missed[~present] += len(rows)
        if not self.active:
            return read
        given = *judging, rows, seconds, read, found, scaled
        if self.call is None:
            own = self.counters, self.moments, self.novelties.view(NOVELTY)
            held = self.tied, *own, *self.tables
            self.call = bound(_read_all, bundle(held), given)
        self.call(*given)
        due, flags = PIECE, read.tolist()
        for at, pipeline in self.active:
            if flags[at]:
                pipeline.advance(len(rows))
                if pipeline.count == pipeline.seasons.next_look:
                    self._look(pipeline, step, float(seconds[-1]))
                    self._retie(at)
            due = min(due, pipeline.seasons.next_look - pipeline.count)
        self.due = due
        return read

    def day(self, at: int) -> int:
        """The rows in a day; 0 without timestamps."""
        return self._pipeline(at).seasons.day

    def __getstate__(self) -> dict[str, Any]:
        """For pickle and deepcopy, which cannot copy compiled objects."""
        return vars(self) | {"call": None, "tied": None}

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields)
        self._untie()

    def _look(self, pipeline: Pipeline, step: float, seconds: float) -> None:
        wide = len(self.active) > _FULL_CHANNELS
        pipeline.look(step, seconds, min(int(_GROWTH * pipeline.count), STEPS) * wide)

    def _pipeline(self, at: int) -> Pipeline:
        pipeline = self.pipelines[at]
        assert pipeline is not None
        return pipeline

    def _untie(self) -> None:
        self.call = self.tied = None

    def _tie(self) -> None:
        self.active = [(at, each) for at, each in enumerate(self.pipelines) if each]
        self.counters = np.zeros((len(self.pipelines), _COUNTERS), np.int64)
        self.tables, self.due = Tables.empty(PIECE)[:-1], PIECE
        self.tied = (
            _repeated(self.active[0][1].bundled(), len(self.pipelines)) if self.active else ()
        )
        for at, pipeline in self.active:
            shared = LAGS * _FULL_CHANNELS // len(self.active)
            pipeline.discords.most_lags = min(max(shared, _LEAST_LAGS), LAGS)
            self.due = min(self.due, pipeline.seasons.next_look - pipeline.count)
            self._retie(at)

    def _retie(self, at: int) -> None:
        pipeline = self._pipeline(at)
        _put(self.tied, at, pipeline.bundled())
        self.counters[at] = pipeline.counters()


@exact_kernel
def _repeated(one: Bundle, count: int) -> Bundle:
    return Bundle(([one] * count,))


@exact_kernel
def _put(each: Bundle, at: int, one: Bundle) -> None:
    each.held[0][at] = one


@exact_kernel
def _learn_windows(novelties: Any, at: int, values: Floats) -> None:
    for x in values:
        novelty(novelties[at], x)


@exact_kernel
def _read_all(
    tied: Bundle,
    model: Bundle,
    threshold: float,
    caution: float,
    rows: Floats,
    seconds: Floats,
    read: Bools,
    found: Any,
    scaled: Floats,
) -> None:
    each, counters, moments, novelties, table, readings, features, clues = tied.held
    count = len(rows)
    values = np.empty(count)
    for at in range(len(read)):
        if read[at]:
            for row in range(count):
                values[row] = rows[row, at]
            own = counters[at]
            run_stages(
                each.held[0][at],
                model,
                threshold,
                caution,
                values,
                seconds,
                (own[0], own[1], own[2], own[3], own[4], own[5], own[6]),
                table[:count],
                readings[:count],
                features[:count],
                clues[:count],
                found[at, :count],
            )
            own[0], own[1] = own[0] + count, own[1] + count
            for row in range(count):
                x, (mean, variance) = table[row, VALUE], moments[at]
                scaled[at, row, DISTANCE], scaled[at, row, DEVIATION] = x - mean, variance**0.5
                scaled[at, row, OWN_UNIT] = table[row, UNIT]
                scaled[at, row, NOVEL] = novelty(novelties[at], x)
                rate = 1 / min(found[at, row].seen, _MOMENTS_SPAN)
                moments[at, 0] += rate * (x - mean)
                moments[at, 1] += rate * ((x - mean) * (x - moments[at, 0]) - variance)
