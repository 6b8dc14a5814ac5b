"""The study's jobs: fits that have seen none of the systems' sources, and the variants' scores."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from salad.alerts import Episodes
from salad.config import Config
from salad.core.detector import Verdicts
from salad.data.generated.system_situations import INCIDENTS, WIDTHS, system_situation
from salad.data.series import Series
from salad.detectors.plus import network
from salad.detectors.plus.joint.detector import JointSaladPlus
from salad.detectors.plus.joint.pooling import Pool, Pooled
from salad.detectors.plus.layout import WARMUP
from salad.evaluation.blame import hit_rates
from salad.evaluation.fscores import alert_counts
from salad.evaluation.judging import judge
from salad.run_folder.tables import scored_rows
from salad.studies.deferred import Deferred, arrived
from salad.studies.field.measures import ranking_metrics
from salad.studies.plus import corpus, fitting

WHOLE, ROWS, GENERATED = "all parts", "rows.parquet", "generated"
_CONTEXT = "context"  # the one part that acts before the pooling, and so needs a pass of its own


def fit_without(
    folder: Path, data: Config, sources: list[str], seeds: list[int], steps: int
) -> dict[str, float]:
    """Write a file of weights for each seed. No series of these sources is read."""
    drawn = fitting.draw(item for item in corpus.select(**data) if item.source not in sources)
    for seed in seeds:
        fitted = {name: fitting.fit(drawn, name, steps, seed=seed) for name in fitting.INPUTS}
        weights_in(folder, seed).write_text(network.to_text(fitted), "utf-8")
    return {"series": len(drawn.items)}


def weights_in(folder: Path, seed: int) -> Path:
    return folder / f"weights_{seed}.json"


def score_variants(
    folder: Path,
    series: list[Series | Deferred],
    labels: list[Config],
    weights: str,
    parts: list[str],
    thresholds: list[float],
    draws: list[int],
) -> dict[str, float]:
    """Write a row for each series and variant. ``draws`` are the seeds of generated systems."""
    rows = []
    for each, facts in zip(map(arrived, series), labels, strict=True):
        for variant, verdicts in _runs(each, weights, parts, thresholds):
            rows.append(facts | variant | _measures(verdicts, each))
    for incident, width, draw in product(INCIDENTS, WIDTHS, draws):
        each, _, unlearnt, _ = system_situation(incident, width, draw)
        assert each.events is not None
        for variant, verdicts in _runs(each, weights, parts, thresholds):
            passed = judge(verdicts.alarm, each.events, unlearnt).passed_with_single_alerts
            rows.append(
                {"set": GENERATED, "source": incident} | variant | {"passed": float(passed)}
            )
    pd.DataFrame(rows).to_parquet(folder / ROWS)
    return {"series": len(series)}


def _runs(
    series: Series, weights: str, parts: list[str], thresholds: list[float]
) -> Iterator[tuple[Config, Verdicts]]:
    """Each part switched off, and each threshold with all parts."""
    variants = [("", level) for level in thresholds] + [(p, 1.0) for p in parts if p != _CONTEXT]
    runs = list(zip(variants, _pooled(series, weights, (), variants), strict=True))
    if _CONTEXT in parts:
        whole = runs[thresholds.index(1.0)][1]
        ordered = np.sort(series.values, axis=0)
        if ((np.diff(ordered, axis=0) > 0).sum(axis=0) == 1).any():  # a channel has two values
            (whole,) = _pooled(series, weights, (_CONTEXT,), [("", 1.0)])
        runs.append(((_CONTEXT, 1.0), whole))
    for (part, threshold), verdicts in runs:
        yield {"variant": f"no {part}" if part else WHOLE, "threshold": threshold}, verdicts


def _pooled(
    series: Series, weights: str, without: tuple[str, ...], variants: list[tuple[str, float]]
) -> list[Verdicts]:
    """The verdicts for each part that is off and threshold, from one pass through the channels."""
    detector = JointSaladPlus(series.channels or (), without=without, weights=weights)
    count, width = series.values.shape
    pools = [Pool(width, (part,)) for part, _ in variants]
    score, change = np.full((2, len(variants), count), np.nan)
    alarm, ready = np.zeros(score.shape, bool), np.zeros(count, bool)
    scores = np.full((len(variants), count, width), np.nan, np.float32)
    for rows, stretch in detector.describe(series.values, series.batch_times()):
        pooled = Pooled.empty(*stretch.rows.shape)
        ready[rows] = stretch.first + np.arange(len(stretch.rows)) >= WARMUP
        for at, (pool, (_, threshold)) in enumerate(zip(pools, variants, strict=True)):
            pool.read(threshold, stretch, pooled)
            score[at, rows], alarm[at, rows] = pooled.score, pooled.alarm
            change[at, rows], scores[at, rows] = pooled.change, pooled.scores
    score[:, ~ready] = np.nan
    return [
        Episodes().treat_many(
            Verdicts(score[at], alarm[at], ready, {"change": change[at], "scores": scores[at]})
        )
        for at in range(len(variants))
    ]


def _measures(verdicts: Verdicts, series: Series) -> dict[str, float]:
    found = {"vus_pr": ranking_metrics(verdicts, series)["vus_pr"]}
    verdicts, series = scored_rows(verdicts, series)
    assert series.events is not None
    found |= alert_counts(verdicts.alarm, series.events, series.tolerance)._asdict()
    names, faulty = list(series.channels or ()), series.faulty_channels or []
    if known := [at for at, each in enumerate(faulty) if len(each)]:
        places = [[names.index(name) for name in faulty[at]] for at in known]
        rates = hit_rates(verdicts.traces["scores"], series.events[known], places)
        found |= {"hits": float(rates.sum()), "blamed": len(rates)}
    return found
