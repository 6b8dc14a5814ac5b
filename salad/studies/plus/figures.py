"""The figures of the SALAD+ study."""

import pandas as pd
from matplotlib.figure import Figure

from salad.pages.figures import style
from salad.studies.figures import name_rows
from salad.studies.plus.folds import SOURCES_OUT, TUNED

_LOOKS = {SOURCES_OUT: (style.BLUE, "o"), TUNED: (style.ORANGE, "s")}


def standing_figure(figures: pd.DataFrame, control: str) -> Figure:
    """``figures`` has a row for each measure from 0 to 1, and a column for each variant."""
    figure, (axes,) = style.new_figure(size=(9, 1.6 + 0.4 * len(figures)))
    looks = _LOOKS | {control: (style.INK, "x"), "target": (style.RED, "|")}
    for name, (colour, marker) in looks.items():
        size = 16 if marker == "|" else 7
        if name in figures:
            axes.plot(figures[name], range(len(figures)), marker, color=colour, ms=size, label=name)
    name_rows(axes, list(figures.index))
    axes.set(xlim=(0, 1))
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def threshold_figure(table: pd.DataFrame) -> Figure:
    """A panel for each column of ``table`` but ``variant`` and ``threshold``."""
    columns = [name for name in table if name not in ("variant", "threshold")]
    figure, panels = style.new_figure(1, len(columns), (2.7 * len(columns) + 0.5, 3.4), sharex=True)
    for axes, column in zip(panels, columns, strict=True):
        for variant, rows in table.groupby("variant"):
            colour, marker = _LOOKS[str(variant)]
            axes.plot(
                rows["threshold"], rows[column], f"{marker}-", color=colour, ms=3, label=variant
            )
        axes.axvline(1, color=style.INK, lw=0.6, ls=":")
        axes.set(xlabel="threshold")
        axes.set_title(column, fontsize=9)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
