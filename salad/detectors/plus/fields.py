"""State with named fields, which a kernel reads as ``state.name``.

A checkpoint holds plain arrays, so the state is kept as floats and viewed as records.
"""

from typing import Any

import numpy as np

from salad.core.state import Floats

Record = Any  #: one element of a structured array


def record(kind: type = np.float64, /, **fields: Any) -> np.dtype[Any]:
    """Each field is 1 for a number, the length of an array, or a type as NumPy takes it.

    >>> record(count=1, means=4).itemsize
    40
    """

    def described(size: Any) -> Any:
        if isinstance(size, int):
            return kind if size == 1 else (kind, size)
        return size

    return np.dtype([(name, described(size)) for name, size in fields.items()])


def blank(layout: np.dtype[Any], count: int = 1) -> Floats:
    """Zeros, of which ``view(layout)`` gives ``count`` records."""
    return np.zeros(count * layout.itemsize // 8)
