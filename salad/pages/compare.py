"""Several runs on one series: their alarms together, and where they disagree."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from salad.core.state import Bools, Ints
from salad.data.series import Series
from salad.evaluation.fscores import runs as spans_of
from salad.pages import html
from salad.pages.channels import Channelled
from salad.pages.chart import PAGE_BYTES, Line, Panel, channel_panels, chart, positions, zoom_to
from salad.pages.figures import style
from salad.pages.html import tag
from salad.pages.run import alarm_marks, event_shade, moments, on_event, outcomes, score_panel
from salad.pages.summary import MAIN_METRICS
from salad.text import microseconds

_MOST_SCORES = 4  # with more runs, only their alarms are drawn
_MOST_CELLS = 10_000  # of the table of disagreements


@dataclass
class Compared:
    """One run of a comparison."""

    name: str
    points: pd.DataFrame
    metrics: dict[str, float]


class Comparison:
    """An incident is a stretch of alarms, of any run, at most the series' tolerance apart, or
    on one labelled event. The runs disagree on it if one of them raises no alarm in it.
    """

    def __init__(self, series: Series, runs: list[Compared]) -> None:
        self.series, self.runs = series, runs
        alarms = [run.points["alarm"].to_numpy() for run in runs]
        incidents = _incidents(series, np.logical_or.reduce(alarms))
        counts = np.column_stack([_within(each, incidents) for each in alarms])
        disputed = (counts == 0).any(axis=1)
        self.agreed = int((~disputed).sum())
        self.spans, self.counts = incidents[disputed], counts[disputed]

    @property
    def conclusion(self) -> str:
        if not (total := self.agreed + len(self.spans)):
            return "No run raises an alarm."
        return (
            f"The {len(self.runs)} runs agree on {self.agreed:,} of {total:,} incidents, and "
            f"disagree on {len(self.spans):,}."
        )

    def scores(self) -> tuple[list[str], list[list[str]]]:
        """The heading and rows of the table of runs."""
        names = [name for name in MAIN_METRICS if any(name in run.metrics for run in self.runs)]
        alone = (self.counts > 0) & ((self.counts > 0).sum(axis=1, keepdims=True) == 1)
        rows = [
            [run.name, *(_figure(name, run.metrics) for name in names), f"{count:,}"]
            for run, count in zip(self.runs, alone.sum(axis=0), strict=True)
        ]
        head = [name.replace("latency_mean_us", "per point") for name in names]
        return ["run", *head, "incidents of its own"], rows

    def disagreements(self, most: int) -> tuple[Ints, list[str], list[list[str]]]:
        """The spans, heading and rows of their table. Events and many alarms get room first."""
        series = self.series
        labelled = np.zeros(len(self.spans), bool)
        if series.events is not None:
            labelled = np.array(on_event(series, self.spans), bool)
        chosen = np.sort(np.lexsort((-self.counts.sum(axis=1), ~labelled))[:most])
        spans = self.spans[chosen]
        head = ["start", "end"]
        columns = [moments(series, spans[:, 0]), moments(series, spans[:, 1])]
        if series.events is not None:
            head.append("on an event")
            columns.append(outcomes(series, spans))
        for run, counts in zip(self.runs, self.counts[chosen].T, strict=True):
            judged = _within(run.points["ready"].to_numpy(), spans)
            head.append(run.name)
            columns.append(
                [f"{n:,}" if r else "warm-up" for n, r in zip(counts, judged, strict=True)]
            )
        return spans, head, [list(row) for row in zip(*columns, strict=True)]

    def page(self, notes: list[str]) -> bytes:
        series, x = self.series, positions(self.series)
        spans, head, rows = self.disagreements(min(1000, _MOST_CELLS // len(self.runs)))
        title = f"{len(self.runs)} runs on {series.name}"
        drawn = chart(series, self._panels(), event_shade(series), np.unique(spans), PAGE_BYTES)
        listed = ""
        if rows:
            part = "" if len(rows) == len(self.spans) else f" ({len(rows):,} listed)"
            listed = tag(
                "section",
                tag("h2", f"Where they disagree{part}"),
                tag("p", "Each run's alarms in the incident.", class_="hint"),
                html.table(head, rows, [zoom_to(*x[span]) for span in spans]),
            )
        body = [
            tag("h1", title),
            tag("p", " ".join([self.conclusion, *notes]), class_="conclusion"),
            html.table(*self.scores()),
            tag("div", drawn, tag("div", listed, class_="lists"), class_="view"),
        ]
        return html.document(title, *body, charts=True)

    def _panels(self) -> list[Panel]:
        marks = [alarm_marks(run.points, run.name) for run in self.runs]
        panels = [Panel("value", 190, [Line("value", self.series.values, style.INK)])]
        if self.series.channels is not None:
            panels = channel_panels(Channelled(self.series), PAGE_BYTES)
        panels.append(Panel("", 24 + 20 * len(marks), marks=marks))
        if len(self.runs) <= _MOST_SCORES:
            for run, each in zip(self.runs, marks, strict=True):
                alarms = replace(each, name="alarm")
                panels.append(score_panel(run.points, run.name, alarms, height=100))
        return panels


def _incidents(series: Series, alarms: Bools) -> Ints:
    joined, reach = alarms.copy(), series.tolerance
    for first, last in [] if series.events is None else series.events:
        start = max(first - reach, 0)
        if len(rows := start + np.flatnonzero(alarms[start : last + reach + 1])):
            joined[rows[0] : rows[-1]] = True
    return spans_of(joined, reach)


def _within(flags: Bools, spans: Ints) -> Ints:
    """How many rows of each span are flagged."""
    before = np.r_[0, np.cumsum(flags)]
    return np.asarray(before[spans[:, 1] + 1] - before[spans[:, 0]])


def _figure(name: str, metrics: dict[str, float]) -> str:
    if not math.isfinite(value := metrics.get(name, math.nan)):
        return ""
    if name.endswith("_us"):
        return microseconds(value)
    return f"{value:,.0f}" if name == "alarms" else f"{value:.3f}"
