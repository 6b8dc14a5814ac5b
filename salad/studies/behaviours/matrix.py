"""A matrix of outcomes: a table with links in report.html, and a figure in the Markdown."""

import math
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from salad.pages.figures import style
from salad.pages.html import tag
from salad.studies.behaviours.pictures import Pictures
from salad.studies.behaviours.tables import summary
from salad.studies.report import Report

LEGEND = (
    "A cell's colour and bold figure are the share of its situations that pass. Then come the "
    "share whose incident is found, the median delay in rows, and the mean number of false "
    "alerts. In report.html, a click opens a situation of the cell: one that fails, if any does."
)
#: From none passed to all: orange to blue, which colour-blind readers can tell apart.
_COLOURS = LinearSegmentedColormap.from_list("passed", ["#f0a070", "#fbf3e4", "#86c1e6"])
_KEY = "passed", "found · delay · false"
_CELL, _NAMES = (1.38, 0.235), 1.8  # inches


class Row(NamedTuple):
    group: str  #: what the row's name is one of, such as "incident"
    name: str
    outcomes: pd.DataFrame


class _Cell(NamedTuple):
    passed: str
    details: str
    colour: str
    target: str


def rows_by(outcomes: pd.DataFrame, key: str, order: list[str], group: str = "") -> list[Row]:
    """A row for each value of ``key`` that occurs."""
    found = dict(iter(outcomes.groupby(key)))
    return [Row(group or key, name, found[name]) for name in order if name in found]


class Matrix:
    """``columns`` gives the heading for each value of the outcomes' ``key``."""

    def __init__(
        self, rows: list[Row], key: str, columns: dict[str, str], pictures: Pictures
    ) -> None:
        self.rows, self.headings = rows, list(columns.values())
        self.cells: list[list[_Cell | None]] = []
        tables = []
        for row in rows:
            figures, parts = summary(row.outcomes, [key]), dict(iter(row.outcomes.groupby(key)))
            tables.append(figures.reset_index().assign(by=row.group, name=row.name))
            self.cells.append(
                [_cell(figures.loc[c], parts[c], pictures) if c in parts else None for c in columns]
            )
        self.figures = pd.concat(tables).set_index(["by", "name"]).reset_index()

    def add_to(self, report: Report, name: str, caption: str, lead: bool = False) -> None:
        report.figure(name, self._figure(), caption, lead=lead, in_html=self._table())
        report.data(name, self.figures)

    def _opens_group(self) -> list[bool]:
        return [a != b for a, b in pairwise(["", *(row.group for row in self.rows)])]

    def _table(self) -> Markup:
        def linked(cell: _Cell | None) -> Markup:
            if cell is None:
                return tag("td")
            text = tag("b", cell.passed), " ", tag("small", cell.details)
            return tag(
                "td", tag("a", *text, href=f"#{cell.target}"), style=f"background:{cell.colour}"
            )

        key = tag("small", tag("b", _KEY[0]), " ", _KEY[1])
        lines = [tag("tr", tag("td", key, colspan=2), *(tag("td", each) for each in self.headings))]
        for row, cells, opens in zip(self.rows, self.cells, self._opens_group(), strict=True):
            names = tag("td", row.group * opens), tag("td", row.name)
            lines.append(tag("tr", *names, *map(linked, cells), class_="opens" if opens else None))
        return tag("div", tag("table", *lines, class_="matrix"), class_="scroll")

    def _figure(self) -> Figure:
        """One unit of the axes is one cell."""
        names, gap = _NAMES / _CELL[0], 0.4
        width, height = (
            names + len(self.headings),
            1 + len(self.rows) + gap * sum(self._opens_group()),
        )
        figure = style.blank_figure((width * _CELL[0], height * _CELL[1]))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-names, width - names), ylim=(height, 0))
        axes.set_axis_off()
        axes.text(-names + 0.05, 0.8, _KEY[0], va="center", size=7, weight="bold")
        axes.text(-0.05, 0.8, _KEY[1], ha="right", va="center", size=7)
        for x, heading in enumerate(self.headings):
            axes.text(x + 0.5, 0.8, heading, ha="center", va="center", size=8.5)
        y = 0.0
        for row, cells, opens in zip(self.rows, self.cells, self._opens_group(), strict=True):
            y += 1 + gap * opens
            axes.text(-names + 0.05, y + 0.5, row.group * opens, va="center", color=style.SLATE)
            axes.text(-0.05, y + 0.5, row.name, ha="right", va="center")
            for x, cell in enumerate(cells):
                if cell:
                    axes.add_patch(
                        Rectangle((x, y), 1, 1, facecolor=cell.colour, edgecolor="white")
                    )
                    axes.text(
                        x + 0.3,
                        y + 0.55,
                        cell.passed,
                        ha="right",
                        va="center",
                        size=8,
                        weight="bold",
                    )
                    axes.text(x + 0.34, y + 0.55, cell.details, va="center", size=7)
        return figure


def _cell(figures: pd.Series, outcomes: pd.DataFrame, pictures: Pictures) -> _Cell:
    failed = outcomes[~outcomes["passed"]]
    examples = failed if len(failed) else outcomes
    false_alerts = figures["false_alerts"]
    details = [
        (figures["found"], ".0%"),
        (figures["delay"], ".0f"),
        (false_alerts, ".1f" if false_alerts < 10 else ".0f"),
    ]
    return _Cell(
        f"{figures['passed']:.0%}",
        " · ".join("–" if math.isnan(value) else format(value, form) for value, form in details),
        to_hex(_COLOURS(float(figures["passed"]))),
        pictures.link(examples["case"].tolist(), examples["detector"].iloc[0]),
    )
