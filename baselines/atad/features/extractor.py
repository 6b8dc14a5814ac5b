"""The 37 features of each point, for one fixed period.

A feature is normalised by its own past: its distance from its running mean, in running standard
deviations, through asinh so that one spike does not rule k-means and CORAL.
"""

import math

import numpy as np

from baselines.atad.features import forecast, windows
from baselines.atad.features.filters import FORECAST, REMAINDER, TREND, linear_filters
from baselines.atad.features.forecast import HOLT_WINTERS, LINEAR, MODELS, push, weigh
from baselines.atad.features.names import COUNT, POWERS
from salad.core.jit import kernel
from salad.core.state import Floats, Ints, Stateful

#: An output row holds the normalised features, the raw ones, and the ensemble's forecast.
RAW, EXPECTED, WIDTH = COUNT, 2 * COUNT, 2 * COUNT + 1
#: The tape has one window of each model's errors, then of these.
ERROR, SHARE, STL_REMAINDER, STL_TREND, LEVEL, LEVEL_SHIFT, VARIANCE_SHIFT, KL_SHIFT, _ROWS = range(
    MODELS, MODELS + 9
)
_PERIOD, _PRIOR, _LAG, _TILE, _SEEN = range(5)  # the entries of ``sizes``
_POWERS = np.array(POWERS)

MEMORY = 4096  #: the running means forget over this many points
FLOOR = 0.01  #: added to a feature's deviation: this much, or this share of the series' own
_GLITCH = 100.0  # a value counts as at most this many deviations out, so it blinds us only briefly
_ROUNDING = 1e-9


def window_for(period: int) -> int:
    """One period, but enough points for a statistic and few enough for a stream."""
    return min(max(period, 24), 288)


class Extractor(Stateful):
    """Starts from one whole period, which it takes to have always repeated.

    ``prior`` is the paper's w_pr. Values are held as distances from the first one, so that a
    constant gives exact zeros.
    """

    def __init__(self, first: Floats, prior: int, seasonal: bool) -> None:
        period, window = len(first), window_for(len(first))
        self.origin = float(first[0])
        shape = first - self.origin
        self.filters = linear_filters(period, window, seasonal).copy()
        self.factors = windows.goertzel_factors(window)
        self.sizes = np.array([period, prior, period if seasonal else 1, max(window // 8, 6), 0])
        length = max(self.filters.shape[1], prior + 1)
        self.values = shape[np.arange(-length, 0) % period]
        self.innovations, self.season = np.zeros(period), shape
        self.memory, self.tape = np.zeros(forecast.MEMORY), np.zeros((_ROWS, window))
        self.running = np.zeros((2, COUNT))  #: each feature's mean and variance
        self.running[:, 0] = shape.mean(), shape.var()
        self.sizes[_SEEN] = period
        self.run(np.tile(first, -(-2 * window // period)))  # fills the windows
        self.running[:, 1:], self.sizes[_SEEN] = 0.0, 0

    def run(self, values: Floats) -> Floats:
        """One row for each value. A missing value is replaced by a forecast, and its row is NaN."""
        out = np.empty((len(values), WIDTH))
        _run(
            values,
            self.origin,
            (self.values, self.innovations, self.season, self.memory, self.factors),
            (self.filters, self.tape, self.running),
            self.sizes,
            out,
        )
        return out


@kernel
def _run(
    batch: Floats,
    origin: float,
    vectors: tuple[Floats, Floats, Floats, Floats, Floats],
    tables: tuple[Floats, Floats, Floats],
    sizes: Ints,
    out: Floats,
) -> None:
    values, innovations, season, memory, factors = vectors
    filters, tape, running = tables
    forecasts = np.empty(MODELS)
    for t in range(len(batch)):
        forecast.predict(values, innovations, season, memory, sizes[_LAG], forecasts)
        forecasts[LINEAR] = weigh(filters[FORECAST], values)
        expected = forecast.ensemble(forecasts, tape)
        present = not math.isnan(batch[t])
        value = batch[t] - origin if present else forecasts[HOLT_WINTERS]
        mean, scale = running[0, 0], math.sqrt(running[1, 0])
        if scale > 0:
            value = min(max(value, mean - _GLITCH * scale), mean + _GLITCH * scale)
        else:
            scale = abs(value - mean) / _GLITCH

        forecast.learn(value, values, innovations, season, memory, sizes[_LAG])
        for m in range(MODELS):
            push(tape[m], value - forecasts[m])
        push(tape[ERROR], value - expected)
        size = max(abs(value + origin), 0.1 * scale)  # a percentage of zero has no meaning
        push(tape[SHARE], (value - expected) / size if size > 0 else 0.0)
        remainder = weigh(filters[REMAINDER], values)
        push(tape[STL_REMAINDER], remainder if abs(remainder) > _ROUNDING * scale else 0.0)
        push(tape[STL_TREND], weigh(filters[TREND], values))
        _record_shifts(values, tape, sizes[_TILE])

        row = out[t]
        if present:
            _describe(values, tape, factors, sizes, row[RAW:])
            sizes[_SEEN] += 1
            _normalise(row, running, scale, sizes[_SEEN], sizes[_PERIOD])
            row[RAW] += origin
            row[RAW + 1] += origin
            row[EXPECTED] = expected + origin
        else:
            for j in range(WIDTH):
                row[j] = math.nan


@kernel
def _record_shifts(values: Floats, tape: Floats, tile: int) -> None:
    """How the newest tile differs from the one before it."""
    newer, older = values[-tile:], values[-2 * tile : -tile]
    push(tape[LEVEL], windows.trimmed_mean(newer))
    push(tape[LEVEL_SHIFT], abs(tape[LEVEL, -1] - tape[LEVEL, -1 - tile]))
    push(tape[VARIANCE_SHIFT], abs(windows.moments(newer)[1] - windows.moments(older)[1]))
    push(tape[KL_SHIFT], windows.divergence(values[-2 * tile :]))


@kernel
def _describe(values: Floats, tape: Floats, factors: Floats, sizes: Ints, raw: Floats) -> None:
    """The raw features, in the order of :data:`baselines.atad.features.names.NAMES`."""
    period, prior, tile, length = sizes[_PERIOD], sizes[_PRIOR], sizes[_TILE], tape.shape[1]
    window, remainder, trend = values[-length:], tape[STL_REMAINDER], tape[STL_TREND]
    raw[0] = values[-1]
    raw[1], raw[2] = windows.moments(window)
    raw[3] = windows.crossings(window, raw[1] + _ROUNDING * math.sqrt(raw[2]))
    raw[4], raw[5] = windows.autocorrelation(window), windows.autocorrelation(remainder)
    raw[6] = windows.trend_strength(trend, remainder)
    raw[7], raw[8] = windows.linearity_and_curvature(trend)
    raw[9] = windows.spectral_entropy(window, factors)
    for k in range(2):
        raw[10 + k] = windows.arch_p(remainder, k == 1)
    for k, span in enumerate((np.int64(1), tile, length)):
        windows.error_metrics(tape[ERROR][-span:], tape[SHARE][-span:], raw[12 + 5 * k :])
    for k in range(3):
        raw[27 + k] = windows.extremes(tape[LEVEL_SHIFT + k])[1]
    raw[30], raw[31] = windows.lumpiness(remainder, tile), windows.flat_spots(window)
    for k, lag in enumerate((period // 2, period, 2 * period, prior, prior // 2)):
        raw[32 + k] = values[-1] - values[-1 - lag]


@kernel
def _normalise(row: Floats, running: Floats, scale: float, seen: int, period: int) -> None:
    for j in range(COUNT):
        power = _POWERS[j]
        feature = row[RAW + j] ** (1 / power) if power > 1 else row[RAW + j]
        distance = feature - running[0, j]
        unit = math.sqrt(running[1, j]) + FLOOR * (scale if power else 1.0)
        row[j] = math.asinh(distance / unit) if unit > 0 else 0.0
        # Only the value itself, feature 0, has statistics from the first period.
        weight = 1 / min(seen + (period if j == 0 else 0), MEMORY)
        running[0, j] += weight * distance
        running[1, j] = (1 - weight) * (running[1, j] + weight * distance * distance)
