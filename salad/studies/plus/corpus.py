"""The labelled series that SALAD+ is fitted and judged on, by set and by source."""

import sys
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

import salad
from salad.core.errors import SaladError
from salad.data import families, nab
from salad.data.collections import open_collection
from salad.data.mixed import load_mixed
from salad.data.series import Series

COLLECTIONS = ("tsb_ad", "ucr", "ms_cloud", "aiops")
SETS = (*COLLECTIONS, "nab", "papers", "mixed", "clean", "families")
GENERATED, GENERATED_SERIES = "generated", 320
#: TSB-AD holds pieces of three of the others, so they count as the same sources.
_SOURCES = {"ucr": "UCR", "ms_cloud": "Microsoft", "aiops": "IOPS", "nab": "NAB", "papers": "NAB"}
_FRESH = 10_000  # added to the seeds of generated series that no fit has seen


class Item(NamedTuple):
    set: str
    source: str
    name: str
    group: str  #: shared by series that overlap
    load: Callable[[], Series]


def select(
    pattern: str, generated: int, sets: Sequence[str] = SETS, fresh: bool = False
) -> list[Item]:
    """The generated series, and the public ones at hand whose names match ``pattern``."""
    found: list[Item] = []
    for name in sets:
        try:
            each = items(name, generated, fresh)
            found += [i for i in each if i.source == GENERATED or fnmatchcase(i.name, pattern)]
        except SaladError as error:
            print(f"warning: {name} is left out: {error}", file=sys.stderr)
    if sets == SETS and all(item.source == GENERATED for item in found):
        raise SaladError(f"no public series at hand matches {pattern!r}")
    return found


def leaderboard() -> list[str]:
    """The names of TSB-AD-U's Eva list. Its other files only take part in fits."""
    return [member.name for member in open_collection("tsb_ad", split="eva")]


def items(name: str, generated: int, fresh: bool = False) -> Iterator[Item]:
    """The series of one set. ``generated`` is the size of the sets ``mixed`` and ``clean``."""
    first = _FRESH if fresh else 0
    if name in COLLECTIONS:
        for member in open_collection(name):
            source = _SOURCES.get(name, member.source)
            yield Item(name, source, member.name, member.group, member.load)
    elif name == "nab":
        for each in nab.series_names():
            yield Item(name, "NAB", each, each.partition("/")[0], partial(nab.load_nab, each))
    elif name == "papers":
        for each in ("nyc", "mrt"):
            yield Item(name, "NAB", each, each, partial(salad.load_dataset, each))
    elif name == "families":
        for kind in families.KINDS:
            for seed in range(first + 100, first + 100 + -(-generated // 40)):
                load = partial(families.load_generated, kind, seed)
                yield Item(name, GENERATED, f"{kind}-{seed}", kind, load)
    else:
        for seed in range(first, first + generated):
            load = partial(load_mixed, seed, name == "mixed")
            yield Item(name, GENERATED, f"{name}-{seed}", f"{name}-{seed}", load)
