"""A ranking with its intervals, and accuracy against time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salad.pages.figures import style
from salad.studies.figures import name_rows
from salad.studies.winner import row_names

_DASHES = ("--", ":", "-.")
_MARGIN, _LETTER, _LINE = 0.014, 0.0085, 0.034  # of a name beside a dot, as shares of the axes
_NAME_ROOM = 0.75  # the share of the axis that the dots take; their names have the rest


def ranking_figure(ranking: pd.DataFrame, measure: str, marks: dict[str, float]) -> Figure:
    """``marks`` are figures to compare with, drawn as lines."""
    figure, (axes,) = style.new_figure(size=(9, 1.5 + 0.3 * len(ranking)))
    rows = np.arange(len(ranking))
    axes.hlines(rows, ranking["low"], ranking["high"], color=style.BLUE, alpha=0.35, lw=4)
    _dots(axes, (ranking["treated"], rows), (ranking["untreated"], rows))
    for (name, value), dashes in zip(marks.items(), _DASHES, strict=False):
        axes.axvline(value, color=style.INK, ls=dashes, label=f"{name}: {value:.3f}")
    axes.plot(
        ranking["best control"], rows, "x", color=style.RED, clip_on=False, label="best control"
    )
    name_rows(axes, row_names(ranking))
    axes.set(xlabel=measure, xlim=(0, min(1.0, 1.05 * axes.get_xlim()[1])))
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def cost_figure(ranking: pd.DataFrame, measure: str, marks: dict[str, float]) -> Figure:
    """Each detector's accuracy over its processor time per point."""
    timed = ranking[ranking["cpu_us"] > 0]
    figure, (axes,) = style.new_figure(size=(9, 5))
    x = timed["cpu_us"].to_numpy()
    axes.vlines(x, timed["low"], timed["high"], color=style.BLUE, alpha=0.25, lw=3)
    _dots(axes, (x, timed["treated"]), (x, timed["untreated"]))
    for (name, value), dashes in zip(marks.items(), _DASHES, strict=False):
        axes.axhline(value, color=style.INK, ls=dashes, label=f"{name}: {value:.3f}")
    style.log_scale(axes, "x")
    axes.set(xlabel="processor time per point (µs)", ylabel=measure)
    left = x.min() / 2
    right = max(6 * x.max(), left * (x.max() / left) ** (1 / _NAME_ROOM))
    axes.set(xlim=(left, right), ylim=(0, min(1.0, 1.05 * axes.get_ylim()[1])))
    figure.legend(loc="outside lower center", ncols=4)
    _label(axes, x, timed["treated"].to_numpy(), row_names(timed))
    return figure


def _dots(axes: Axes, treated: tuple[pd.Series, ...], untreated: tuple[pd.Series, ...]) -> None:
    look: dict[str, Any] = {"clip_on": False, "ms": 6}
    axes.plot(*treated, "o", color=style.BLUE, label="treated, with its interval", **look)
    axes.plot(*untreated, "o", color=style.ORANGE, mfc="none", mew=1.3, label="untreated", **look)


def _label(axes: Axes, x: np.ndarray, y: np.ndarray, names: list[str]) -> None:
    """Names go right of their dots, from the top down, each below any that it would cover.

    A name that had to move gets a line to its dot.
    """
    dots = (axes.transScale + axes.transLimits).transform(np.column_stack([x, y]))
    taken = [(at - _MARGIN / 2, at + _MARGIN / 2, level) for at, level in dots]
    for index in np.argsort(-y, kind="stable"):
        (left, height), name = dots[index] + (_MARGIN, 0), names[index]
        right = left + _LETTER * len(name)
        for start, end, level in sorted(taken, key=lambda box: -box[2]):
            if start < right and left < end and abs(level - height) < _LINE:
                height = level - _LINE
        taken.append((left, right, height))
        axes.text(left, height, name, transform=axes.transAxes, va="center")
        if height != dots[index, 1]:
            ends = np.transpose([dots[index], (left - _MARGIN / 4, height)])
            axes.plot(*ends, transform=axes.transAxes, color=style.GREY, lw=0.6, clip_on=False)
