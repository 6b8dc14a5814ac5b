"""A picture of one point in its context, for the person who labels it."""

import numpy as np
from matplotlib.figure import Figure

from salad.data.series import Series
from salad.pages.figures import style
from salad.text import printable

_CLOSE = 30  # rows on either side in the closest view


def picture(series: Series, row: int, probability: float) -> Figure:
    """The whole series, the periods around the point, and its neighbours beside a period ago."""
    figure, axes = style.new_figure(3, size=(9, 6))
    x, values, period = style.time_axis(series), series.values, series.period
    for panel, reach in zip(axes, (len(series), max(2 * period, 4 * _CLOSE), _CLOSE), strict=True):
        rows = np.arange(max(row - reach, 0), min(row + reach + 1, len(series)))
        marker = "." if reach == _CLOSE else ""
        style.line(panel, x[rows], values[rows], color=style.BLUE, marker=marker)
        panel.axvline(x[row], color=style.RED, alpha=0.35)
        panel.plot(x[row], values[row], "o", color=style.RED, markerfacecolor="none", markersize=9)
    if period > 1 and len(rows := rows[rows >= period]):
        label = f"{period} rows earlier"
        axes[2].plot(x[rows], values[rows - period], color=style.GREY, label=label, zorder=1)
        style.legend_above(axes[2])
    when = "" if series.timestamps is None else f", {series.timestamps[row]}"
    axes[0].set_title(
        f"{printable(series.name)[:40]}: row {row}{when}, value {values[row]:.6g}; "
        f"probability {probability:.2f}"
    )
    axes[1].set_title("Around it")
    axes[2].set_title("Close up")
    return figure
