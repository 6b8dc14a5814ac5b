"""Pass many arrays to a kernel as one argument.

Numba unwraps each argument at each call. For a kernel that is called once per point with twenty
arrays, that costs more than its work.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import typeof, types
from numba.experimental import structref

from salad.core.jit import exact_kernel

_COMPILED: dict[Any, Callable[..., Any]] = {}


@structref.register
class _BundleType(types.StructRef):
    pass


class Bundle(structref.StructRefProxy):
    """In a kernel, ``held`` is the tuple that it was made from. It shares that tuple's arrays."""

    held: Any


structref.define_proxy(Bundle, _BundleType, ["held"])


@exact_kernel
def bundle(held: tuple[Any, ...]) -> Bundle:
    return Bundle(held)


def bound(kernel: Any, first: Bundle, others: tuple[Any, ...]) -> Callable[..., Any]:
    """``kernel`` with its first argument, for others that always have the types of these.

    Such a call skips the search for the compiled code that fits, which takes microseconds.
    """
    key = kernel, first._numba_type_
    if key not in _COMPILED:
        _COMPILED[key] = kernel.compile(tuple(map(typeof, (first, *others))))
    return partial(_COMPILED[key], first)
