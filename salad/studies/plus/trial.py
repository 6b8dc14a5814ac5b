"""The study's jobs that score variants of SALAD+: on whole sets of series, and on noise."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from salad import recipe
from salad.alerts import Episodes
from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.core.state import Floats
from salad.data.generated.situations import CROWDED_HISTORIES
from salad.data.series import Series
from salad.detectors.plus import judge, network
from salad.detectors.plus.detector import SaladPlus
from salad.detectors.plus.watch import FINDING, LATCH
from salad.evaluation import controls, fscores, judging, nab
from salad.studies.field.measures import answer_metrics, ranking_metrics
from salad.studies.field.nab import CALMS
from salad.studies.plus import corpus
from salad.studies.plus.corpus import Item
from salad.studies.plus.folds import SOURCES_OUT, TUNED, fits_for
from salad.studies.scoring import versions

NOISE_POINTS = 5000
NO_RULE = " without the holiday rule"
_RANKED_ONLY = ("tsb_ad", "ucr")
_TUNED_ONLY = ("mixed", "clean")  # no left-out fit differs on them from the bundled one
_NOISES = {
    "Gaussian": lambda rng, n: rng.standard_normal(n),
    "Gaussian, on a season of 24": lambda rng, n: rng.standard_normal(n) + _season(n, 24),
    "Gaussian, on a season of 288": lambda rng, n: rng.standard_normal(n) + _season(n, 288),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "log-normal, σ = 0.7": lambda rng, n: rng.lognormal(0, 0.7, n),
    "Poisson, mean 0.1": lambda rng, n: rng.poisson(0.1, n),
    "Poisson, mean 3": lambda rng, n: rng.poisson(3, n),
}


def score_variants(
    folder: Path,
    data: Config,
    folds: list[list[str]],
    fitted: list[str],
    thresholds: list[float],
    others: Config,
) -> dict[str, float]:
    """Write a row for each series, variant, seed and threshold. ``others`` are further recipes."""
    fits = [fit for file in fitted for fit in json.loads(Path(file).read_text("utf-8"))]
    for fit in fits:  # where no alarm is scored, any network will do for them
        fit["model"] = network.model({"alerts": fit["weights"]["ranking"]} | fit["weights"])
    rows = []
    for item in corpus.select(**data):
        if item.situation and item.group in CROWDED_HISTORIES:
            continue
        try:
            situation = item.situation() if item.situation else None
            series = situation.series if situation else item.load()
        except SaladError:  # the fit has named it
            continue
        own = [] if item.set in _TUNED_ONLY else fits_for(item, fits, folds)
        levels = [1.0] if item.set in _RANKED_ONLY else thresholds
        for suffix, without in {
            "": [],
            **({NO_RULE: ["routine"]} if item.name == "nyc" else {}),
        }.items():
            runs = list(_runs(series, own, levels, without))
            for name, plan in others.items():
                found = recipe.build_streaming(plan).update_many(
                    series.values, series.batch_times()
                )
                runs.append(({"variant": name, "seed": 0, "threshold": 1.0}, found))
            facts = {"set": item.set, "source": item.source, "group": item.group}
            for labels, verdicts in runs:
                measured = measures(item, verdicts, series)
                if situation and series.events is not None:
                    passed = judging.judge(verdicts.alarm, series.events, situation.unlearnt).passed
                    measured = {"passed": float(passed)}
                rows.append(facts | {"series": item.name + suffix} | labels | measured)
    pd.DataFrame(rows).to_parquet(folder / "rows.parquet")
    return {"series": len({row["series"] for row in rows})}


def _runs(
    series: Series, fits: list[Config], thresholds: list[float], without: list[str]
) -> Iterator[tuple[Config, Verdicts]]:
    """The verdicts of the bundled weights and of each fit, from one pass through the stages."""
    labelled = [{"variant": TUNED, "seed": 0}, *fits]
    findings, ready = np.zeros((len(labelled), len(series)), FINDING), np.zeros(len(series), bool)
    for rows, tables in SaladPlus(without=without).describe(series.values, series.batch_times()):
        findings[:, rows], ready[rows] = tables.findings, True
        for fit, own in zip(fits, findings[1:], strict=True):
            judge.judge(fit["model"], judge.CAUTION, *tables[:-1], own[rows])
    for fit, own in zip(labelled, findings, strict=True):
        judged = own[ready]
        for threshold in thresholds if fit["variant"] in (TUNED, SOURCES_OUT) else [1.0]:
            judge.decide(np.zeros(LATCH), float(threshold), judged)
            score, alarm, change = np.full((3, len(series)), np.nan)
            score[ready], alarm[ready], change[ready] = (
                judged[k] for k in ("score", "alarm", "change")
            )
            raw = Verdicts(score, alarm > 0, ready, {"change": change})
            labels = {"variant": fit["variant"], "seed": fit["seed"], "threshold": threshold}
            yield labels, Episodes().treat_many(raw)


def measures(item: Item, verdicts: Verdicts, series: Series) -> dict[str, float]:
    """What the item's set is judged by, as figures that add up over series."""
    alarms, events, tolerance, found = verdicts.alarm, series.events, series.tolerance, {}
    assert events is not None
    if item.set == "ucr":
        return {"top1": answer_metrics(verdicts, series)["top1"]}
    if item.set in ("tsb_ad", "nab", "families"):
        found["vus_pr"] = ranking_metrics(verdicts, series)["vus_pr"]
    if item.set == "nab" and series.windows is not None:
        null = nab.raw_score(np.zeros(len(series), bool), series.windows)
        found |= {"gain": nab.raw_score(alarms, series.windows) - null, "windows": -null}
        for calm in CALMS:
            treated = versions(verdicts, series.values, calm)["treated"].alarm
            found[f"gain, calm {calm}"] = nab.raw_score(treated, series.windows) - null
    elif item.set == "papers":
        blind = controls.control_counts(
            alarms, verdicts.ready, events, tolerance, series.period, "paper"
        )
        found["paper_f1"] = fscores.paper_counts(alarms, events, tolerance).f()
        found["control_f1"] = max(counts.f() for counts in blind.values())
    elif item.set not in ("tsb_ad", "situations"):
        for rule, count in (("alert", fscores.alert_counts), ("event", fscores.event_counts)):
            counts = count(alarms, events, tolerance)
            found |= {f"{rule}_{name}": value for name, value in counts._asdict().items()}
        found |= {"event_f1": counts.f(), "points": int(verdicts.ready.sum())}
    return found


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
