"""The page of a file with several series: their ranking, with a link to each one's own page."""

from collections import Counter
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
from markupsafe import Markup

from salad.alerts.reasons import quantity
from salad.core.channels import Channels
from salad.core.state import Floats
from salad.data.series import Series
from salad.pages import html
from salad.pages.chart import positions
from salad.pages.figures import style
from salad.pages.html import tag
from salad.pages.run import alert_spans
from salad.read.wording import listed
from salad.run_folder.blame import blame_counts

_MOST_SKETCHES = 300  # of the highest ranks; a table may have thousands of series
_MOST_INCIDENTS = 200
_WIDTH, _HEIGHT = 320, 30  # of a sketch, in pixels
_FIGURES = {"vus_pr": "VUS-PR", "alert_f1": "alert F"}


def overview_page(
    title: str,
    series: Mapping[str, Series],
    alerts: pd.DataFrame,
    summary: pd.DataFrame,
    pages: Mapping[str, str],
    facts: list[tuple[str, str]],
) -> bytes:
    """From the tables alerts.csv and summary.csv. ``pages`` has each series' relative address."""
    judged, left = summary[summary["status"] == "ok"], summary[summary["status"] != "ok"]
    tiles = [
        (f"{len(judged):,}", "series judged"),
        (f"{(judged['alerts'] > 0).sum():,}", "with alerts"),
        (f"{len(alerts):,}", "alerts"),
    ]
    if silent := judged["silent_since"].notna().sum():
        tiles.append((f"{silent:,}", "fell silent"))
    body = [
        tag("h1", title),
        html.tiles(tiles),
        tag("h2", "Ranking"),
        tag("p", "The series with the strongest alert comes first.", class_="hint"),
        _ranking(series, alerts, judged, pages),
        *_incidents(alerts, pages),
    ]
    if len(left):
        rows = list(zip(left["series"], left["reason"], strict=True))
        body += [tag("h2", "Not judged"), html.table(["series", "reason"], rows)]
    body += [tag("h2", "What was assumed and found"), html.facts(facts)]
    return html.document(title, *body, charts=False)


def _link(name: str, pages: Mapping[str, str]) -> Markup:
    return tag("a", name, href=quote(pages[name]))


def _ranking(
    series: Mapping[str, Series],
    alerts: pd.DataFrame,
    judged: pd.DataFrame,
    pages: Mapping[str, str],
) -> Markup:
    own, names = dict(list(alerts.groupby("series"))), list(judged["series"])
    drawn = names[:_MOST_SKETCHES]
    ends = np.array([[x.min(), x.max()] for x in (positions(series[name]) for name in drawn)])
    span = ends.min(), ends.max()
    sketches = [_sketch(series[name], own.get(name, alerts[:0]), *span) for name in drawn]
    columns: dict[str, list[Any]] = {
        "rank": [str(rank) for rank in judged["rank"]],
        "series": [_link(name, pages) for name in names],
        "values and alerts": sketches + [Markup()] * (len(names) - len(drawn)),
        "alerts": [f"{count:,}" for count in judged["alerts"]],
        "strongest": [quantity(strength, 3) for strength in judged["strength"]],
        "at": list(judged["peak_at"].fillna("")),
        "coincides with": list(judged["coincides_with"].fillna("")),
        "silent since": list(judged["silent_since"].fillna("")),
    }
    for metric in (metric for metric in _FIGURES if metric in judged):
        columns[_FIGURES[metric]] = ["" if pd.isna(x) else f"{x:.3f}" for x in judged[metric]]
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    return html.table(list(columns), list(zip(*columns.values(), strict=True)))


def _sketch(series: Series, alerts: pd.DataFrame, start: float, end: float) -> Markup:
    """The series in a few pixels, on the time axis of all. Of channels, the one most to blame."""
    values = series.values
    if series.channels is not None:
        counts = blame_counts(alerts, Channels(series.channels)) if len(alerts) else Counter()
        values = values[:, max(counts, key=counts.__getitem__, default=0)]
    pixels = ((positions(series) - start) / (end - start or 1) * (_WIDTH - 1)).astype(int)
    marked = np.unique(pixels[alert_spans(alerts, series)[:, 0]]) if len(alerts) else pixels[:0]
    ticks = "".join(f"M{pixel},0V{_HEIGHT}" for pixel in marked)
    return tag(
        "svg",
        tag("path", d=ticks, stroke=style.RED, stroke_width=2, opacity=0.7),
        tag("path", d=_outline(pixels, values), stroke=style.INK, stroke_width=0.6, fill="none"),
        width=_WIDTH,
        height=_HEIGHT,
        style="vertical-align: middle",
    )


def _outline(pixels: np.ndarray, values: Floats) -> str:
    """A path through the lowest and the highest value in each column of pixels."""
    extremes = pd.Series(values).groupby(pixels).agg(["min", "max"]).dropna()
    low, high = extremes["min"].min(), extremes["max"].max()
    heights = (_HEIGHT - 2 - (extremes - low) / (high - low or 1) * (_HEIGHT - 4)).round()
    corners = (f"{x},{y0:g} {x},{y1:g}" for x, y0, y1 in heights.itertuples())
    return "M" + " ".join(corners) if len(extremes) else ""


def _incidents(alerts: pd.DataFrame, pages: Mapping[str, str]) -> list[Markup]:
    shared = [each for _, each in alerts[alerts["together"] > 1].groupby("incident")]
    rows = []
    for each in sorted(shared, key=lambda each: -each["together"].iloc[0])[:_MOST_INCIDENTS]:
        links = [_link(name, pages) for name in dict.fromkeys(each["series"])]
        rows.append((str(each["start"].iloc[0]), f"{len(links):,}", Markup(listed(links))))
    heading = tag("h2", f"Alerts that coincide: {len(shared):,}")
    return [heading, html.table(["start", "series", "which"], rows)] if rows else []
