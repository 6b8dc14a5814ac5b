"""Relations: each channel as a weighted sum of a few others, each taken now or some rows ago.

Those are its *partners*. The *residual* is what the sum leaves unexplained. A relation is broken
when its residual is far larger than it usually gets, even if every channel looks ordinary.
"""

import math
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from salad.core.jit import exact_kernel, inlined_kernel
from salad.core.state import Bools, Floats, Ints, Stateful
from salad.detectors.plus.fields import Record, blank, record

PARTNERS = 3  #: Tuned.
#: Tuned: a fit reads this many rows, and looks this far back for the first partner. With over 250
#: channels it looks less far, so that its time grows no faster than their number.
FIT_ROWS, MOST_LAG, _LAGS_IN_ALL = 768, 32, 8000
#: Tuned: the first fit is due at this row, and the next when the stream has grown by half.
_FIRST_FIT, _GROWTH, _LATEST_FIT = 128, 0.5, 4096
_EXTREMES = 0.01  #: Tuned: this share of a channel's values on either side stays out of a fit.
_COPY = 0.99999  #: Principled: a channel that correlates this well is the same one again.
_GAIN = 0.8  #: Tuned: a partner must leave at most this share of the residual's variance.
_TIGHT = 0.4  #: Tuned: a relation leaves at most this share of a channel's deviation.
_LEAST = 1e-3  #: Tuned: and a residual below this share of it is rounding.
_RIDGE = 1e-6  #: Principled: keeps the equations solvable.
_OUTLIER = 5.0  #: Principled: in mean absolute residuals; four deviations of Gaussian noise.
_BLOCKS, _RANK = (
    8,
    3,
)  #: Tuned: the usual peak is the third highest in eight blocks of a fit's rows.
_SIZE_RATE, _BIAS_RATE = 1 / 4, 1 / 64  #: Tuned: how fast these follow the residual.
#: Tuned: in usual peaks, the most of a residual that the size and the bias take.
_LARGEST, _LARGEST_PULL = 30.0, 8.0
_COMMAND_ROWS = 48  #: Tuned: for so many rows after it changes, a flag may explain its channel.

#: The columns of ``related``: see :func:`read_relations`. Then come the first partner's place, and
#: by how much a flag that has just changed moves the channel.
STRAIN, EXPECTED, PARTNER, COMMANDED, COLUMNS = range(5)
RELATION = record(
    partners=PARTNERS,
    lags=PARTNERS,
    weights=PARTNERS,  # 0 for a place that is not used
    flags=PARTNERS,  # whether each partner is a flag
    flag_values=PARTNERS,  # and its latest value
    commanded=1,  # rows for which the latest change of such a flag still counts
    effect=1,  # of that change
    blind=1,  # rows for which the first partner's value would come from before a gap
    bias=1,
    peak=1,  # the usual peak of the size; 0 without a relation
    size=1,  # the mean absolute residual of the last few rows
)


class Relations(Stateful, stored_as="salad:PlusRelations"):
    def __init__(self, width: int) -> None:
        self.state, self.next_fit = blank(RELATION, width), _FIRST_FIT

    @property
    def each(self) -> Record:
        return np.frombuffer(self.state, RELATION)

    def partners_of(self, at: int) -> tuple[list[int], int]:
        """A channel's partners, and by how many rows it follows the first."""
        own = self.each[at]
        return own["partners"][own["weights"] != 0].astype(int).tolist(), int(own["lags"][0])

    def note_gap(self) -> None:
        self.each["blind"] = self.each["lags"][:, 0]

    def fit(self, past: Floats, explained: Bools, flags: Bools, count: int) -> None:
        """Find relations for the ``explained`` channels in the latest of ``count`` rows.

        A relation with a flag stays as it is if these rows hardly show that flag.
        """
        self.next_fit = count + min(int(_GROWTH * count), _LATEST_FIT)
        (low, high), each = _bulk(past), self.each
        usable = np.flatnonzero(high > low)
        unseen = ~(high > low)[each["partners"].astype(int)]
        renewed = ~(unseen & (each["flags"] > 0)).any(axis=1)
        each["peak"][renewed], explained = 0.0, explained & renewed
        if len(usable) < 2 or not explained[usable].any():
            return
        most_lag = min(MOST_LAG, _LAGS_IN_ALL // len(usable), len(past) // 4)
        bulk = past[:, usable].clip(low[usable], high[usable])
        mean, spread = np.nanmean(bulk, axis=0), np.ptp(np.array([low, high])[:, usable], axis=0)
        bulk = (bulk - mean) / spread  # first, as squares of the user's units may overflow
        spread *= (deviation := np.nanstd(bulk, axis=0))
        targets = np.flatnonzero(explained[usable])
        with _libraries().limit(limits=1):  # on a busy machine, threads take ten times as long
            partners, lags = _choose(np.nan_to_num(bulk / deviation), targets, most_lag)
        scaled = (past[:, usable] - mean) / spread
        inside = (low <= past) & (past <= high)
        fitted = blank(RELATION, len(targets)).view(RELATION)
        fitted["flags"] = flags[usable][partners] & (partners >= 0)
        _regress(scaled, inside[:, usable], most_lag, targets, partners, lags, fitted)

        own, places = spread[targets], partners.clip(0)
        fitted["weights"] *= own[:, None] / spread[places]
        fitted["bias"] = own * fitted["bias"] + mean[targets]
        fitted["bias"] -= (fitted["weights"] * mean[places]).sum(axis=1)
        fitted["peak"] *= own
        fitted["size"] *= own
        fitted["partners"], fitted["lags"] = usable[places], lags
        fitted["flag_values"] = past[-1 - lags, usable[places]]
        for name in ("commanded", "effect"):
            fitted[name] = each[name][usable[targets]]
        each[usable[targets]] = fitted


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _bulk(past: Floats) -> tuple[Floats, Floats]:
    """Each channel's range without its extremes; NaN if over half of its cells are missing."""
    ordered, counts = np.sort(past, axis=0), (past == past).sum(axis=0)
    cut, places = (_EXTREMES * counts).astype(int), np.arange(past.shape[1])
    known = np.where(2 * counts >= len(past), 1.0, math.nan)
    return ordered[cut, places] * known, ordered[counts - 1 - cut, places] * known


def _choose(scaled: Floats, targets: Ints, most_lag: int) -> tuple[Ints, Ints]:
    """Matching pursuit: each partner is the one that best explains what the earlier ones left.

    Only the first may lag. A place that is not used holds -1.
    """
    scaled, rows = scaled.astype(np.float32), np.arange(most_lag, len(scaled))
    left, each = scaled[most_lag:, targets].T.copy(), np.arange(len(targets))
    partners, lags = np.full((len(targets), PARTNERS), -1), np.zeros((len(targets), PARTNERS), int)
    now = scaled[most_lag:] - scaled[most_lag:].mean(axis=0)
    now /= np.linalg.norm(now, axis=0) + _RIDGE
    barred = np.abs(now[:, targets].T @ now) > _COPY
    barred[each, targets] = True
    left -= left.mean(axis=1, keepdims=True)
    basis: list[np.ndarray] = []
    for place in range(PARTNERS):
        best = np.zeros(len(targets), np.float32)
        overlap = sum(((vector @ now) ** 2 for vector in basis), np.float32(0))
        for lag in range(most_lag + 1 if place == 0 else 1):
            others = scaled[most_lag - lag : len(scaled) - lag]
            norms = others.var(axis=0) * len(rows) + _RIDGE
            gains = (left @ others) ** 2 / (norms * np.maximum(1 - overlap, _LEAST))
            gains[barred] = 0
            winners = gains.argmax(axis=1)
            better = gains[each, winners] > best
            best[better] = gains[each, winners][better]
            partners[better, place], lags[better, place] = winners[better], lag
        useful = best > (1 - _GAIN) * (left**2).sum(axis=1)
        partners[~useful, place] = -1
        vector = scaled[rows - lags[:, place, None], partners[:, place, None]] * useful[:, None]
        vector -= vector.mean(axis=1, keepdims=True)
        for earlier in basis:
            vector -= earlier * (earlier * vector).sum(axis=1, keepdims=True)
        vector /= np.linalg.norm(vector, axis=1, keepdims=True) + _RIDGE
        left -= vector * (left * vector).sum(axis=1, keepdims=True)
        basis.append(vector)
    return partners, lags


@exact_kernel
def _regress(
    scaled: Floats,
    inside: Bools,
    first: int,
    targets: Ints,
    partners: Ints,
    lags: Ints,
    fitted: Record,
) -> None:
    """Least squares for each target, and then again without the outliers. The last term is 1."""
    count = len(scaled) - first
    terms, residuals = np.zeros((count, PARTNERS + 1)), np.zeros(count)
    weights, kept = np.zeros(PARTNERS + 1), np.zeros(count, np.bool_)
    for each, target in enumerate(targets):
        if partners[each, 0] < 0:
            continue
        for row in range(count):
            kept[row], terms[row, PARTNERS] = inside[first + row, target], 1.0
            for place in range(PARTNERS):
                then, partner = first + row - lags[each, place], partners[each, place]
                terms[row, place] = scaled[then, partner] if partner >= 0 else 0.0
                kept[row] &= partner < 0 or inside[then, partner]
        usual = math.inf
        for _ in range(3):
            _least_squares(terms, scaled[first:, target], kept, weights)
            total = number = 0.0
            for row in range(count):
                residuals[row] = scaled[first + row, target]
                for place in range(PARTNERS + 1):
                    residuals[row] -= weights[place] * terms[row, place]
                if kept[row]:
                    total, number = total + abs(residuals[row]), number + 1
            usual = max(total / number, _LEAST) if number else math.inf
            for row in range(count):
                kept[row] &= abs(residuals[row]) < _OUTLIER * usual
        own = fitted[each]
        if usual < (1.0 if own.flags.any() else _TIGHT):
            for place in range(PARTNERS):
                own.weights[place] = weights[place]
            _measure(own, residuals, usual)
            own.bias += weights[PARTNERS]


@exact_kernel
def _least_squares(terms: Floats, wanted: Floats, kept: Bools, weights: Floats) -> None:
    """By Gauss-Jordan elimination of the normal equations."""
    size = len(weights)
    equations = np.zeros((size, size + 1))
    for row in range(len(terms)):
        for i in range(size if kept[row] else 0):
            equations[i, size] += terms[row, i] * wanted[row]
            for j in range(size):
                equations[i, j] += terms[row, i] * terms[row, j]
    for i in range(size):
        equations[i, i] += _RIDGE
        for other in range(size):
            share = equations[other, i] / equations[i, i] if other != i else 0.0
            for j in range(size + 1):
                equations[other, j] -= share * equations[i, j]
    for i in range(size):
        weights[i] = equations[i, size] / equations[i, i]


@exact_kernel
def _measure(own: Record, residuals: Floats, usual: float) -> None:
    """Go through a fit's residuals as if they were new, and note how high their size peaks."""
    peaks, own.peak = np.zeros(_BLOCKS), _OUTLIER * usual
    for row, residual in enumerate(residuals):
        if residual == residual:
            _follow(own, residual - own.bias)
            block = row * _BLOCKS // len(residuals)
            peaks[block] = max(peaks[block], own.size)
    for _ in range(_RANK - 1):
        peaks[peaks.argmax()] = 0.0
    own.peak = max(peaks.max(), 2 * usual)


@exact_kernel
def _follow(own: Record, residual: float) -> None:
    own.size += _SIZE_RATE * (min(abs(residual), _LARGEST * own.peak) - own.size)
    pull = _LARGEST_PULL * own.peak
    own.bias += _BIAS_RATE * max(-pull, min(residual, pull))


@exact_kernel
def read_relations(each: Record, past: Floats, first: int, rows: Floats, related: Floats) -> None:
    """Put the rows into the ring ``past``, and fill in each channel's strain and expected value.

    The *strain* is the residual's size over its usual peak; NaN where the relation cannot be read.
    """
    for row in range(len(rows)):
        now = first + row
        for at in range(len(each)):
            past[now % len(past), at] = rows[row, at]
        for at, own in enumerate(each):
            expected = _expected(own, past, now) if own.peak else math.nan
            if own.blind:
                expected, own.blind = math.nan, own.blind - 1
            residual, related[at, row, STRAIN] = rows[row, at] - expected, math.nan
            if math.isfinite(residual):
                _follow(own, residual)
                related[at, row, STRAIN] = own.size / own.peak
            related[at, row, EXPECTED], related[at, row, PARTNER] = expected, own.partners[0]
            related[at, row, COMMANDED] = own.effect if own.commanded else 0.0


@inlined_kernel
def _expected(own: Record, past: Floats, now: int) -> float:
    expected, own.commanded = own.bias, max(own.commanded - 1, 0)
    for place in range(PARTNERS):
        if own.weights[place]:
            value = past[(now - int(own.lags[place])) % len(past), int(own.partners[place])]
            expected += own.weights[place] * value
            if own.flags[place] and abs(value - own.flag_values[place]) > 0:
                effect = abs(own.weights[place] * (value - own.flag_values[place]))
                own.effect = max(effect, own.effect if own.commanded else 0.0)
                own.commanded = _COMMAND_ROWS
            own.flag_values[place] = value
    return float(expected)
