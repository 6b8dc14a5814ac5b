"""The labelled series that SALAD+ is fitted and judged on, by set and by source."""

import sys
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import salad
from salad.core.errors import SaladError
from salad.data import nab
from salad.data.collections import open_collection
from salad.data.generated import families, situations
from salad.data.generated.mixed import load_mixed
from salad.data.generated.situations import Situation
from salad.data.series import Series

COLLECTIONS = ("tsb_ad", "ucr", "ms_cloud", "aiops")
SETS = (*COLLECTIONS, "nab", "papers", "mixed", "clean", "families", "situations")
GENERATED, GENERATED_SERIES = "generated", 320
#: TSB-AD holds pieces of three of the others, so they count as the same sources.
_SOURCES = {"ucr": "UCR", "ms_cloud": "Microsoft", "aiops": "IOPS", "nab": "NAB", "papers": "NAB"}
_SITUATIONS = 12  # in a fit, for each series of the set ``mixed``
#: Incidents that come oftener: one kind of metric has them, or they are easily taken for blips.
_OFTENER = {"missed_job": 4, "holiday": 4, ("spike", "many"): 4, ("dip", "many"): 2, "none": 2}
_FRESH = 10_000  # added to the seeds of generated series that no fit has seen


class Item(NamedTuple):
    set: str
    source: str
    name: str
    group: str  #: shared by series that overlap
    load: Callable[[], Series]
    situation: Callable[[], Situation] | None = None  #: the series, and what its generator knows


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
    elif name == "situations":
        yield from _situations(
            generated * (2 if fresh else _SITUATIONS), first + situations.FIRST_FITTED_SEED
        )
    elif name == "families":
        for kind in families.KINDS:
            for seed in range(first + 100, first + 100 + -(-generated // 40)):
                load = partial(families.load_generated, kind, seed)
                yield Item(name, GENERATED, f"{kind}-{seed}", kind, load)
    else:
        for seed in range(first, first + generated):
            load = partial(load_mixed, seed, name == "mixed")
            yield Item(name, GENERATED, f"{name}-{seed}", f"{name}-{seed}", load)


def _situations(count: int, first_seed: int) -> Iterator[Item]:
    every = product(situations.KINDS, situations.INCIDENTS, situations.HISTORIES)
    cells = [
        c
        for c in every
        if situations.applies(*c)
        for _ in range(_OFTENER.get(c[1], _OFTENER.get(c[1:], 1)))
    ]
    order = np.resize(np.random.default_rng(0).permutation(len(cells)), count)
    for seed, cell in enumerate((cells[place] for place in order), first_seed):
        name = "-".join([*cell, str(seed)])
        load = partial(situations.load_situation, *cell, seed)
        yield Item(
            "situations", GENERATED, name, cell[-1], load, partial(_some_untimed, *cell, seed)
        )


def _some_untimed(kind: str, incident: str, history: str, seed: int) -> Situation:
    """Every fifth loses its timestamps, unless they say when its job is due."""
    situation = situations.situation(kind, incident, history, seed)
    situation.series.by_row = seed % 5 == 0 and kind != "jobs"
    return situation
