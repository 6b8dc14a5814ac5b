"""From the open data to SALAD+'s weights: with all of it, or with sources or parts left out."""

import sys
import zlib
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from salad.core.errors import SaladError
from salad.core.optional import require
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.clues import CLUES
from salad.detectors.plus.parts import fed_by, measure, subject
from salad.studies.plus import lessons, samples
from salad.studies.plus.corpus import GENERATED, Item

_RANKED = ("tsb_ad", "ucr", "ms_cloud", "mixed", "families")
#: Labels that mark incidents teach alarms. Those of heartbeats and machines mark shapes.
_TEACHING = ("ms_cloud", "aiops", "nab", "papers", "mixed", "clean", "families", "situations")
_TEACHING_SOURCES = ("SMD", "Exathlon")  # in TSB-AD-U
PLANTED = "planted"

# Each network's inputs are tuned.
_STATE = ("trait", "sign", "mean_8", "mean_64", "mean_512", "held_16", "held_128")
_ALARM_VIEWS = (
    *("level_1", "level_16", "level_64", "step", "shift", "bias", "move_4", "move_64"),
    *("deviation_1", "offset", "envelope", "forecast_1", "forecast_16", "studentised", "cleaned"),
    *("shape_8_nearest", "shape_8_inherited", "shape_32_inherited", "texture_96_inherited"),
)
INPUTS = {
    "ranking": [name for name in FEATURES if measure(name) in ("z", "record", "sigma", *_STATE)],
    "alerts": [
        *(
            name
            for name in FEATURES
            if (
                measure(name) in ("trait", "sign", "context", "held_16")
                and subject(name) != "routine"
            )
            or (
                measure(name) in ("tail", "peak", "record", "sigma")
                and subject(name) in _ALARM_VIEWS
            )
        ),
        *CLUES,
    ],
}
STEPS = 720
_ALARM_STEPS = 6  # times as many


class Samples(NamedTuple):
    ranking: list[tuple[Item, samples.RankingSample]]
    alerts: list[tuple[Item, str, lessons.Lesson]]  #: with the kind of its labels

    @property
    def items(self) -> list[Item]:
        return list(dict.fromkeys([*(e[0] for e in self.ranking), *(e[0] for e in self.alerts)]))


def draw(items: Iterable[Item]) -> Samples:
    """Pass each series through SALAD+'s stages once, and keep the rows that a fit needs."""
    torch = require("torch", "fitting SALAD+")  # refused before the long pass, not after it
    torch.set_num_threads(1)  # the same weights on any number of cores
    found = Samples([], [])
    for item in tqdm(list(items), unit=" series", leave=False, disable=None):
        try:
            _draw_one(item, found)
        except SaladError as error:
            print(f"warning: {item.name} is left out: {error}", file=sys.stderr)
    return found


def teaches(item: Item, network: str) -> bool:
    """Whether that network's fit uses the series."""
    if network == "ranking":
        return item.set in _RANKED
    return item.set in _TEACHING or item.source in _TEACHING_SOURCES


def _draw_one(item: Item, found: Samples) -> None:
    if item.situation:
        situation = item.situation()
        lesson = lessons.from_situation(situation, samples.describe(situation.series))
        found.alerts.append((item, item.set, lesson))
        return
    series, rng = item.load(), np.random.default_rng(zlib.crc32(item.name.encode()))
    seen = samples.describe(series)
    if teaches(item, "ranking") and (drawn := samples.for_ranking(series, seen, rng)):
        found.ranking.append((item, drawn))
    kind = item.source if item.source in _TEACHING_SOURCES else item.set
    if teaches(item, "alerts"):
        found.alerts.append((item, kind, lessons.from_labels(series, seen)))
        for copy in lessons.planted(series, rng) if item.source != GENERATED else ():
            lesson = lessons.from_situation(copy, samples.describe(copy.series), ordinary=False)
            found.alerts.append((item, PLANTED, lesson))


def fit(
    drawn: Samples,
    network: str,
    steps: int = STEPS,
    keep: Callable[[Item], bool] = lambda _: True,
    without: tuple[str, ...] = (),
    seed: int = 0,
) -> list[dict[str, Any]]:
    """The members of the network ``ranking`` or ``alerts``, from the series to ``keep``."""
    from salad.studies.plus import training

    names = [name for name in INPUTS[network] if name not in fed_by(*without)]
    if network == "ranking":
        ranked = [(item.source, each) for item, each in drawn.ranking if keep(item)]
        return [training.fit_ranking(ranked, names, seed, steps)]
    taught = [(kind, lesson) for item, kind, lesson in drawn.alerts if keep(item)]
    return [training.fit_alerts(taught, names, seed, _ALARM_STEPS * steps)]
