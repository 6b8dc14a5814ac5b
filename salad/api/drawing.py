"""``salad.plot`` and ``salad.page``: the answer of ``salad.detect`` as a figure or as a page."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.core.container import StrPath, write_atomically
from salad.core.errors import SaladError
from salad.data.series import Series
from salad.evaluation.fscores import runs
from salad.evaluation.given import read_labels
from salad.pages import html
from salad.pages.chart import PAGE_BYTES
from salad.pages.figures import style
from salad.pages.figures.verdicts import draw_verdicts
from salad.pages.run import run_tiles, run_view
from salad.run_folder.blame import channel_values, channels_of
from salad.run_folder.tables import alert_table, label_metrics

_MOST_SERIES = 8
_FRAME_PIXELS = 760
_VERDICT = ("score", "alarm", "ready")


class _Judged(NamedTuple):
    title: str
    series: Series
    points: pd.DataFrame


class Page:
    """An interactive page that needs no other file. As a cell's result, Jupyter shows it."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    def save(self, path: StrPath) -> None:
        """Write it as an HTML file, for any browser."""
        write_atomically(Path(path).expanduser(), self._content)

    def __repr__(self) -> str:
        return "<a page to show in Jupyter, or to save as HTML>"

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and scripts apart from the notebook's."""
        look = f"width: 100%; height: {_FRAME_PIXELS}px; border: 0; background: white"
        return str(html.tag("iframe", srcdoc=self._content.decode(), style=look, title="SALAD"))


class _ShownOnce(Figure):
    def _ipython_display_(self) -> None:
        """Jupyter shows a cell's result, and then again every figure that pyplot still holds."""
        from matplotlib import pyplot

        if "inline" in mpl.get_backend():
            pyplot.close(self)
        raise NotImplementedError  # which tells IPython to show it in the usual way


def plot(result: Any, labels: Any, times: Any) -> Figure:
    from matplotlib import pyplot

    judged = _read(result, labels, times)
    figure = pyplot.figure(FigureClass=_ShownOnce, layout="constrained")
    with mpl.rc_context(style.LOOK):  # the user's own figures keep their look
        draw_verdicts(figure, judged)
    return figure


def page(result: Any, labels: Any, times: Any) -> Page:
    if isinstance(result, str | Path):
        if labels is not None or times is not None:
            raise SaladError("a stored page has its labels and times; see salad rescore --help")
        return _stored(Path(result).expanduser())
    judged, body = _read(result, labels, times), []
    for title, series, points in judged:
        alerts, metrics = alert_table(points), label_metrics(points, series)
        tiles = run_tiles(metrics | {"points": len(points)}, alerts)
        view = run_view(series, points, alerts, PAGE_BYTES // len(judged))
        body += [html.tag("h1", title), tiles, view]
    return Page(html.document(judged[0].title, *body, charts=True))


def _stored(place: Path) -> Page:
    file = place / "report.html" if place.is_dir() else place
    if file.suffix != ".html" or not file.is_file():
        raise SaladError(f"{place} is no folder of a run or study with a report.html")
    return Page(file.read_bytes())


def _read(result: Any, labels: Any, times: Any) -> list[_Judged]:
    if not isinstance(result, pd.DataFrame) or result.empty:
        raise SaladError("give the DataFrame that salad.detect returns, with at least one row")
    if result.attrs.get("mixed_rows") == len(result):
        raise SaladError(
            "the result has the rows of several keys; pick those of one, as in "
            'result[table["host"] == "a"]'
        )
    truth = None if labels is None else read_labels(labels, result)
    stamps = _times(result.index if times is None else times, len(result), times is not None)
    detector, found = result.attrs.get("detector"), []
    for name, rows, table in _tables(result):
        points = table.iloc[rows].reset_index(drop=True)
        channels = channels_of(points) if set(_VERDICT) <= set(points) else None
        needed = _VERDICT if channels else ("value", *_VERDICT)
        if lacking := [column for column in needed if column not in points]:
            raise SaladError(f"the result lacks the columns {', '.join(lacking)} of salad.detect")
        own = None if stamps is None else stamps[rows]
        points["timestamp"] = points.index if own is None else own
        values = (
            points["value"].to_numpy() if channels is None else channel_values(points, channels)
        )
        events = None if truth is None else runs(truth[rows])
        # With no season, the figures on a page are those of salad.evaluate.
        series = Series(name or "the series", values, own, events, period=1, channels=channels)
        found.append(_Judged(" on ".join(filter(None, [detector, name])), series, points))
    if len(found) > _MOST_SERIES:
        raise SaladError(
            f"the result has {len(found)} series; pick up to {_MOST_SERIES}, as in "
            'result[["cpu", "memory"]], or judge them as one with channels="all"'
        )
    return found


def _tables(result: pd.DataFrame) -> Iterator[tuple[str, np.ndarray, pd.DataFrame]]:
    """Each series' name, its rows, and its columns."""
    keys = {"": np.arange(len(result))}
    if result.index.names[0] == "key" and result.index.nlevels > 1:
        keys = result.groupby(level=0, sort=False).indices
    nested = result.columns.nlevels > 1
    for column in result.columns.unique(0) if nested else [result.attrs.get("series", "")]:
        for key, rows in keys.items():
            yield f"{key} {column}".strip(), rows, result[column] if nested else result


def _times(given: Any, count: int, required: bool) -> pd.DatetimeIndex | None:
    times = given.get_level_values(-1) if isinstance(given, pd.Index) else pd.Index(given)
    times = times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times
    if isinstance(times, pd.DatetimeIndex) and len(times) == count and not times.hasnans:
        return times
    if required:
        raise SaladError(f"times must be {count:,} timestamps, as from pandas.to_datetime")
    return None
