"""The fits that leave series out, and which of them may score which series."""

import json
import zlib
from pathlib import Path
from typing import Any

from salad.config import Config
from salad.studies.plus import corpus, fitting
from salad.studies.plus.corpus import GENERATED, Item

TUNED, SOURCES_OUT, GROUPS_OUT = "tuned", "sources left out", "groups left out"
FITTED = "fitted.json"
_GROUP_FOLDS = 3
_ALERTING = ("ms_cloud", "aiops", "nab", "papers")  # the sets on which left-out alarms are scored


def fold_of(item: Item, variant: str, folds: list[list[str]]) -> int:
    """The fit that has not seen this series. Generated series are in every fit, and in no fold."""
    if item.source == GENERATED:
        return -1
    if variant == GROUPS_OUT:
        return zlib.crc32(item.group.encode()) % _GROUP_FOLDS
    listed = (number for number, sources in enumerate(folds) if item.source in sources)
    return next(listed, zlib.crc32(item.source.encode()) % len(folds))


def fit_variants(
    folder: Path, data: Config, folds: list[list[str]], variants: list[list[Any]], steps: int
) -> dict[str, float]:
    """Write the weights for each fold of each variant: its name, its seed and the parts off."""
    drawn, fitted = fitting.draw(corpus.select(**data)), []
    for variant, seed, parts in variants:
        places = {item: fold_of(item, variant, folds) for item in drawn.items}
        for fold in sorted(set(places.values()) - {-1}):
            kept = {item for item, place in places.items() if place != fold}
            options = steps, kept.__contains__, tuple(parts), seed
            weights = {"ranking": fitting.fit(drawn, "ranking", *options)}
            if any(item.set in _ALERTING for item in places.keys() - kept):
                weights["alerts"] = fitting.fit(drawn, "alerts", *options)
            fitted.append({"variant": variant, "seed": seed, "fold": fold, "weights": weights})
    (folder / FITTED).write_text(json.dumps(fitted), "utf-8")
    return {"series": len(drawn.items)}


def fits_for(item: Item, fitted: list[Config], folds: list[list[str]]) -> list[Config]:
    """One fit of each variant and seed that has not seen ``item``.

    A generated series has a fresh seed, so it takes the first fit that has a network for alarms.
    """
    if item.source != GENERATED:
        return [fit for fit in fitted if fit["fold"] == fold_of(item, fit["variant"], folds)]
    whole = (
        fit for fit in fitted[::-1] if "alerts" in fit["weights"] and fit["variant"] != GROUPS_OUT
    )
    return list({(fit["variant"], fit["seed"]): fit for fit in whole}.values())
