"""Every accuracy figure of one run, each beside its controls.

``control_X`` is the metric X of the best control, as a mean over its placements. ``luck_X`` is what
a control reaches in one placement out of twenty, which one series must pass to say anything.
"""

import math

import numpy as np

from salad.core.state import Bools, Floats, Ints
from salad.evaluation import controls, fscores, nab, ranges
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.evaluation.vus import Curves

NAB_METRICS = {
    "nab_standard": "standard",
    "nab_low_fp": "reward_low_FP_rate",
    "nab_low_fn": "reward_low_FN_rate",
}
#: The metrics that have controls, with their names in reports: those of alarms, and of scores.
OF_ALARMS = {
    "alert_f1": "alert F",
    "event_f1": "event F",
    "paper_f1": "paper F",
    "point_f1": "point F",
    "range_f1": "range F",
    "affiliation_f1": "affiliation F",
    "nab_standard": "NAB score",
}
OF_SCORES = {"vus_pr": "VUS-PR", "vus_roc": "VUS-ROC", "auc_pr": "AUC-PR", "auc_roc": "AUC-ROC"}
TITLES = OF_ALARMS | OF_SCORES
_CONTROL_BUFFERS = 10  # VUS changes slowly with the buffer, so its controls try only so many


def control_key(metric: str) -> str:
    """
    >>> control_key("alert_f1"), control_key("paper_f1")
    ('control_alert_f1', 'control_f1')
    """
    return "control_f1" if metric == "paper_f1" else f"control_{metric}"


def with_controls(metric: str) -> tuple[str, str, str]:
    """The keys of a metric, of its best control, and of what luck reaches."""
    return metric, control_key(metric), f"luck_{metric}"


def perfect(metric: str) -> float:
    """The highest figure that there is."""
    return 100.0 if metric in NAB_METRICS else 1.0


def accuracy(
    scores: Floats | None,
    alarms: Bools | None,
    ready: Bools,
    events: Ints,
    windows: Ints | None,
    tolerance: int,
    max_buffer: int = 100,
    period: int = 1,
) -> dict[str, float]:
    """The figures of the ``scores`` and of the ``alarms``; either may be None.

    Where a source has ``windows``, they are the labels of the field's metrics: the NAB score, range
    and affiliation F, VUS and AUC. ``period`` is the rows in a season, for the shifted control.
    """
    figures: dict[str, float] = {"events": len(events)}
    if alarms is not None:
        figures |= alarm_figures(alarms, ready, events, windows, tolerance, period)
    if scores is not None:
        figures |= score_figures(scores, events if windows is None else windows, max_buffer, period)
    return figures


def alarm_figures(
    alarms: Bools, ready: Bools, events: Ints, windows: Ints | None, tolerance: int, period: int
) -> dict[str, float]:
    spans, length = fscores.merged(events if windows is None else windows), len(alarms)
    nab_windows = nab.checked(spans if windows is None else windows, length)

    def measure(lines: Ints) -> dict[str, Floats]:
        counted = fscores.tally(lines, events, tolerance)
        return {f"{rule}_f1": fscores.f_score(counts) for rule, counts in counted.items()} | {
            "range_f1": ranges.range_f1(lines, spans),
            "affiliation_f1": ranges.affiliation_f1(lines, spans, length),
            "nab_standard": nab.scores(lines, nab_windows, length, "standard"),
        }

    own = np.flatnonzero(alarms)[None]
    counted = fscores.tally(own, events, tolerance)
    paper, alerts = (fscores.Counts(*counted[rule][0].tolist()) for rule in ("paper", "alert"))
    placed = controls.placements(alarms, ready, events, period)
    blind = {name: measure(lines) for name, lines in placed.items()}
    first = first_alarms(alarms, search_spans(events, windows, tolerance))
    lag = (first - events[:, 0])[first >= 0]
    return {
        "events_found": alerts.tp,
        "false_alarms": paper.fp,
        "false_alerts": alerts.fp,
        "alert_precision": alerts.precision,
        "alert_recall": alerts.recall,
        "paper_precision": paper.precision,
        "paper_recall": paper.recall,
        **{f"{name}_f1": _mean(each["paper_f1"]) for name, each in blind.items()},
        **_beside_controls(measure(own), list(blind.values())),
        **{k: float(nab.scores(own, nab_windows, length, p)[0]) for k, p in NAB_METRICS.items()},
        "delay_mean_rows": _mean(np.maximum(lag, 0)),
        "lead_mean_rows": _mean(np.maximum(-lag, 0)),
    }


def score_figures(scores: Floats, spans: Ints, max_buffer: int, period: int) -> dict[str, float]:
    """NaN if no row, or every row, is anomalous."""
    curves = Curves(scores, spans, max_buffer)
    if not curves.defined:
        return _beside_controls(dict.fromkeys(OF_SCORES, np.empty(0)), [])

    def measure(lines: Floats, buffers: Ints) -> dict[str, Floats]:
        (vus_roc, vus_pr), (roc, pr) = curves.volumes(lines, buffers).T, curves.areas(lines).T
        return {"vus_pr": vus_pr, "vus_roc": vus_roc, "auc_pr": pr, "auc_roc": roc}

    sources = controls.score_sources(curves.near, ~np.isnan(scores), period)
    blind = [*map(curves.scores_at, sources.values()), curves.rising()]
    some = controls.spread(len(curves.buffers), _CONTROL_BUFFERS)
    own = measure(curves.scores_at(curves.near[None]), curves.buffers)
    return _beside_controls(own, [measure(lines, some) for lines in blind])


def _beside_controls(own: dict[str, Floats], blind: list[dict[str, Floats]]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for metric, figure in own.items():
        placed = [each[metric] for each in blind if len(each[metric])]
        control = max(map(_mean, placed), default=math.nan)
        luck = max(map(controls.luck, placed), default=math.nan)
        figures |= dict(zip(with_controls(metric), (_mean(figure), control, luck), strict=True))
    return figures


def _mean(values: np.ndarray) -> float:
    return float(values.sum() / len(values)) if len(values) else math.nan
