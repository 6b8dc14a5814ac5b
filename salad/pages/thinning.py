"""Which rows of a long series a page keeps."""

from collections.abc import Sequence

import numpy as np

from salad.core.state import Bools, Floats, Ints


def keep_rows(
    lines: Sequence[Floats], marks: Sequence[tuple[Bools, Floats]], focus: Ints, most: int
) -> Ints:
    """About ``most`` rows at most, in order, that hide no spike and no mark.

    Of each short stretch they hold the lowest and the highest point of every line. ``marks`` are
    flags, each with a strength: all flagged rows stay or, if they would take over half of the room,
    the strongest of each stretch. The room that is left goes to the rows nearest to ``focus``.

    >>> spike = np.where(np.arange(1000) == 617, 9.0, 0.0)
    >>> keep_rows([spike], [], np.array([100]), most=15).tolist()
    [0, 96, 97, 98, 99, 100, 101, 102, 103, 104, 334, 617, 668, 999]
    """
    length = len(lines[0])
    if length <= most:
        return np.arange(length)
    keep = np.zeros(length, bool)
    keep[[0, -1]] = True
    for flags, strength in marks:
        room = most // (2 * len(marks))
        rows = np.flatnonzero(flags)
        if len(rows) > room:
            known = np.nan_to_num(strength, nan=np.finfo(float).min)
            rows = _highest(np.where(flags, known, np.nan), room)
        keep[rows[flags[rows]]] = True
    stretches = int(most - keep.sum()) // (3 * len(lines)) - 1
    for line in lines:
        keep[_highest(line, stretches)] = keep[_highest(-line, stretches)] = True
    if len(focus) and (room := int(most - keep.sum()) // len(focus)) > 0:
        reach = (room - 1) // 2
        for row in focus:
            keep[max(row - reach, 0) : row + reach + 1] = True
    return np.flatnonzero(keep)


def _highest(values: Floats, stretches: int) -> Ints:
    """The row of each stretch's maximum. A stretch with no value gives its first row: a gap."""
    size = -(-len(values) // max(stretches, 1))
    padded = np.full(-(-len(values) // size) * size, -np.inf)
    padded[: len(values)] = np.where(np.isnan(values), -np.inf, values)
    return np.arange(0, len(padded), size) + padded.reshape(-1, size).argmax(axis=1)
