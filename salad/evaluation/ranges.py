"""Two F-scores that compare stretches of alarms with stretches of anomalous rows.

Both take *placements*, lines of alarms' rows in rising order, and give a figure for each line.
Their ``spans`` are in order and do not touch, as ``fscores.merged`` gives them.
"""

import numpy as np

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

_EXISTENCE = 0.2  # the share of a span's recall that any overlap earns, as in TSB-AD


def range_f1(placements: Ints, spans: Ints) -> Floats:
    """Range-based F (Tatbul et al., NeurIPS 2018), with the settings of the TSB-AD benchmark.

    A span's recall is 0.2 for any overlap, plus 0.8 times its share of alarmed rows, divided by the
    number of runs of alarms that overlap it. A run's precision is its share of anomalous rows,
    divided by the number of spans that it overlaps. NaN without a span.

    >>> range_f1(np.array([[10, 11, 12, 13], [10, 11, 50, 51]]), np.array([[10, 13]])).round(3)
    array([1.   , 0.545])
    """
    if not len(spans):
        return np.full(len(placements), np.nan)
    return _range_f1(placements, spans[:, 0].copy(), spans[:, 1] + 1)


def affiliation_f1(placements: Ints, spans: Ints, length: int) -> Floats:
    """Affiliation F (Huet et al., KDD 2022). Row r is the time from r to r + 1.

    Each span has a zone: the time that is nearer to it than to any other. An alarm's precision is
    the chance that a random moment of its zone lies as far from the span or further. A moment of
    the span has as recall the chance that a random moment lies as far from it as the zone's
    nearest alarm, or further. Both are averaged within each zone, and then over the zones. A zone
    without alarms has a recall of 0 and no precision. NaN without a span.

    >>> affiliation_f1(np.array([[50], [0]]), np.array([[50, 50]]), 101).round(3)
    array([1.   , 0.013])
    """
    if not len(spans):
        return np.full(len(placements), np.nan)
    borders = np.r_[0, (spans[:-1, 1] + 1 + spans[1:, 0]) / 2, length]
    return _affiliation_f1(placements, spans, borders)


@exact_kernel
def _run_ends(rows: Ints, firsts: Ints, stops: Ints) -> int:
    """Fill in each run's first row and the row after its last. Returns how many runs there are."""
    count = 0
    for index in range(len(rows)):
        if not index or rows[index] > rows[index - 1] + 1:
            firsts[count] = rows[index]
            count += 1
        stops[count - 1] = rows[index] + 1
    return count


@exact_kernel
def _harmonic(precision: float, recall: float) -> float:
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


@exact_kernel
def _covered(firsts: Ints, stops: Ints, other_firsts: Ints, other_stops: Ints) -> tuple[int, float]:
    """How many stretches the others overlap, and the sum of their shares over their overlaps."""
    touched, total, other = 0, 0.0, 0
    for own in range(len(firsts)):
        while other < len(other_firsts) and other_stops[other] <= firsts[own]:
            other += 1
        rows, each = 0, other
        while each < len(other_firsts) and other_firsts[each] < stops[own]:
            rows += min(stops[own], other_stops[each]) - max(firsts[own], other_firsts[each])
            each += 1
        if rows:
            touched += 1
            total += rows / (stops[own] - firsts[own]) / (each - other)
    return touched, total


@exact_kernel
def _range_f1(placements: Ints, starts: Ints, ends: Ints) -> Floats:
    scores = np.zeros(len(placements))
    firsts, stops = np.empty(placements.shape[1], np.int64), np.empty(placements.shape[1], np.int64)
    for line in range(len(placements)):
        count = _run_ends(placements[line], firsts, stops)
        if count:
            found, overlap = _covered(starts, ends, firsts[:count], stops[:count])
            recall = (_EXISTENCE * found + (1 - _EXISTENCE) * overlap) / len(starts)
            _, precise = _covered(firsts[:count], stops[:count], starts, ends)
            scores[line] = _harmonic(precise / count, recall)
    return scores


@exact_kernel
def _ramp(height: float, near: float, far: float) -> float:
    """The integral of max(height - d, 0) over the distances d from ``near`` to ``far``."""
    return (max(height - near, 0.0) ** 2 - max(height - far, 0.0) ** 2) / 2


@exact_kernel
def _alarms_beside(near: float, far: float, left: float, right: float) -> float:
    """The zone's time that is further from the span than an alarm, over alarms at these distances.

    The zone reaches ``left`` and ``right`` beyond the span. Negative distances are no part of it.
    """
    near, far = max(near, 0.0), max(far, 0.0)
    return _ramp(left, near, far) + _ramp(right, near, far)


@exact_kernel
def _moments_beside(near: float, far: float, behind: float, ahead: float) -> float:
    """The zone's time that is further from a moment than an alarm, over moments at these distances.

    From the alarm, the zone reaches ``ahead`` towards the moments, and ``behind`` the other way.
    """
    return behind * (far - near) + 2 * _ramp(ahead / 2, near, far) if far > near else 0.0


@exact_kernel
def _affiliation_f1(placements: Ints, spans: Ints, borders: Floats) -> Floats:
    scores = np.zeros(len(placements))
    firsts, stops = np.empty(placements.shape[1], np.int64), np.empty(placements.shape[1], np.int64)
    for line in range(len(placements)):
        count, run = _run_ends(placements[line], firsts, stops), 0
        precision, recall, alarmed_zones = 0.0, 0.0, 0
        for zone in range(len(spans)):
            low, high = borders[zone], borders[zone + 1]
            start, end = float(spans[zone, 0]), spans[zone, 1] + 1.0
            alarmed = inside = precise = recalled = 0.0
            reached = low  # moments before this are nearest to an earlier run
            while run < count and firsts[run] < high:
                first, stop = max(firsts[run], low), min(stops[run], high)
                last = run + 1 == count or firsts[run + 1] >= high
                reach = high if last else (stop + firsts[run + 1]) / 2
                alarmed += stop - first
                if first < start:
                    precise += _alarms_beside(start - stop, start - first, start - low, high - end)
                if stop > end:
                    precise += _alarms_beside(first - end, stop - end, start - low, high - end)
                if reached < end and reach > start:
                    inside += max(min(stop, end) - max(first, start), 0.0)
                    near, far = max(first - end, 0.0), first - max(reached, start)
                    recalled += _moments_beside(near, far, high - first, first - low)
                    near, far = max(start - stop, 0.0), min(reach, end) - stop
                    recalled += _moments_beside(near, far, stop - low, high - stop)
                reached = reach
                if stops[run] > high:  # it goes on in the next zone
                    break
                run += 1
            if alarmed:
                alarmed_zones += 1
                precision += (inside + precise / (high - low)) / alarmed
                recall += (inside + recalled / (high - low)) / (end - start)
        scores[line] = _harmonic(precision / max(alarmed_zones, 1), recall / len(spans))
    return scores
