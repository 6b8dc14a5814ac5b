"""Figures of a series with channels."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from salad.data.series import Series
from salad.pages.channels import FIRST_CURVES, Channelled, Heat, lane_name
from salad.pages.figures import style

_COLUMNS = 1_000  # of a heat map: about one to a pixel
_LANE, _CURVE = 0.15, 1.1  # heights in inches


def channels_figure(view: Channelled, title: str) -> Figure:
    """The heat map, and under it the curves of the channels that are most to blame."""
    heights = channel_heights(view)
    size = (11, sum(heights) + 0.3 * len(heights) + 0.5)
    figure, panels = style.new_figure(len(heights), 1, size, sharex=True, height_ratios=heights)
    draw_channels(panels, view, title)
    panels[-1].set_xlabel("row" if view.series.timestamps is None else "")
    return figure


def channel_heights(view: Channelled) -> list[float]:
    """In inches, of the panels that :func:`draw_channels` fills."""
    return [heat_height(view.heat()), *[_CURVE] * len(view.order[:FIRST_CURVES])]


def draw_channels(panels: list[Axes], view: Channelled, title: str) -> None:
    (top, *curves), series, heat = panels, view.series, view.heat()
    x = style.time_axis(series)
    draw_heat(top, series, heat)
    top.set_title(": ".join(filter(None, [title, heat.title])))
    for axes, at in zip(curves, view.order, strict=False):
        values, alarms = series.values[:, at], view.alarms_of(at)
        style.line(axes, x, values, color=style.INK, linewidth=0.5)
        style.shade_events(axes, x, series)
        label = f"alarms that blame it ({alarms.sum():,})"
        axes.plot(x[alarms], values[alarms], "o", ms=4, color=style.RED, label=label)
        axes.set_title(lane_name(view.channels[at]))
        style.legend_above(axes)


def heat_height(heat: Heat) -> float:
    return max(_LANE * len(heat.names), _CURVE)


def draw_heat(axes: Axes, series: Series, heat: Heat, rows: slice = slice(None)) -> None:
    """Each cell has the highest level of its stretch, so that no single row is lost."""
    x, levels = np.maximum.accumulate(style.time_axis(series)[rows]), heat.levels[rows]
    starts = np.unique(np.linspace(0, len(x), _COLUMNS, endpoint=False).astype(int))
    colours = LinearSegmentedColormap.from_list("heat", style.HEAT)
    cells = np.fmax.reduceat(levels, starts).T
    edges = np.append(x[starts], x[-1]), np.arange(len(heat.names) + 1) - 0.5
    axes.pcolormesh(*edges, cells, cmap=colours, vmin=0, vmax=1)
    axes.set_yticks(range(len(heat.names)), map(lane_name, heat.names), fontsize=8)
    axes.set_ylim(len(heat.names) - 0.5, -0.5)
    axes.grid(False)
