"""How large an input may be."""

from salad.core.errors import SaladError

LIMITS = {
    "bytes": 1_000_000_000,  # after decompression too
    "rows": 20_000_000,
    "columns": 4_096,
    "cells": 100_000_000,
    "characters in a line": 1_000_000,
}


def require_within(what: str, count: float, where: str = "the file") -> None:
    if count > LIMITS[what]:
        raise SaladError(f"{where} is past the limit of {LIMITS[what]:,} {what}")


def require_shape(rows: int, columns: int) -> None:
    require_within("rows", rows)
    require_within("columns", columns)
    require_within("cells", rows * columns)
