"""The one way in which kernels are compiled."""

import multiprocessing
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

# Every fast-math flag but "nnan" and "ninf": sums vectorise, and NaN keeps its meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "afn"}
_IMPORTS = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile on first call and cache on disk. Division by zero follows NumPy, not Python."""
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
        compiled = njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError as error:
        if "no locator available" not in str(error):
            raise
        _say_uncached()
        return cast(F, njit(error_model="numpy", **options)(function))
    with suppress(AttributeError):  # Numba has no public way to name further sources
        index = compiled._cache._cache_file
        index._source_stamp = index._source_stamp, _stamp(function.__module__)
    return cast(F, compiled)


@cache
def _stamp(name: str) -> tuple[int, ...]:
    """Checksums of a module's source, and of all the project's modules that it draws on.

    A kernel holds a copy of the kernels and constants that it uses, but Numba's cache watches only
    its own file. After an update, it would go on running the old code of the others.
    """
    modules = [name]
    for module in modules:
        modules += [used for used in _source(module)[1] if used not in modules]
    return tuple(_source(module)[0] for module in modules)


@cache
def _source(name: str) -> tuple[int, list[str]]:
    """A module's checksum, and the modules of its own package or of SALAD that it imports from."""
    try:
        source = Path(sys.modules[name].__file__ or "").read_text("utf-8")
    except (AttributeError, KeyError, OSError, UnicodeError):
        return 0, []
    used: list[str] = []
    for module, names in _IMPORTS.findall(source):
        if module.partition(".")[0] in (name.partition(".")[0], "salad"):
            parts = (f"{module}.{part}" for part in re.findall(r"\w+", names))
            used += [part for part in parts if part in sys.modules] or [module]
    return zlib.crc32(source.encode()), list(dict.fromkeys(used))


@cache
def _say_uncached() -> None:
    if multiprocessing.current_process().name == "MainProcess":  # not once for each worker
        print(
            "warning: no folder can be written to cache compiled code, so each start compiles it "
            "again; name one in NUMBA_CACHE_DIR",
            file=sys.stderr,
        )
