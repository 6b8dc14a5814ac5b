"""The figures of one run."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salad.alerts.traces import EXPECTATION
from salad.data.series import Series
from salad.pages.channels import Channelled
from salad.pages.figures import style
from salad.pages.figures.channels import channels_figure
from salad.run_folder.tables import possible_trace
from salad.text import microseconds, printable


def run_figures(series: Series, points: pd.DataFrame, detector: str) -> dict[str, Figure]:
    """By file name. ``forecast``, ``aare`` and ``score`` are the SALAD paper's Figures 4 to 6."""
    title = f"{detector} on {printable(series.name)[:45]}"
    figures = {
        "score": score_figure(series, points, title),
        "latency": latency_figure(points, title),
    }
    if series.channels is not None:  # the other traces are of one channel here, and another there
        fitted = {name: style.fit_margins(figure) for name, figure in figures.items()}
        return {"series": channels_figure(Channelled(series, points), title), **fitted}
    figures = {"series": series_figure(series, points, title), **figures}
    if "expected" in points:
        figures["forecast"] = forecast_figure(series, points, title)
    if {"aare", "aare_expected"} <= set(points):
        figures["aare"] = aare_figure(series, points, title)
    return {name: style.fit_margins(figure) for name, figure in figures.items()}


def thresholded(points: pd.DataFrame) -> str:
    """The column that the threshold applies to. A detector that traces a surprise alarms on it."""
    return "surprise" if "surprise" in points and points["surprise"].dtype.kind == "f" else "score"


def draw_alarms(axes: Axes, series: Series, points: pd.DataFrame) -> None:
    """The series, with its warm-up, events and alarms."""
    x = style.time_axis(series)
    style.line(axes, x, series.values, color=style.INK, linewidth=0.5)
    if warmup := int(points["ready"].to_numpy().argmax()):
        axes.axvspan(x[0], x[warmup], color=style.GREY, alpha=0.2, linewidth=0, label="warm-up")
    style.shade_events(axes, x, series)
    marks = {"suppressed": ("suppressed", "x", style.BLUE), "alarm": ("alarms", "o", style.RED)}
    for column, (name, marker, colour) in marks.items():
        if column in points:
            rows = points[column].to_numpy()
            label = f"{name} ({rows.sum():,})"
            axes.plot(x[rows], series.values[rows], marker, ms=4, color=colour, label=label)


def draw_expectation(axes: Axes, series: Series, points: pd.DataFrame) -> None:
    """The expected range, or else the expected value, if the detector gives one."""
    x = style.time_axis(series)
    expected, low, high = (possible_trace(points, name) for name in ("expected", "low", "high"))
    if low is not None and high is not None:
        style.band(axes, x, low, high, color=style.BLUE, alpha=0.2, lw=0, label="expected range")
    elif expected is not None:
        style.line(axes, x, expected, color=style.BLUE, linewidth=0.5, label="expected")


def series_figure(series: Series, points: pd.DataFrame, title: str) -> Figure:
    figure, (axes,) = style.new_figure()
    draw_alarms(axes, series, points)
    return _finish(figure, axes, series, title, "value")


def forecast_figure(series: Series, points: pd.DataFrame, title: str) -> Figure:
    """The whole series, and below it the stretch around the highest score."""
    figure, (whole, close) = style.new_figure(2, size=(11, 5.4))
    x, reach = style.time_axis(series), int(np.clip(3 * series.period, 60, 400))
    traces = {name: possible_trace(points, name) for name in EXPECTATION}
    points = points.assign(**{name: each for name, each in traces.items() if each is not None})
    peak = int(points["score"].fillna(-np.inf).to_numpy().argmax())
    for axes, rows in ((whole, slice(None)), (close, slice(max(peak - reach, 0), peak + reach))):
        part = points.iloc[rows]
        if axes is close and {"low", "high"} <= set(part):
            band = x[rows], part["low"], part["high"]
            axes.fill_between(*band, color=style.BLUE, alpha=0.15, lw=0, label="expected range")
        width = 0.5 if axes is whole else 1.1
        style.line(axes, x[rows], part["value"], color=style.INK, lw=width, label="observed")
        style.line(axes, x[rows], part["expected"], color=style.BLUE, lw=width, label="expected")
    _finish(figure, close, series, "around the highest score", "value")
    return _finish(figure, whole, series, f"{title}: forecast", "value")


def aare_figure(series: Series, points: pd.DataFrame, title: str) -> Figure:
    figure, (axes,) = style.new_figure()
    x = style.time_axis(series)
    style.shade_events(axes, x, series)
    style.line(axes, x, points["aare_expected"], color=style.BLUE, label="predicted by stage 2")
    style.line(axes, x, points["aare"], color=style.INK, label="from stage 1")
    return _finish(figure, axes, series, f"{title}: AARE series", "average relative error")


def score_figure(series: Series, points: pd.DataFrame, title: str) -> Figure:
    figure, (axes,) = style.new_figure()
    style.shade_events(axes, style.time_axis(series), series)
    name, remark = draw_scores(axes, series, points, legend=True)
    return _finish(figure, axes, series, f"{title}{remark}: {name}", name)


def draw_scores(axes: Axes, series: Series, points: pd.DataFrame, legend: bool) -> tuple[str, str]:
    """Draw what the threshold applies to. Returns its name, and a remark for the title."""
    name, hidden = thresholded(points), "" if legend else "_"  # a legend leaves such labels out
    x, alarms, scores = style.time_axis(series), points["alarm"].to_numpy(), points[name]
    style.line(axes, x, scores, color=style.INK, linewidth=0.5, label=hidden + name)
    if "threshold" in points:
        style.line(axes, x, points["threshold"], color=style.BLUE, lw=1.2, label="threshold")
    axes.plot(x[alarms], scores[alarms], "o", ms=4, color=style.RED, label=hidden + "alarm")
    # One huge score, as after a constant start, would flatten all the others.
    ceiling = 30 * max(scores.quantile(0.99), points.get("threshold", scores).median())
    if 0 < ceiling < scores.max():
        axes.set_ylim(min(scores.min(), 0), ceiling)
        return name, f" (peak of {scores.max():.3g} cut off)"
    return name, ""


def latency_figure(points: pd.DataFrame, title: str) -> Figure:
    figure, (spread, curve) = style.new_figure(1, 2)
    latency = np.maximum(points["latency_us"].to_numpy(), 0.01)
    bins = np.geomspace(latency.min() / 2, latency.max() * 2, 60)
    spread.stairs(np.histogram(latency, bins)[0], bins, fill=True, color=style.GREY)
    marks = {
        "median": np.median(latency),
        "mean": latency.mean(),
        "p99": np.quantile(latency, 0.99),
    }
    for (name, value), colour in zip(
        marks.items(), (style.BLUE, style.GREEN, style.RED), strict=True
    ):
        spread.axvline(value, color=colour, lw=1.2, label=f"{name} {microseconds(value)}")
    spread.legend(loc="upper right", frameon=True, framealpha=1, edgecolor="none")
    spread.set(title=f"{title}: time per point", xlabel="µs", ylabel="points")
    style.log_scale(spread, "xy")
    style.line(curve, np.arange(len(latency)), latency, color=style.INK, linewidth=0.4)
    curve.set(title="along the stream", xlabel="row", ylabel="µs")
    style.log_scale(curve)
    return figure


def _finish(figure: Figure, axes: Axes, series: Series, title: str, quantity: str) -> Figure:
    axes.set(title=title, ylabel=quantity, xlabel="row" if series.timestamps is None else None)
    style.legend_above(axes)
    return figure
