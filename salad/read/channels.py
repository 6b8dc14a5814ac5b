"""Decide where the channels are: in a column each, or named by the cells of one column."""

from copy import copy
from typing import TypeVar

from salad.core.errors import SaladError
from salad.read import column_names as names
from salad.read import keys, roles
from salad.read.options import EVERY, Name, ReadOptions, as_list
from salad.read.sample import Sample, named

Options = TypeVar("Options", bound=ReadOptions)


def with_channels(options: Options, channels: Name | list[Name]) -> Options:
    """The same options, with another choice of channels."""
    changed = copy(options)
    changed.channels = channels
    return changed


def naming_columns(columns: list[Sample], options: ReadOptions, label: Name = None) -> list[int]:
    """The columns whose cells name the channels of a long table; none for a wide one.

    A table is long if it has one column of values, and a column that tells its series apart. That
    is one with a name such as ``metric``, or else the keys, unless an option asks for keys.
    """
    if given := getattr(options, "channel_column", None):
        option = f"{options.prefix}channel_column"
        return [named(columns, name, option).index for name in as_list(given)]
    if options.channels is None:
        return []
    every = with_channels(options, "*")
    key_at = keys.key_columns(columns, every)
    asked = key_at if options.key_column is not None else []
    texts = [column for column in columns if column.kind == "text" and column.index not in asked]
    found = [column.index for column in texts if column.means(names.CHANNEL)]
    if not found and options.key_column is None and options.key is None:
        found = key_at
    if not found or options.counts_rows or options.value_column is not None:
        return found
    values = roles.assign(columns, sorted({*key_at, *found}), every, "", label).values
    measures = [column for column in columns if column.index in values]
    wanted = {str(name) for name in as_list(options.channels)} - set(EVERY)
    if wanted & {column.name for column in measures}:
        return []
    return found if len(values) == 1 or any(c.means(names.VALUE) for c in measures) else []


def require_wide(columns: list[Sample], options: ReadOptions, advice: str) -> None:
    """Where a row must hold all the channels, refuse a long table."""
    if found := naming_columns(columns, options, "none"):
        title = next(column.title for column in columns if column.index == found[0])
        raise SaladError(
            f"{options.prefix}channels needs a column for each channel, and here column {title} "
            f"names a series in each row; {advice}"
        )
