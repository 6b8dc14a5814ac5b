"""Every accuracy figure of one run."""

import numpy as np

from salad.core.state import Bools, Floats, Ints
from salad.evaluation import fscores, nab
from salad.evaluation.controls import control_scores
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.evaluation.vus import vus

NAB_METRICS = {
    "nab_standard": "standard",
    "nab_low_fp": "reward_low_FP_rate",
    "nab_low_fn": "reward_low_FN_rate",
}


def accuracy(
    scores: Floats,
    alarms: Bools,
    ready: Bools,
    events: Ints,
    windows: Ints | None,
    tolerance: int,
    max_buffer: int = 100,
    period: int = 1,
) -> dict[str, float]:
    """The NAB score and VUS use ``windows``, where a source has them, and else the events.

    ``period`` is the rows in a season, by which ``shifted_f1`` moves the alarms.
    """
    paper = fscores.paper_counts(alarms, events, tolerance)
    alerts = fscores.alert_counts(alarms, events, tolerance)
    first = first_alarms(alarms, search_spans(events, windows, tolerance))
    lag = (first - events[:, 0])[first >= 0]
    if windows is None:
        windows = fscores.runs(fscores.span_mask(events, len(alarms)))
    vus_roc, vus_pr = vus(scores, windows, max_buffer) if len(windows) else (np.nan, np.nan)
    return {
        "events": len(events),
        "events_found": int(fscores.hits(alarms, events, tolerance).sum()),
        "false_alarms": paper.fp,
        "false_alerts": alerts.fp,
        "paper_precision": paper.precision,
        "paper_recall": paper.recall,
        "paper_f1": paper.f(),
        **control_scores(alarms, ready, events, tolerance, period),
        "point_f1": fscores.point_counts(alarms, events).f(),
        "event_f1": fscores.event_counts(alarms, events, tolerance).f(),
        "alert_f1": alerts.f(),
        "alert_precision": alerts.precision,
        "alert_recall": alerts.recall,
        **{key: nab.corpus_score([alarms], [windows], name) for key, name in NAB_METRICS.items()},
        "vus_pr": vus_pr,
        "vus_roc": vus_roc,
        "delay_mean_rows": float(np.maximum(lag, 0).mean()) if len(lag) else np.nan,
        "lead_mean_rows": float(np.maximum(-lag, 0).mean()) if len(lag) else np.nan,
    }
