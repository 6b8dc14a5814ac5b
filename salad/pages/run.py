"""The page of one run."""

import math
from base64 import b64encode
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from salad.alerts.reasons import quantity
from salad.alerts.traces import numbers_in
from salad.core.channels import BLAME, Channels, shortened
from salad.core.state import Floats, Ints
from salad.data.series import Series
from salad.evaluation.fscores import hits, runs, span_mask
from salad.pages import html
from salad.pages.channels import Channelled
from salad.pages.chart import (
    PAGE_BYTES,
    Line,
    Marks,
    Panel,
    channel_panels,
    chart,
    positions,
    zoom_to,
)
from salad.pages.figures import style
from salad.pages.figures.run import thresholded
from salad.pages.figures.training import training_figure
from salad.pages.html import tag
from salad.pages.summary import accuracy_rows, held_rows, speed_text
from salad.read.wording import counted
from salad.run_folder.tables import (
    alert_count,
    alert_table,
    possible_trace,
    strength,
    strongest,
    with_reasons,
)
from salad.text import microseconds

_BYTES_PER_LISTED = 4_600  # so a whole page lists 1,000 alerts


def run_page(
    series: Series,
    points: pd.DataFrame,
    alerts: pd.DataFrame,
    detector: str,
    metrics: dict[str, float],
    command: str,
    curves: pd.DataFrame | None = None,
) -> bytes:
    """report.html, from the tables of a run's folder. ``command`` repeats the run."""
    title = f"{detector} on {series.name}"
    body = [
        tag("h1", title),
        run_tiles(metrics, alerts),
        run_view(series, points, alerts),
        *([] if curves is None else _training(curves)),
        tag("h2", "What was assumed"),
        html.facts(_assumptions(series, points) + held_rows(metrics)),
        tag("h2", "Figures"),
        html.facts([*accuracy_rows(metrics), ("speed", speed_text(metrics))]),
        tag("h2", "Repeat this run"),
        tag("pre", command) if command else tag("p", "Its settings are in config.yaml."),
    ]
    return html.document(title, *body, charts=True)


def _training(curves: pd.DataFrame) -> list[Markup]:
    source = "data:image/png;base64," + b64encode(style.png(training_figure(curves))).decode()
    return [tag("h2", "Training"), tag("img", src=source, alt="The losses of each epoch")]


def run_view(
    series: Series, points: pd.DataFrame, alerts: pd.DataFrame | None = None, size: int = PAGE_BYTES
) -> Markup:
    """The chart, in about ``size`` bytes, and the lists of alerts and events that zoom it."""
    alerts = alert_table(points) if alerts is None else alerts
    x, most = positions(series), max(size // _BYTES_PER_LISTED, 20)
    listed = alerts if len(alerts) <= most else strongest(alerts, most)
    spans = alert_spans(listed, series)
    lists = [_alert_list(series, points, listed, x, spans, len(alerts))]
    focus = spans.ravel()
    if series.events is not None and len(series.events):
        found = hits(series.scored(points["alarm"].to_numpy()), series.events, series.tolerance)
        order = np.argsort(found, kind="stable")[:most]
        lists.append(_event_list(series, x, found, order))
        focus = np.r_[focus, series.events[order].ravel()]
    alarms = alarm_marks(points, "alarm")
    marks = [alarms]
    if (suppressed := _flags(points, "suppressed")).any():
        marks.append(Marks("suppressed", suppressed, alarms.strength, style.BLUE, "x"))
    if (hindsight := _flags(listed, "hindsight")).any():
        later = span_mask(spans[hindsight], len(series))
        heights = series.values if series.channels is None else alarms.strength
        marks.append(Marks("in hindsight", later, heights, style.PURPLE, "diamond"))
    scores = score_panel(points, thresholded(points), alarms)
    if series.channels is None:
        panels = [_value_panel(series, points, marks), scores]
    else:
        panels = [*channel_panels(Channelled(series, points), size), replace(scores, marks=marks)]
    if thresholded(points) != "score":
        panels.append(Panel("score", 70, [Line("score", alarms.strength, style.GREY)]))
    warmup = int(points["ready"].to_numpy().argmax())
    shaded = {"warm-up": (runs(np.arange(len(series)) < warmup), style.GREY)} | event_shade(series)
    drawn = chart(series, panels, shaded, np.unique(focus), size)
    return tag("div", drawn, tag("div", *lists, class_="lists"), class_="view")


def _value_panel(series: Series, points: pd.DataFrame, marks: list[Marks]) -> Panel:
    lines = [Line("value", series.values, style.INK)]
    if (expected := possible_trace(points, "expected")) is not None:
        lines.append(Line("expected", expected, style.BLUE, "side"))
    low, high = possible_trace(points, "low"), possible_trace(points, "high")
    if low is not None and high is not None:
        lines += [
            Line("expected range", low, style.BLUE, "low"),
            Line("expected range", high, style.BLUE, "high"),
        ]
    return Panel("value", 220, lines, marks)


def score_panel(points: pd.DataFrame, title: str, alarms: Marks, height: int = 130) -> Panel:
    name = thresholded(points)
    lines = [Line(name, points[name].to_numpy(float), style.SLATE)]
    if (threshold := numbers_in(points, "threshold")) is not None:
        lines.append(Line("threshold", threshold, style.GREEN, "side"))
    return Panel(title, height, lines, [alarms])


def alarm_marks(points: pd.DataFrame, name: str) -> Marks:
    return Marks(name, points["alarm"].to_numpy(), points["score"].to_numpy(float), style.RED)


def event_shade(series: Series) -> dict[str, tuple[Ints, str]]:
    if series.events is None:
        return {}
    unscored = {"not scored": (np.array([[0, series.scored_from - 1]]), style.BLUE)}
    return (unscored if series.scored_from else {}) | {
        "labelled event": (series.events, style.ORANGE)
    }


def moments(series: Series, rows: Ints) -> list[str]:
    """Rows as a reader knows them: by local time, as finely as the series needs, or by number."""
    if series.timestamps is None:
        return [str(row) for row in rows]
    x = positions(series)
    unit = next((u for u, ms in (("D", 864e5), ("m", 6e4), ("s", 1e3)) if not (x % ms).any()), "ms")
    times = x[rows].astype("datetime64[ms]").astype(f"datetime64[{unit}]")
    return [str(time).replace("T", " ") for time in times]


def on_event(series: Series, spans: Ints) -> list[bool]:
    """Whether each span of rows comes within the tolerance of a labelled event."""
    assert series.events is not None
    return list(hits(span_mask(series.events, len(series)), spans, series.tolerance))


def outcomes(series: Series, spans: Ints) -> list[str]:
    """The same in a table's words. Rows that are only streamed have no labels to say."""
    words = np.where(on_event(series, spans), "yes", "no")
    return list(map(str, np.where(spans[:, 1] < series.scored_from, "not scored", words)))


def _flags(table: pd.DataFrame, name: str) -> np.ndarray:
    return table[name].eq(True).to_numpy(bool) if name in table else np.zeros(len(table), bool)


def alert_spans(alerts: pd.DataFrame, series: Series) -> Ints:
    """The rows of each alert, be its start still a time or read back as text."""
    if series.timestamps is None:
        first = alerts["start"].to_numpy(np.int64)
    else:
        starts = pd.DatetimeIndex(pd.to_datetime(alerts["start"], format="ISO8601", utc=True))
        times = series.timestamps.as_unit("us").asi8
        order = times.argsort(kind="stable")
        first = order[times.searchsorted(starts.as_unit("us").asi8, sorter=order)]
    return np.column_stack([first, first + alerts["points"].to_numpy(np.int64) - 1])


def _alert_list(
    series: Series,
    points: pd.DataFrame,
    alerts: pd.DataFrame,
    x: Floats,
    spans: Ints,
    total: int,
) -> Markup:
    if not total:
        return tag("section", tag("h2", "No alerts"))
    scores, name = points["score"].to_numpy(), thresholded(points)
    if "reason" not in alerts:  # a run of an earlier release
        peaks = np.array([first + scores[first : last + 1].argmax() for first, last in spans])
        alerts = with_reasons(alerts, points, peaks)
    sizes = strength(alerts) if name == "surprise" else alerts["peak_score"]
    columns: dict[str, list[Any]] = {
        "start": moments(series, spans[:, 0]),
        "points": [f"{count:,}" for count in alerts["points"]],
        name: [f"{s:.3f}" if 0.1 <= s < 1e3 else quantity(s, 3) for s in sizes],
        "reason": list(map(_reason, alerts.to_dict("records"))),
    }
    blamed: list[list[str]] = [[]] * len(spans)
    if series.channels is not None:
        channels = Channels(series.channels)
        blamed = [[channels[at] for at in channels.blamed(None, text)] for text in alerts[BLAME]]
        columns |= {BLAME: list(alerts[BLAME]), "reason": columns.pop("reason")}
    if series.events is not None:
        columns["on an event"] = outcomes(series, spans)
    rows = list(zip(*columns.values(), strict=True))
    count = f"{total:,}" if len(rows) == total else f"the strongest {len(rows):,} of {total:,}"
    clicks = [zoom_to(*x[span], channels=names) for span, names in zip(spans, blamed, strict=True)]
    table = html.table(list(columns), rows, clicks)
    return tag("section", tag("h2", f"Alerts: {count}"), table, class_="alerts")


def _reason(alert: dict[str, Any]) -> str:
    """
    >>> _reason({"reason": "it fell", "suppressed": True, "filter": "ends a rise", "kind": ""})
    'suppressed, ends a rise: it fell'
    """
    known = {key: value for key, value in alert.items() if pd.notna(value) and value != ""}
    words = ["in hindsight"] if known.get("hindsight") else []
    words += ["suppressed"] if known.get("suppressed") else []
    words += [str(known[key]) for key in ("kind", "filter") if key in known]
    return f"{', '.join(words)}: " * bool(words) + str(known.get("reason", ""))


def _event_list(series: Series, x: Floats, found: np.ndarray, order: Ints) -> Markup:
    """The missed events come first."""
    assert series.events is not None
    spans = series.events[order]
    rows: list[tuple[str, ...]] = [
        (start, f"{last - first + 1:,}", "found" if hit else tag("span", "missed", class_="bad"))
        for start, (first, last), hit in zip(
            moments(series, spans[:, 0]), spans, found[order], strict=True
        )
    ]
    head, clicks = ["start", "points", "outcome"], [zoom_to(*x[span]) for span in spans]
    if series.faulty_channels is not None:
        faulty = [series.faulty_channels[at] for at in order]
        head.append("faulty channels")
        rows = [(*row, shortened(names)) for row, names in zip(rows, faulty, strict=True)]
        clicks = [zoom_to(*x[s], channels=own) for s, own in zip(spans, faulty, strict=True)]
    table = html.table(head, rows, clicks)
    part = "" if len(rows) == len(found) else f" ({len(rows):,} listed)"
    heading = f"Events: {(~found).sum():,} of {len(found):,} missed{part}"
    return tag("section", tag("h2", heading), table, class_="events")


def run_tiles(m: dict[str, float], alerts: pd.DataFrame) -> Markup:
    """The large figures at the top of a page."""
    tiles = [(f"{alert_count(alerts):,}", f"alerts in {m['points']:,} points")]
    if "paper_f1" in m:
        chance = f"by chance {m['chance_f1']:.3f}"
        chance += f", evenly spaced {m['blind_f1']:.3f}" if "blind_f1" in m else ""
        tiles += [
            (f"{m['events_found']} of {m['events']}", "events found"),
            (f"{m['false_alarms']:,}", "false alarms"),
        ]
        if "alert_f1" in m:  # runs of earlier releases lack it
            control = f"its best control {m['control_alert_f1']:.3f}"
            tiles.append((f"{m['alert_f1']:.3f}", f"alert F; {control}"))
        tiles.append((f"{m['paper_f1']:.3f}", f"paper F; {chance}"))
        tiles += [(f"{m['vus_pr']:.3f}", "VUS-PR")] if math.isfinite(m["vus_pr"]) else []
    if "hit_rate" in m:
        control = f"its best control {m['control_hit_rate']:.3f}"
        tiles.append((f"{m['hit_rate']:.3f}", f"hit rate of the blame; {control}"))
    if "latency_mean_us" in m:
        tiles.append((microseconds(m["latency_mean_us"]), "per point"))
    return html.tiles(tiles)


def _assumptions(series: Series, points: pd.DataFrame) -> list[tuple[str, str]]:
    first, last = moments(series, np.array([0, len(series) - 1]))
    span = f"{'rows' if series.timestamps is None else 'from'} {first} to {last}"
    missing, warmup = int(np.isnan(series.values).sum()), points["ready"].to_numpy().argmax()
    size = f"{len(series):,} points, {span}; {missing:,} missing, {warmup:,}"
    if series.channels is not None:
        size = f"{len(series):,} rows of {len(series.channels):,} channels, {span}; "
        size += f"{counted(missing, 'missing cell')}, {counted(warmup, 'row')}"
    rows = [("data", f"{size} of warm-up")]
    rows += [("data", series.credit)] if series.credit else []
    rows += [("assumed", note) for note in series.notes]
    rows += [("warning", warning) for warning in series.warnings]
    if not series.notes:  # a file's notes give it
        rows.append(("season", f"{series.period:,} points, for detectors that are told one"))
    if series.events is not None:
        rows.append(("tolerance", f"an alarm may miss an event by {series.tolerance:,} points"))
    return rows
