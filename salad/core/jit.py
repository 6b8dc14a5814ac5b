"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Every fast-math flag but "nnan" and "ninf": sums vectorise, and NaN keeps its meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "afn"}


def kernel(function: F) -> F:
    """Compile on first call and cache on disk. Division by zero follows NumPy, not Python.

    The cache watches only the kernel's own file. After editing a kernel that kernels in other
    files call, run ``make clean``.
    """
    return cast(F, njit(cache=True, fastmath=_FAST_MATH, error_model="numpy")(function))


def exact_kernel(function: F) -> F:
    """Like :func:`kernel`, in strict IEEE arithmetic: for ties, ranks and compensated sums."""
    return cast(F, njit(cache=True, error_model="numpy")(function))
