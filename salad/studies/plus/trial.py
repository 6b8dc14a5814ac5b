"""The study's jobs: fit variants of SALAD+, and score them on whole sets of series."""

import json
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salad import recipe
from salad.alerts import Episodes
from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.data.series import Series
from salad.detectors.plus import judge, network
from salad.detectors.plus.detector import SaladPlus
from salad.evaluation import fscores, nab
from salad.studies.field.measures import answer_metrics, ranking_metrics
from salad.studies.plus import corpus, fitting
from salad.studies.plus.corpus import GENERATED, Item

TUNED, SOURCES_OUT, GROUPS_OUT = "tuned", "sources left out", "groups left out"
NOISE_POINTS = 5000
_GROUP_FOLDS = 3
_ALERTING = ("ms_cloud", "aiops", "nab")  # the sets on which left-out alerts are scored
_NOISES = {
    "Gaussian": lambda rng, n: rng.standard_normal(n),
    "Gaussian, on a season of 24": lambda rng, n: rng.standard_normal(n) + _season(n, 24),
    "Gaussian, on a season of 288": lambda rng, n: rng.standard_normal(n) + _season(n, 288),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "log-normal, σ = 0.7": lambda rng, n: rng.lognormal(0, 0.7, n),
    "Poisson, mean 0.1": lambda rng, n: rng.poisson(0.1, n),
    "Poisson, mean 3": lambda rng, n: rng.poisson(3, n),
}


def fold_of(item: Item, variant: str, folds: list[list[str]]) -> int:
    """The fit that has not seen this series. Generated series are in every fit, and in no fold."""
    if item.source == GENERATED:
        return -1
    if variant == GROUPS_OUT:
        return zlib.crc32(item.group.encode()) % _GROUP_FOLDS
    listed = (number for number, sources in enumerate(folds) if item.source in sources)
    return next(listed, zlib.crc32(item.source.encode()) % len(folds))


def fit_variants(
    folder: Path, data: Config, folds: list[list[str]], ablations: Config, steps: int
) -> dict[str, float]:
    """Write the weights of each variant for each of its folds."""
    drawn = fitting.draw(corpus.select(**data))
    fitted: dict[str, dict[int, Any]] = {}
    for variant, parts in {SOURCES_OUT: [], GROUPS_OUT: [], **ablations}.items():
        places = {item: fold_of(item, variant, folds) for item, _ in drawn.ranking + drawn.alerts}
        fitted[variant] = {}
        for fold in sorted(set(places.values()) - {-1}):
            kept = {item for item, place in places.items() if place != fold}
            options = steps, kept.__contains__, tuple(parts)
            ranking = fitting.fit(drawn, "ranking", *options)
            scored = any(item.set in _ALERTING for item in places.keys() - kept)
            alerts = fitting.fit(drawn, "alerts", *options) if scored else ranking
            fitted[variant][fold] = {"ranking": ranking, "alerts": alerts}
    (folder / "fitted.json").write_text(json.dumps(fitted), "utf-8")
    return {"series": len({item for item, _ in drawn.ranking + drawn.alerts})}


def score_variants(
    folder: Path,
    data: Config,
    folds: list[list[str]],
    fitted: str,
    thresholds: list[float],
    others: Config,
) -> dict[str, float]:
    """Write a row for each series, variant and threshold. ``others`` are recipes to run as well."""
    stored = json.loads(Path(fitted).read_text("utf-8"))
    models = {
        (variant, int(fold)): network.model(weights)
        for variant, each in stored.items()
        for fold, weights in each.items()
    }
    rows = []
    for item in corpus.select(**data):
        try:
            series = item.load()
        except SaladError:  # the fit has named it
            continue
        own = {v: model for (v, fold), model in models.items() if fold == fold_of(item, v, folds)}
        runs = list(_runs(series, own, thresholds if item.set not in ("tsb_ad", "ucr") else [1.0]))
        for name, plan in others.items():
            found = recipe.build_streaming(plan).update_many(series.values, series.batch_times())
            runs.append((name, 1.0, found))
        facts = {"set": item.set, "source": item.source, "series": item.name, "group": item.group}
        for variant, threshold, verdicts in runs:
            measured = measures(item.set, verdicts, series)
            rows.append(facts | {"variant": variant, "threshold": threshold} | measured)
    pd.DataFrame(rows).to_parquet(folder / "rows.parquet")
    return {"series": len({row["series"] for row in rows})}


def _runs(
    series: Series, models: Config, thresholds: list[float]
) -> Iterator[tuple[str, float, Verdicts]]:
    """The verdicts of the bundled weights and of each model, from one pass through the views."""
    judged = {v: np.full((len(series), judge.LASTING + 1), math.nan) for v in (TUNED, *models)}
    for rows, tables in SaladPlus().describe(series.values, series.batch_times()):
        judged[TUNED][rows] = tables.judged
        for variant, model in models.items():
            judge.judge(model, *tables[:3], judged[variant][rows])
    for variant, table in judged.items():
        score, surprise, lasting = table.T[[judge.SCORE, judge.SURPRISE, judge.LASTING]]
        for threshold in thresholds if variant in (TUNED, SOURCES_OUT) else [1.0]:
            alarm, _ = judge.sustained(surprise, lasting, float(threshold), False)
            raw = Verdicts(score, alarm, ~np.isnan(score), {"surprise": surprise})
            yield variant, threshold, Episodes().treat_many(raw)


def measures(name: str, verdicts: Verdicts, series: Series) -> dict[str, float]:
    """What the set ``name`` is judged by, as counts that add up over series."""
    assert series.events is not None
    if name == "tsb_ad":
        return {"vus_pr": ranking_metrics(verdicts, series)["vus_pr"]}
    if name == "ucr":
        return {"top1": answer_metrics(verdicts, series)["top1"]}
    if series.windows is not None and name == "nab":
        null = nab.raw_score(np.zeros(len(series), bool), series.windows)
        return {"gain": nab.raw_score(verdicts.alarm, series.windows) - null, "windows": -null}
    count = fscores.paper_counts if name == "papers" else fscores.event_counts
    counts = count(verdicts.alarm, series.events, series.tolerance)
    return {**counts._asdict(), "points": int(verdicts.ready.sum())}


def false_alerts(folder: Path, recipe_: Config, seeds: int) -> dict[str, float]:
    """Alerts per 5,000 points of each noise, each series from its start."""
    rates = {}
    for number, draw in enumerate(_NOISES.values()):
        drawn = (draw(np.random.default_rng([number, s]), NOISE_POINTS) for s in range(seeds))
        alarms = [recipe.build_streaming(recipe_).update_many(x).alarm.sum() for x in drawn]
        rates[f"noise_{number}"] = float(np.mean(alarms))
    return rates


def noise_names() -> dict[str, str]:
    return {f"noise_{number}": name for number, name in enumerate(_NOISES)}


def _season(count: int, period: int) -> Floats:
    return 10 * np.sin(2 * np.pi * np.arange(count) / period)
