"""One look for every figure. Text is never read as mathematics, so any name is safe in a title."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, NullFormatter, NullLocator

from salad.core.state import Floats
from salad.data.series import Series

# Okabe and Ito's palette, which colour-blind readers can tell apart.
INK, SLATE, GREY = "#30343a", "#666d76", "#9aa0a6"
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
HEAT = ["#f7f7f4", "#fde9b8", ORANGE, RED, "#6b1d00"]  #: from ordinary to odd
_MOST_POINTS, _STRETCHES = 24_000, 2_400  # two stretches to a pixel
_DIGIT = 0.08  # inches

LOOK: dict[Any, Any] = {
    "agg.path.chunksize": 1000,  # a dense line in one piece takes tens of megabytes
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, "#56b4e9", INK]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.xmargin": 0.01,
    "date.converter": "concise",
    "font.size": 9,
    "grid.color": "#ececec",
    "legend.frameon": False,
    "lines.linewidth": 0.9,
    "text.parse_math": False,
}


def blank_figure(size: tuple[float, float], **options: Any) -> Figure:
    """From here on, this process draws in our look. An import alone changes no setting."""
    mpl.rcParams.update(LOOK)
    return Figure(figsize=size, **options)


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (11, 3.4), **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row. ``options`` go to ``Figure.subplots``."""
    figure = blank_figure(size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def fit_margins(figure: Figure) -> Figure:
    """Lay out a row or a column of plain axes by rule, in a third of the time of measuring."""
    every, (width, height) = figure.axes, figure.get_size_inches()
    ticks = (each.yaxis.get_major_formatter().format_ticks([*each.get_yticks()]) for each in every)
    left = 0.42 + _DIGIT * max(len(label) for labels in ticks for label in labels)
    figure.set_layout_engine(None)
    for each in every:
        if not each.yaxis.get_major_formatter().get_offset():  # then nothing is in a title's way
            each.set_title(each.get_title("left"), y=1.0)
    figure.subplots_adjust(
        left=left / width,
        right=1 - 0.2 / width,
        bottom=0.5 / height,
        top=1 - 0.42 / height,
        wspace=2.4 * left / width + 0.02,
        hspace=2.3 / height,
    )
    return figure


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    return buffer.getvalue()


def time_axis(series: Series) -> np.ndarray:
    """Local wall time for each row, or row numbers."""
    if series.timestamps is None:
        return np.arange(len(series))
    return np.asarray(series.timestamps.tz_localize(None).to_numpy())


def line(axes: Axes, x: np.ndarray, y: Floats | pd.Series, **style: Any) -> None:
    """Plot a series. A long one is cut to the extremes of short stretches; it looks the same."""
    y = np.asarray(y, float)
    if len(y) > _MOST_POINTS:
        starts = np.linspace(0, len(y), _STRETCHES, endpoint=False).astype(int)
        y = np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)]).ravel()
        x = np.repeat(x[starts], 2)
    axes.plot(x, y, **style)


def band(axes: Axes, x: np.ndarray, low: Floats, high: Floats, **style: Any) -> None:
    """Fill between two series, which are cut as for :func:`line`."""
    if len(x) > _MOST_POINTS:
        starts = np.linspace(0, len(x), _STRETCHES, endpoint=False).astype(int)
        x, low, high = x[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
    axes.fill_between(x, low, high, **style)


def shade_events(axes: Axes, x: np.ndarray, series: Series) -> None:
    if start := series.scored_from:
        axes.axvspan(x[0], x[start - 1], color=BLUE, alpha=0.12, linewidth=0, label="not scored")
    for index, (first, last) in enumerate([] if series.events is None else series.events):
        label = None if index else "labelled event"
        axes.axvspan(x[first], x[last], color=ORANGE, alpha=0.4, linewidth=1.2, label=label)


def legend_above(axes: Axes) -> None:
    """In the title's row, on the right, where it hides no data."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, borderaxespad=0.1)


def log_scale(axes: Axes, which: Sequence[str] = "y") -> None:
    """Logarithmic axes with plain tick labels, since mathematical text is off."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(FuncFormatter(lambda v, _: f"{v:,.0f}" if v >= 1 else f"{v:g}"))
        axis.set_minor_formatter(NullFormatter())
        low, high = sorted(axis.get_view_interval())
        if high > 100 * low:  # they would tell nothing, and each takes a millisecond
            axis.set_minor_locator(NullLocator())
