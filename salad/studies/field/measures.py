"""What each benchmark measures of one run."""

import numpy as np

from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.data.series import Series
from salad.evaluation.controls import LUCKY, control_counts
from salad.evaluation.fscores import event_counts
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.evaluation.vus import vus
from salad.run_folder.tables import scored_rows, verdict_metrics

_LEAST_MARGIN = 100  # rows by which an answer may miss a UCR anomaly


def ranking_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """VUS alone, for searches that need no controls. TSB-AD's prefix is scored too."""
    verdicts, series = scored_rows(verdicts, series)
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
    (first, last), start = series.events[0], max(series.train_rows, series.scored_from)
    margin, rows = max(last - first + 1, _LEAST_MARGIN), np.arange(start, len(series))
    right, scores = (first - margin <= rows) & (rows <= last + margin), verdicts.score[start:]
    guess = float(right.mean())
    controls = {"top1_chance": guess, "control_top1": guess, "luck_top1": int(guess > 1 / LUCKY)}
    if np.isnan(scores).all():
        return {"top1": 0, "top1_row": np.nan} | controls
    best = int(np.nanargmax(scores))
    return {"top1": int(right[best]), "top1_row": start + best} | controls


def alert_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """A run's usual figures, and the counts that a source pools: its own and its controls'."""
    metrics = verdict_metrics(verdicts, series)
    verdicts, series = scored_rows(verdicts, series)
    assert series.events is not None
    events, tolerance = series.events, series.tolerance
    bursts = event_counts(verdicts.alarm, events, tolerance)
    first = first_alarms(verdicts.alarm, search_spans(events, None, tolerance))
    metrics |= {
        "event_precision": bursts.precision,
        "event_recall": bursts.recall,
        "false_bursts": bursts.fp,
        "delay_total_rows": int(np.maximum(first - events[:, 0], 0)[first >= 0].sum()),
    }
    controls = control_counts(verdicts.alarm, verdicts.ready, events, tolerance, series.period)
    for control, (found, false, _) in controls.items():
        metrics |= {f"{control}_events_found": found, f"{control}_false_alerts": false}
    return metrics
