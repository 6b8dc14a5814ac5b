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
from salad.detectors.plus.parts import fed_by
from salad.studies.plus import samples
from salad.studies.plus.corpus import Item

_RANKED = ("tsb_ad", "ucr", "ms_cloud", "mixed", "families")
_RANKING = "^(z|mean|held|sigma|record|trait|sign)"
#: The members for alerts: a broad one, and a narrow one that does better on a new source.
_ALERTS = (
    "^(z|tail|peak|record|sigma):(?!.*(nearest|typical|_256|relative))|^(trait|context|sign|mean|held)",
    "^(tail|peak|record|sigma):(level_(1|16)|step|shift|bias|move_(4|64)|offset|envelope"
    "|forecast_(1|16)|studentised|shape_(8|32)_inherited)$"
    "|^(trait:(age|youth|move|forecast_tail|ties)|context|held_16:fore|sign)",
)
STEPS = 720


class Samples(NamedTuple):
    ranking: list[tuple[Item, samples.RankingSample]]
    alerts: list[tuple[Item, samples.AlertSample]]


def alert_kind(item: Item) -> str | None:
    """Which labels teach alerts. Those of heartbeats and machines mark shapes, not incidents."""
    return "SMD" if item.source == "SMD" else None if item.set in ("tsb_ad", "ucr") else item.set


def draw(items: Iterable[Item]) -> Samples:
    """Pass each series through SALAD+'s views once, and keep the rows that a fit needs."""
    torch = require("torch", "fitting SALAD+")  # refused before the long pass, not after it
    torch.set_num_threads(1)  # the same weights on any number of cores
    found = Samples([], [])
    for item in tqdm(list(items), unit=" series", leave=False, disable=None):
        try:
            series = item.load()
            features, rows, evident = samples.features_of(series)
        except SaladError as error:
            print(f"warning: {item.name} is left out: {error}", file=sys.stderr)
            continue
        rng = np.random.default_rng(zlib.crc32(item.name.encode()))
        if item.set in _RANKED and (drawn := samples.for_ranking(series, features, rows, rng)):
            found.ranking.append((item, drawn))
        if alert_kind(item):
            found.alerts.append((item, samples.for_alerts(series, features, rows, evident)))
    return found


def fit(
    drawn: Samples,
    network: str,
    steps: int = STEPS,
    keep: Callable[[Item], bool] = lambda _: True,
    without: tuple[str, ...] = (),
) -> list[dict[str, Any]]:
    """The members of the network ``ranking`` or ``alerts``, from the series to ``keep``."""
    from salad.studies.plus import training

    def names(pattern: str) -> list[str]:
        return [
            FEATURES[i] for i in samples.columns(pattern) if FEATURES[i] not in fed_by(*without)
        ]

    if network == "ranking":
        ranked = [(item.source, each) for item, each in drawn.ranking if keep(item)]
        return [training.fit_ranking(ranked, names(_RANKING), 0, steps)]
    alerted = [(str(alert_kind(item)), each) for item, each in drawn.alerts if keep(item)]
    return [training.fit_alerts(alerted, names(p), 0, 2 * steps) for p in _ALERTS]
