"""The paper's Figures 3 and 4, on generated samples."""

import numpy as np
from matplotlib.figure import Figure

from baselines.risefall.shape import curves
from baselines.risefall.tdfd import baseline
from salad.pages.figures import style
from salad.papers.risefall import samples
from salad.papers.risefall.trials import trends


def baseline_figure(drawn: samples.Samples) -> Figure:
    """Two baselines and the key points, for the rise-fall sample with TDFD's median error."""
    rows = np.flatnonzero(drawn.kind == samples.RISE_FALL)
    errors = [np.abs(baseline(drawn.today[row]) / drawn.trend[row] - 1).mean() for row in rows]
    row = rows[np.argsort(errors)[len(rows) // 2]]
    today, day = drawn.today[row], drawn.references[row, 0]
    own, other = curves(today, [day])
    figure, (left, right) = style.new_figure(1, 2)
    left.plot(today, color=style.INK, label="today")
    left.plot(own.baseline, "--", color=style.INK, label="its baseline")
    left.plot(day, color=style.BLUE, label="a day earlier")
    left.plot(other.baseline, "--", color=style.BLUE, label="its baseline, in four parts")
    left.set(title="baselines", xlabel="minute", ylabel="traffic")
    right.plot(other.values, color=style.INK)
    colours = style.BLUE, style.GREEN, style.RED, style.PURPLE
    for (name, point), colour in zip(other.points._asdict().items(), colours, strict=True):
        right.axvline(point, color=colour, ls="-.", label=name)
    right.set(title="today less the earlier day's baseline", xlabel="minute")
    for axes in (left, right):
        axes.legend()
    return figure


def trend_figure(drawn: samples.Samples, rivals: list[str]) -> Figure:
    """The first six rise-fall samples, with TDFD's trend and the named ones."""
    figure, panels = style.new_figure(2, 3, size=(11, 5.2), sharex=True)
    for axes, row in zip(panels, np.flatnonzero(drawn.kind == samples.RISE_FALL), strict=False):
        found = trends(drawn.today[row])
        axes.plot(drawn.today[row], color=style.INK, label="traffic")
        axes.plot(drawn.trend[row], color=style.GREY, lw=3, alpha=0.6, label="true trend")
        for name in ("TDFD", *rivals):
            axes.plot(found[name], "-" if name == "TDFD" else "--", lw=1.4, label=name)
    for axes in panels[3:]:
        axes.set_xlabel("minute")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure
