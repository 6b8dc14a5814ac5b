"""The metrics, alerts and events of a run, all derived from its per-point table."""

import numpy as np
import pandas as pd

from salad.alerts.reasons import RECENT, explained, possible_so_far
from salad.alerts.traces import EXPECTATION, numbers_in
from salad.core.channels import BLAME, SCORE, VALUE, Channels
from salad.core.checkpoint import ALERT_RULES
from salad.core.detector import Verdicts
from salad.core.state import Floats, Ints
from salad.core.training import Training
from salad.data.series import Series
from salad.evaluation.accuracy import accuracy
from salad.evaluation.blame import blame_figures
from salad.evaluation.fscores import hits, runs
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.replay import Outcome
from salad.run_folder.blame import blamed_for, channels_of

#: Below this share of a core, other work has inflated a run's latencies.
QUIET_CPU_SHARE = 0.9
_REASONS = ("expected", "low", "high", "kind", "filter")  # traces that explain an alert
_NEWEST = ("change", "reason")  # columns of alerts.csv that follow those of earlier releases


def run_metrics(outcome: Outcome, series: Series) -> dict[str, float]:
    points = outcome.points
    latency, judged = points["latency_us"].to_numpy(), int(points["ready"].sum())
    metrics = {
        "points": len(points),
        "alarms": int(points["alarm"].sum()),
        "retrains": outcome.retrains,
        "retrain_ratio": outcome.retrains / judged if judged else 0.0,
        "stream_seconds": outcome.seconds,
        "latency_mean_us": float(latency.mean()),
        "latency_std_us": float(latency.std()),
        "latency_p50_us": float(np.median(latency)),
        "latency_p99_us": float(np.percentile(latency, 99)),
        "latency_max_us": float(latency.max()),
        "cpu_share": outcome.cpu_share,
    }
    if "suppressed" in points:
        metrics["suppressed"] = int(points["suppressed"].sum())
    if "held_by" in points:
        metrics |= {f"held_by_{r}": int((points["held_by"] == r).sum()) for r in ALERT_RULES}
    return metrics | training_metrics(outcome.trainings) | label_metrics(points, series)


def training_metrics(trainings: list[Training]) -> dict[str, float]:
    """Sums over a run's trainings, and the network's size; none if it trained no network."""
    if not trainings:
        return {}
    return {
        "training_seconds": sum(training.seconds for training in trainings),
        "epochs": sum(len(training.epochs) for training in trainings),
        "parameters": trainings[-1].parameters,
    }


def training_table(trainings: list[Training]) -> pd.DataFrame:
    """A row for each epoch, with its losses."""
    return pd.DataFrame(
        {"training": number, "epoch": epoch} | losses
        for number, training in enumerate(trainings, 1)
        for epoch, losses in enumerate(training.epochs, 1)
    )


def label_metrics(
    points: pd.DataFrame, series: Series, max_buffer: int | None = None
) -> dict[str, float]:
    """The accuracy figures; none for an unlabelled series. VUS's buffer defaults to the series'."""
    scores, alarms, ready = (points[name].to_numpy() for name in ("score", "alarm", "ready"))
    of_channels = {name: points[name].to_numpy() for name in points if name.startswith(SCORE)}
    return _accuracy(Verdicts(scores, alarms, ready, of_channels), series, max_buffer)


def verdict_metrics(verdicts: Verdicts, series: Series) -> dict[str, float]:
    """The figures of a run that follow from its verdicts alone."""
    return {"alarms": int(verdicts.alarm.sum())} | _accuracy(verdicts, series, None)


def _accuracy(verdicts: Verdicts, series: Series, max_buffer: int | None) -> dict[str, float]:
    if series.events is None:
        return {}
    scored, part = scored_rows(verdicts, series)
    assert part.events is not None
    labels = (part.events, part.windows, part.tolerance)
    buffer = series.vus_buffer if max_buffer is None else max_buffer
    figures = accuracy(*scored[:3], *labels, buffer, period=series.period)
    if series.scored_from:
        figures["scored_points"] = len(part)
    if series.faulty_channels is not None:
        channels = Channels(series.channels or ())
        faulty = [[*map(channels.place, names)] for names in series.faulty_channels]
        scores = channels.scores(verdicts.traces)
        figures |= blame_figures(scores, series.values, series.events, faulty)
    return figures


def scored_rows(verdicts: Verdicts, series: Series) -> tuple[Verdicts, Series]:
    """Both without the rows that are only streamed, so that no metric or control sees those."""
    rows = slice(series.scored_from, None)
    score, alarm, ready, traces = verdicts
    kept = {name: column[rows] for name, column in traces.items()}
    return Verdicts(score[rows], alarm[rows], ready[rows], kept), series.scored_part()


def alert_table(points: pd.DataFrame) -> pd.DataFrame:
    """One row for each run of neighbouring alarms, with the reasons given at its peak."""
    spans = runs(points["alarm"].to_numpy())
    if "suppressed" in points:
        spans = np.vstack([spans, runs(points["suppressed"].to_numpy())])
        spans = spans[np.argsort(spans[:, 0])]
    scores = points["score"].to_numpy()
    rows = np.array([first + scores[first : last + 1].argmax() for first, last in spans], int)
    peaks = points.iloc[rows]
    columns = {
        "start": points["timestamp"].array[spans[:, 0]],
        "end": points["timestamp"].array[spans[:, 1]],
        "peak_score": peaks["score"].array,
        "points": spans[:, 1] - spans[:, 0] + 1,
    }
    extra = [x for x in ("value", *_REASONS, "suppressed", "surprise", *_NEWEST) if x in points]
    alerts = pd.DataFrame(columns | {name: peaks[name].array for name in extra})
    if (channels := channels_of(points)) is None:
        return with_reasons(alerts, points, rows)
    blamed = blamed_for(points, channels, spans, rows)
    worst = [channels[places[0] if places else 0] for places in blamed]
    values = [points[VALUE + name].iat[row] for name, row in zip(worst, rows, strict=True)]
    alerts.insert(len(columns), BLAME, [channels.blame(places) for places in blamed])
    alerts.insert(len(columns) + 1, "value", np.array(values, float))
    return with_reasons(alerts, points, rows, worst)


def alert_count(alerts: pd.DataFrame) -> int:
    """Without those that a filter suppressed."""
    return len(alerts) - int(alerts["suppressed"].eq(True).sum() if "suppressed" in alerts else 0)


def with_reasons(
    alerts: pd.DataFrame, points: pd.DataFrame, peaks: Ints, worst: list[str] | None = None
) -> pd.DataFrame:
    """Each alert with a ``reason``, and with a range that the series could have by its peak.

    With channels, both are of the alert's ``worst`` one.
    """
    alarming = (points["alarm"] | points.get("raw_alarm", False)).to_numpy(bool)
    records, channels = alerts.to_dict("records"), np.array(worst or [""] * len(peaks), object)
    for channel in set(channels):
        values = points[VALUE + channel if channel else "value"].to_numpy(float)
        own, calm = (
            np.flatnonzero(channels == channel),
            np.flatnonzero(~alarming & ~np.isnan(values)),
        )
        bounds = np.transpose(possible_so_far(values, peaks[own]))
        for at, stop, ends in zip(own, calm.searchsorted(peaks[own]), bounds, strict=True):
            recent = values[calm[max(stop - RECENT, 0) : stop]].tolist()
            records[at] |= explained(values[peaks[at]], records[at], ends, recent, channel)
    changed = [name for name in EXPECTATION if name in alerts] + ["reason"]
    return alerts.assign(**{name: [alert[name] for alert in records] for name in changed})


def newest_last(alerts: pd.DataFrame) -> pd.DataFrame:
    """So that the columns of earlier releases keep their places."""
    return alerts[sorted(alerts, key=lambda name: name in _NEWEST)]


def possible_trace(points: pd.DataFrame, name: str) -> Floats | None:
    """``expected``, ``low`` or ``high`` as it is shown: within what the series could be so far."""
    trace = numbers_in(points, name)
    if trace is None or "value" not in points:
        return trace
    return np.asarray(np.clip(trace, *possible_so_far(points["value"].to_numpy(float))))


def strength(alerts: pd.DataFrame) -> pd.Series:
    """What orders alerts: the ``surprise`` of a detector that alarms on that, or else the score."""
    scores = alerts["peak_score"].astype(float)
    return alerts["surprise"].astype(float).fillna(scores) if "surprise" in alerts else scores


def strongest(alerts: pd.DataFrame, count: int) -> pd.DataFrame:
    """That many of the alerts, still in their order."""
    return alerts.loc[strength(alerts).nlargest(count).index].sort_index()


def event_table(points: pd.DataFrame, series: Series) -> pd.DataFrame:
    """For each event: whether it was found, and the delay or lead of its first alarm."""
    assert series.events is not None
    alarms, times = series.scored(points["alarm"].to_numpy()), points["timestamp"].array
    starts = series.events[:, 0]
    first = first_alarms(alarms, search_spans(series.events, series.windows, series.tolerance))
    lags = {"rows": first - starts}
    if series.timestamps is not None:
        lags["minutes"] = (times[first] - times[starts]).total_seconds() / 60
    table = pd.DataFrame(
        {
            "start": times[starts],
            "end": times[series.events[:, 1]],
            "found": hits(alarms, series.events, series.tolerance),
        }
    )
    for unit, lag in lags.items():
        lag = np.where(first >= 0, lag, np.nan)
        table[f"delay_{unit}"] = np.maximum(lag, 0)
        table[f"lead_{unit}"] = np.maximum(0 - lag, 0)
    return table
