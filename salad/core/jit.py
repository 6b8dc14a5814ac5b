"""The one way in which kernels are compiled."""

import multiprocessing
import sys
from collections.abc import Callable
from functools import cache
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
    return _compiled(function, fastmath=_FAST_MATH)


def exact_kernel(function: F) -> F:
    """Like :func:`kernel`, in strict IEEE arithmetic: for ties, ranks and compensated sums."""
    return _compiled(function)


def inlined_kernel(function: F) -> F:
    """Like :func:`exact_kernel`, for a small step of a hot loop: each caller gets a copy."""
    return _compiled(function, forceinline=True)


def ordered_kernel(function: F) -> F:
    """Like :func:`exact_kernel`, but a product and a sum may fuse: for code ordered by hand."""
    return _compiled(function, fastmath={"contract"})


def _compiled(function: F, **options: Any) -> F:
    try:
        return cast(F, njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
    _say_uncached()
    return cast(F, njit(error_model="numpy", **options)(function))


@cache
def _say_uncached() -> None:
    if multiprocessing.current_process().name == "MainProcess":  # not once for each worker
        print(
            "warning: no folder can be written to cache compiled code, so each start compiles it "
            "again; name one in NUMBA_CACHE_DIR",
            file=sys.stderr,
        )
