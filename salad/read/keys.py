"""Decide which columns tell the series of one table apart."""

import re
from collections.abc import Sequence

import numpy as np

from salad.core.errors import SaladError
from salad.core.state import Floats, Ints
from salad.read import column_names as names
from salad.read import header, wording
from salad.read.options import EVERY, Name, ReadOptions, as_list
from salad.read.roles import wants_every_column
from salad.read.sample import Sample, named
from salad.read.wording import JOINT


def key_columns(columns: list[Sample], options: ReadOptions) -> list[int]:
    """The columns that the options name, or whose own names say that they hold keys."""
    prefix, titles = options.prefix, [column.name for column in columns]
    if options.key_column is not None:
        given = [name for name in as_list(options.key_column) if name != "none"]
        return [named(columns, name, f"{prefix}key_column").index for name in given]
    taken = [
        named(columns, name, prefix + option)
        for option in ("time_column", "value_column", "label_column")
        for name in as_list(getattr(options, option, None))
        if name != "none" and not (name in EVERY and wants_every_column(titles, options))
    ]
    if options.channels not in EVERY:
        wanted = {str(name) for name in as_list(options.channels)}
        taken += [column for column in columns if column.name in wanted]
    free = [column for column in columns if column not in taken]
    found = [column for column in free if column.means(names.KEY)][:1] or [
        column
        for column in free
        if column.means(names.SOURCE)
        or (column.kind == "text" and column.means(names.SOURCE_IF_TEXT))
    ]
    if len(found) == len(free) and options.value_column is None and not options.counts_rows:
        return []  # one of them holds the values
    texts = [c for c in free if c.kind == "text" and not names.hints_at_time(c.name)]
    if not found and header.dates_across(titles):
        found = texts
    elif not found and options.key is not None:
        found = [column for column in texts if not column.means(names.REMARK)]
        if len(found) > 1:
            raise SaladError(
                f"several columns may hold the key; set {prefix}key_column to one or a list of: "
                f"{wording.listed([column.title for column in found])}"
            )
    return [column.index for column in found]


def fitting(found: Sequence[str], wanted: str) -> list[str]:
    """The keys that an option may mean: the one that it spells, or those that have it as a part.

    >>> [len(fitting(['up{job="shop",port="80"}'], part)) for part in ("job=shop", "up", "8")]
    [1, 1, 0]
    """
    return [wanted] if wanted in found else [key for key in found if _has_part(key, wanted)]


def several_series(title: str, found: Sequence[str]) -> str:
    shown = wording.listed([wording.quoted(key) for key in found[:1000]])
    return f"column {title} holds several series ({shown})"


def unnamed_key(title: str, option: Name, found: Sequence[str], options: ReadOptions) -> SaladError:
    """For a column that :func:`separates` the rows. ``option`` is how to give that column."""
    return SaladError(
        f"{several_series(title, found)}; add it to {options.prefix}key_column, as in "
        f"{options.setting('key_column', option)}{options.with_keys}; "
        f"{options.setting('key_column', 'none')} joins them"
    )


def _has_part(key: str, part: str) -> bool:
    pieces = re.split(f"[{{}},{JOINT}]", key.replace('"', ""))
    known = {*pieces, *(piece.partition("=")[2] for piece in pieces)}
    wanted = set(re.split(f"[{{}},{JOINT}]", part.replace('"', ""))) - {""}
    return bool(wanted) and wanted <= known


def separates(keys: Ints, moments: Floats, is_text: bool = True) -> bool:
    """Whether a column's cells, given as codes, split rows into series that overlap in time.

    They do if the times repeat, go back or come in bursts, and no longer do so within each key.
    A column of numbers could be a measure, so there only repeats count.

    >>> separates(np.tile([0, 1], 6), np.arange(12) // 2), separates(np.tile([0, 1], 6), np.r_[:12])
    (True, False)
    """
    dated = np.isfinite(moments)
    keys, moments = keys[dated], moments[dated]
    if not 1 < len(np.unique(keys)) <= len(keys) / 3:
        return False
    steps, changes = np.diff(moments), np.diff(keys) != 0
    by_key = np.lexsort((moments, keys))
    own = np.diff(moments[by_key])[np.diff(keys[by_key]) == 0]
    joined = np.diff(np.sort(moments))
    repeats = (joined == 0).sum()
    if repeats >= max(2, len(keys) / 4):
        return bool((own == 0).sum() <= repeats / 10)
    if not is_text:
        return False
    against = steps < 0 if np.median(steps) > 0 else steps > 0
    if changes.mean() < 0.1:  # one series after the other
        return bool(2 * against[changes].sum() > changes.sum() > against[~changes].sum() / 10)
    even = joined.mean()
    return bool(np.quantile(joined, 0.4) < even / 4 and np.quantile(own, 0.1) > even)
