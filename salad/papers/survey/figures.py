"""The survey's Figures 4 and 6."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator
from matplotlib.transforms import Bbox

from salad.evaluation.survey import pareto_front
from salad.pages.figures import style
from salad.studies.figures import name_rows

_COLOURS = (style.BLUE, style.GREEN, style.RED, style.ORANGE, style.INK, style.GREY)
_LABEL: dict[str, Any] = {"fontsize": 7.5, "va": "center", "textcoords": "offset points"}
# Where a label may go, in points from its dot, in order of preference.
_PLACES = [(x, y) for y in (0, 8, -8, 16, -16, 25, 34, 43, 52, -25) for x in (6, -6)]


def runtimes(table: pd.DataFrame) -> Figure:
    detectors = list(table["detector"].unique())
    figure, (axes,) = style.new_figure(size=(9, 1.3 + 0.22 * len(detectors)))
    for (group, part), marker in zip(
        table.groupby("group", sort=False), "osD^v<>" * 9, strict=False
    ):
        rows = [detectors.index(name) for name in part["detector"]]
        axes.plot(part["time_us"], rows, marker, ms=5, alpha=0.8, label=group)
    axes.axvline(1000, color=style.INK, ls="--", label="1 ms")
    name_rows(axes, detectors)
    axes.set(xlabel="µs per point", xmargin=0.05)
    style.log_scale(axes, "x")
    style.legend_above(axes)
    return figure


def landscape(table: pd.DataFrame) -> Figure:
    """A row of panels per group, and a column per scoring rule."""
    groups, rules = list(table["group"].unique()), list(table["rule"].unique())
    colours = dict(zip(table["family"].unique(), _COLOURS * 9, strict=False))
    ratios = [1.6 if rule == "point" else 1 for rule in rules]
    figure, panels = style.new_figure(
        len(groups), len(rules), (11, 0.5 + 3.9 * len(groups)), width_ratios=ratios, sharex="col"
    )
    pairs = [(group, rule) for group in groups for rule in rules]
    parts = [table[(table["group"] == g) & (table["rule"] == r)] for g, r in pairs]
    for axes, part, (group, rule) in zip(panels, parts, pairs, strict=True):
        time, f = part["time_us"].to_numpy(), part["our F"].to_numpy()
        if len(part):
            front = pareto_front(time, f)
            axes.step(time[front], f[front], where="post", color=style.PURPLE, alpha=0.35, lw=2.5)
        axes.scatter(time, f, 24, [colours[family] for family in part["family"]], zorder=3)
        axes.set(title=f"{group}, {rule} rule", xlabel="µs per point", ylabel="F-score")
        style.log_scale(axes, "x")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.tick_params(labelbottom=True)
        axes.margins(0.16, 0.12)
    handles = [
        Line2D([], [], marker="o", ls="", color=c, label=name) for name, c in colours.items()
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    figure.draw_without_rendering()
    for axes, part in zip(panels, parts, strict=True):
        _label(axes, part.sort_values("our F", ascending=False))
    return figure


def _label(axes: Axes, part: pd.DataFrame) -> None:
    """Name each dot at the first place that covers no other name or dot."""
    dots = part[["time_us", "our F"]].to_numpy(float)
    pixels = axes.transData.transform(dots) if len(dots) else np.empty((0, 2))
    taken: list[Bbox] = []
    for name, dot in zip(part["detector"], dots, strict=True):
        for x, y in _PLACES:
            look = _LABEL | {"ha": "left" if x > 0 else "right"}
            label = axes.annotate(name, dot, (x, y), **look)
            box = label.get_window_extent()
            label.remove()
            covers = box.count_overlaps(taken) or box.padded(2).count_contains(pixels)
            if not covers and axes.bbox.count_contains(box.corners()) == 4:
                break
        taken.append(box)
        arrow = {"arrowstyle": "-", "color": style.GREY, "lw": 0.4, "relpos": (x < 0, 0.5)}
        axes.annotate(name, dot, (x, y), arrowprops=arrow if y else None, **look).set_in_layout(
            False
        )
