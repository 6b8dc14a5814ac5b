"""Figures that several studies share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salad.pages.channels import Channelled
from salad.pages.figures import style
from salad.pages.figures.channels import draw_heat, heat_height
from salad.run_folder.detection import read_detection
from salad.studies.cells import Cells, points_of
from salad.studies.scoring import verdicts_of, versions


def comparison_figure(
    cells: Cells,
    dataset: str,
    title: str,
    rows: slice = slice(None),
    only: list[str] | None = None,
    treated: bool = False,
) -> Figure:
    """The series, and under it a row of ticks with each detector's alarms (its median seed)."""
    runs = {name: cells.typical(dataset, name) for name in only or cells.detectors}
    finished = {name: run for name, run in runs.items() if run}
    series, _ = read_detection(next(iter(finished.values())).folder)
    strip = 0.24 * len(finished) + 0.2
    heat = None if series.channels is None else Channelled(series).heat()
    height = 2.2 if heat is None else heat_height(heat)
    figure, (top, ticks) = style.new_figure(
        2, size=(11, height + 0.5 + strip), sharex=True, height_ratios=[height, strip]
    )
    x = style.time_axis(series)
    if heat is None:
        style.line(top, x[rows], series.values[rows], color=style.INK, linewidth=0.6)
        style.shade_events(top, x, series)
    else:
        draw_heat(top, series, heat, rows)
    labels = []
    for position, (name, run) in enumerate(finished.items()):
        verdicts = verdicts_of(points_of(run))
        alarms = (versions(verdicts, series.values)["treated"] if treated else verdicts).alarm[rows]
        ticks.plot(x[rows][alarms], np.full(alarms.sum(), position), "|", ms=9, color=style.RED)
        labels.append(f"{cells.marked(name)}: {alarms.sum():,}")
    style.shade_events(ticks, x, series)
    title += "" if heat is None else f": {heat.title}"
    top.set(
        title=title, ylabel="value" if heat is None else "", xlim=(x[rows].min(), x[rows].max())
    )
    ticks.set_xlabel("row" if series.timestamps is None else "")
    name_rows(ticks, labels)
    style.legend_above(top)
    return figure


def name_rows(axes: Axes, labels: list[str]) -> None:
    """Label the rows 0, 1, ... from the top down."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
