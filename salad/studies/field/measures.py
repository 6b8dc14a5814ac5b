"""What each benchmark measures of one run."""

import numpy as np

from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.data.series import Series
from salad.evaluation.fscores import event_counts
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.evaluation.vus import vus
from salad.folder.tables import verdict_metrics

_LEAST_MARGIN = 100  # rows by which an answer may miss a UCR anomaly
_PLACEMENTS = 4  # of each control's alarms


def ranking_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """VUS over the whole series, a training prefix included."""
    spans = series.events if series.windows is None else series.windows
    if spans is None:
        return {}
    vus_roc, vus_pr = vus(verdicts.score, spans, series.vus_buffer)
    return {"alarms": int(verdicts.alarm.sum()), "vus_pr": vus_pr, "vus_roc": vus_roc}


def answer_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """UCR's: is the highest score after the training prefix near the anomaly?

    The margin is the anomaly's length, and at least 100 rows. Of equal scores the first counts.
    """
    if series.events is None or len(series.events) != 1:
        raise SaladError(f"top-1 accuracy needs a series with one anomaly, unlike {series.name}")
    (first, last), start = series.events[0], series.train_rows
    margin, rows = max(last - first + 1, _LEAST_MARGIN), np.arange(start, len(series))
    right, scores = (first - margin <= rows) & (rows <= last + margin), verdicts.score[start:]
    if np.isnan(scores).all():
        return {"top1": 0, "top1_row": np.nan, "top1_chance": float(right.mean())}
    best = int(np.nanargmax(scores))
    return {"top1": int(right[best]), "top1_row": start + best, "top1_chance": float(right.mean())}


def alert_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """A run's usual figures, and the counts that a source pools.

    The controls place as many alarms on the ready rows, at random (chance) or evenly (blind).
    """
    assert series.events is not None
    events, tolerance = series.events, series.tolerance
    counts = event_counts(verdicts.alarm, events, tolerance)
    first = first_alarms(verdicts.alarm, search_spans(events, None, tolerance))
    metrics = verdict_metrics(verdicts, series) | {
        "event_precision": counts.precision,
        "event_recall": counts.recall,
        "false_alerts": counts.fp,
        "delay_total_rows": int(np.maximum(first - events[:, 0], 0)[first >= 0].sum()),
    }
    rows, rng = np.flatnonzero(verdicts.ready), np.random.default_rng(0)
    count = min(int(verdicts.alarm.sum()), len(rows))
    phases = (np.arange(_PLACEMENTS) + 0.5) / _PLACEMENTS
    placements = {
        "chance": [rng.choice(len(rows), count, replace=False) for _ in phases],
        "blind": [
            ((np.arange(count) + p) * len(rows) // max(count, 1)).astype(int) for p in phases
        ],
    }
    for control, each in placements.items():
        masks = (np.bincount(rows[places], minlength=len(series)) > 0 for places in each)
        found, false, _ = np.mean([event_counts(mask, events, tolerance) for mask in masks], axis=0)
        metrics |= {f"{control}_events_found": found, f"{control}_false_alerts": false}
    return metrics
