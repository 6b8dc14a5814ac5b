"""A point's way through the stages, as one compiled call."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from salad.core.bundle import Bundle, bound, bundle
from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints, Stateful, encode
from salad.detectors.plus import gaps
from salad.detectors.plus.autoregression import Autoregression, read_forecasts
from salad.detectors.plus.averages import Averages, read_averages
from salad.detectors.plus.calibration import FEATURES, Calibration, calibrate
from salad.detectors.plus.clues import CLUE
from salad.detectors.plus.discords import Discords, read_shapes
from salad.detectors.plus.holidays import Routine, read_routine
from salad.detectors.plus.judge import CAUTION, decide, judge
from salad.detectors.plus.layout import COLUMNS, PIECE, VIEWS, WEEK, Singles
from salad.detectors.plus.scaling import Scaling, scale
from salad.detectors.plus.seasonal import ERRORS, VALUES, Seasons, read_seasons
from salad.detectors.plus.watch import FINDING, Watch, examine

_SHORTEST_DAY = 8  #: Tuned: steps; a shorter day has no time of day to speak of.


class Tables(NamedTuple):
    """What the stages make of a stretch of points, with a row for each."""

    rows: Floats
    readings: Singles
    features: Singles
    clues: np.ndarray  #: filled for candidates only
    findings: np.ndarray

    @classmethod
    def empty(cls, points: int) -> "Tables":
        single = (np.empty((points, len(names)), np.float32) for names in (VIEWS, FEATURES))
        return cls(
            np.zeros((points, COLUMNS)), *single, np.empty(points, CLUE), np.zeros(points, FINDING)
        )  # type: ignore

    def first(self, points: int) -> "Tables":
        return self if points == len(self.rows) else Tables(*(table[:points] for table in self))


#: For each point its value, its local time in seconds, and the sampling step by then.
Points = tuple[Floats, Floats, Floats]
#: The networks, and the detector's ``threshold`` and ``caution``.
Judging = tuple[Bundle, float, float]
#: What the kernel needs to know of the stages, beside their arrays.
Counters = tuple[int, int, int, int, int, int, int]


class Pipeline(Stateful):
    """It begins with the ``first`` values, of which there are ``WARMUP``."""

    state_version = 2
    transient = ("call",)
    #: The kernel, tied to the stages' arrays; None once one of those has been replaced.
    call: Callable[..., None] | None = None

    def __init__(self, first: list[float], rank: int, seasonal: bool, model: Bundle) -> None:
        self.scaling, self.seasons, self.routine = Scaling(first), Seasons(), Routine()
        self.autoregression, self.averages = Autoregression(), Averages()
        self.discords, self.calibration, self.watch = Discords(), Calibration(rank), Watch()
        self.seasonal, self.count = seasonal, 0
        self.sizes: list[int] = []
        self._reserve()
        no_times = np.full(len(first), math.nan)
        silent = model, math.inf, CAUTION
        self.read(np.array(first), no_times, 0, silent, Tables.empty(len(first)))

    def read_rows(
        self, rows: Ints, missed: Ints, points: Points, judging: Judging, reuse: bool
    ) -> Iterator[tuple[slice, Tables]]:
        """Read these ``rows`` of the points, each of which follows ``missed`` steps.

        They go in pieces, which end at a gap and where the seasons are due to be estimated. With
        ``reuse``, a piece's tables hold only until the next is asked for.
        """
        if not len(rows):
            return
        values, seconds, step_seconds = points
        follows_gap = missed != 0
        follows_gap[1:] |= rows[1:] != rows[:-1] + 1
        starts = [0, *(follows_gap[1:].nonzero()[0] + 1).tolist()]
        room = Tables.empty(min(len(rows), PIECE)) if reuse else None
        for start, stop in pairwise([*starts, len(rows)]):
            gap, first, end = int(missed[start]), int(rows[start]), int(rows[stop - 1]) + 1
            while first < end:
                length = min(end - first, PIECE, self.seasons.next_look - self.count)
                piece = slice(first, first + length)
                tables = room.first(length) if room else Tables.empty(length)
                self.read(values[piece], seconds[piece], gap, judging, tables)
                yield piece, tables
                gap, first = 0, piece.stop
                if self.count == self.seasons.next_look:
                    self.look(float(step_seconds[first - 1]), float(seconds[first - 1]))

    def read(
        self, values: Floats, seconds: Floats, missed: int, judging: Judging, tables: Tables
    ) -> None:
        """Fill ``tables`` for one piece, which follows ``missed`` steps."""
        if missed:
            self.bridge(missed, values[0])
        given = *judging, values, seconds, self.counters(), *tables
        if self.call is None:
            self.call = bound(run_stages, self.bundled(), given)
        self.call(*given)
        self.advance(len(values))

    def counters(self) -> Counters:
        seasons, discords = self.seasons, self.discords
        periods = seasons.main, seasons.longest, seasons.day
        return seasons.now, discords.count, *periods, self.calibration.rank, discords.most_lags

    def advance(self, points: int) -> None:
        """Count points that :func:`run_stages` has read."""
        self.count += points
        self.seasons.now += points
        self.discords.count += points

    def look(self, step_seconds: float, seconds: float, rest: int = 0) -> None:
        """Estimate the seasons. It is due when ``count`` reaches ``seasons.next_look``.

        The next look is at least ``rest`` points later.
        """
        self.seasons.look(self.count, step_seconds, self.seasonal)
        self.seasons.next_look = max(self.seasons.next_look, self.count + rest)
        self._reserve()
        if self.seasonal:
            self.watch.follow(self.seasons, self.scaling, seconds)

    def catch_up(self, seconds: float) -> None:
        """Give a state of version 1, which had no baseline, one from the values that it holds."""
        if not self.watch.count:
            self._reserve()
            self.watch.follow(self.seasons, self.scaling, seconds)

    def bundled(self) -> Bundle:
        """The stages' arrays. A look or a bridge may replace some of them."""
        slots, views = self.seasons.slots, (self.autoregression, self.discords, self.calibration)
        plain = self.scaling.state, slots[VALUES], slots[ERRORS], self.routine.state
        nested = (stage.arrays() for stage in (self.watch, *views))
        return bundle((*plain, self.averages.state, self.watch.latch, *nested))

    def bridge(self, missed: int, value: float) -> None:
        """Cross the steps without a value that come before ``value``."""
        filling = gaps.bridge(self.seasons, missed, self.scaling.scaled(value))
        self._reserve(len(filling))
        readings = np.zeros((len(filling), len(VIEWS)), np.float32)
        read_forecasts(*self.autoregression.arrays(), filling, readings)
        read_averages(self.averages.state, filling, readings)
        discords = self.discords
        read_shapes(*discords.arrays(), discords.count, discords.most_lags, filling, readings)
        discords.count += len(filling)
        self.calibration.note_gap(len(filling))

    def _reserve(self, filling: int = 0) -> None:
        """Memory grows with the stream, so that thousands of young series fit side by side."""
        points = self.seasons.next_look - self.count
        self.seasons.reserve(points)
        self.discords.reserve(points + filling)
        self.calibration.reserve(points)
        self.watch.reserve(self.seasons.now + points)
        growing = self.seasons.slots, self.discords.memory, self.calibration.past, self.watch.peaks
        sizes = [each.size for each in growing]
        if sizes != self.sizes:
            self.sizes, self.call = sizes, None

    def __getstate__(self) -> dict[str, Any]:
        """For pickle and deepcopy, which cannot copy compiled objects."""
        return vars(self) | {"call": None}

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        kept = {name: field for name, field in fields.items() if name != "evidence"}
        return kept | {"watch": encode(Watch())}

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(fields)
        self.call = None


@exact_kernel
def run_stages(
    arrays: Bundle,
    model: Bundle,
    threshold: float,
    caution: float,
    values: Floats,
    seconds: Floats,
    counters: Counters,
    rows: Floats,
    readings: Singles,
    features: Singles,
    clues: np.ndarray,
    findings: np.ndarray,
) -> None:
    now, seen, main, longest, day, rank, most_lags = counters
    scaling, slots, errors, routine, averages, latch, watch, forecasts, shapes, past = arrays.held
    scale(scaling, values, rows)
    read_seasons(slots, now, longest, day if day >= _SHORTEST_DAY else main, rows, readings)
    read_routine(routine, errors, now, main if main == day or longest == WEEK * main else 0, rows)
    read_forecasts(forecasts[0], forecasts[1], forecasts[2], rows, readings)
    read_averages(averages, rows, readings)
    read_shapes(shapes[0], shapes[1], shapes[2], seen, most_lags, rows, readings)
    calibrate(past[0], past[1], past[2], past[3], rank, day, main, rows, readings, features)
    examine(watch, slots, now, values, seconds, rows, features, clues, findings)
    judge(model, caution, rows, readings, features, clues, findings)
    decide(latch, threshold, findings)
