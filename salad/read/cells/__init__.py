"""What one cell of text holds."""

from functools import lru_cache

from salad.read.cells import numbers, times


def kind(cell: str) -> str:
    """One of ``missing``, ``number``, ``date`` (with or without a time), ``clock`` and ``text``.

    >>> [kind(cell) for cell in ("n/a", "200 ms", "2024-01-01 to 2024-01-07", "13:00", "2nd")]
    ['missing', 'number', 'date', 'clock', 'text']
    """
    return "text" if len(cell) > 400 else _kind(cell.strip())


@lru_cache(maxsize=4096)
def _kind(cell: str) -> str:
    if cell.lower() in numbers.MISSING:
        return "missing"
    if numbers.readings(cell):
        return "number"
    if found := times.kind(cell) or times.kind(times.start_of(cell)):
        return found
    return "number" if numbers.is_amount(cell) else "text"
