"""A study's report, written three ways: self-contained HTML, Markdown, and CSV and PNG files."""

import base64
import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

from salad.data.series import Series
from salad.pages import html
from salad.pages.chart import PAGE_BYTES
from salad.pages.figures.style import png
from salad.pages.html import tag
from salad.pages.run import run_view
from salad.run_folder.detection import read_detection
from salad.run_folder.result import Result
from salad.studies.terms import terms_in
from salad.text import csv_text, markdown_safe, printable, slug, table_text

_GOOD = {"reproduced", "better than claimed", "holds", "met"}
_BAD = {
    "not reproduced",
    "does not hold",
    "missed",
    "failed",
    "no better than its control",
    "higher than the paper's",
    "lower than the paper's",
}
_LINKED_BYTES = 2 * PAGE_BYTES  # shared among the series that a report links to

#: Gives the series and the per-point table of a cell that stored none.
Points = Callable[[Result], tuple[Series, pd.DataFrame]]


@dataclass(frozen=True)
class Link:
    """A table's cell that opens a series in the HTML report. Elsewhere it is its text."""

    text: str
    target: str = field(compare=False)

    def __str__(self) -> str:
        return self.text


class Report:
    """All text is taken as plain, apart from `backticks` in prose, which mark code.

    Parts appear in the order of the calls, but the conclusion and the lead figure come first.
    """

    def __init__(self, title: str) -> None:
        self.title = title
        self.files: dict[str, bytes] = {}
        self.metrics: dict[str, float] = {}  #: headline figures, for the study's MLflow run
        self.headline: list[str] = []  #: what the command prints
        self._sections: list[str] = []
        self._conclusion: list[tuple[Markup, str]] = []  # each part as HTML and as Markdown
        self._lead: list[tuple[Markup, str]] = []
        self._body: list[tuple[Markup, str]] = []
        self._linked: dict[str, tuple[Result, Points]] = {}
        self._dialogs: list[Markup] = []

    def conclusion(self, text: str) -> None:
        """What the study found, in a few sentences. The command prints it, and MLflow shows it.

        An empty line in ``text`` begins a new paragraph.
        """
        for part in filter(None, map(str.strip, text.split("\n\n"))):
            self.headline.insert(len(self._conclusion), printable(part))
            paragraph = tag("p", html.prose(part), class_="conclusion")
            self._conclusion.append((paragraph, _prose_markdown(part)))

    def heading(self, text: str) -> None:
        self._sections.append(text)
        self._body.append((tag("h2", text, id=slug(text)), f"## {markdown_safe(text)}"))

    def text(self, text: str) -> None:
        self._body.append((tag("p", html.prose(text)), _prose_markdown(text)))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        *,
        headline: bool = False,
        hide: Collection[str] = (),
        formerly: Mapping[str, str] | None = None,
    ) -> None:
        """Show a table and write tables/NAME.csv and .md. An empty table is left out.

        ``headline`` also prints it on the console. Columns in ``hide`` go only into the CSV file,
        and so do copies under the names that ``formerly`` gives, for programs that read those.
        """
        if table.empty:
            return
        copies = {old: table[new].array for new, old in (formerly or {}).items() if new in table}
        self.data(name, table.assign(**copies))
        shown = table.drop(columns=list(hide), errors="ignore")
        head = [str(column) for column in shown.columns]
        values = list(shown.astype(object).itertuples(index=False))
        rows = [list(map(cell_text, row)) for row in values]
        lines = [
            map(markdown_safe, head),
            ["---"] * len(head),
            *(map(markdown_safe, r) for r in rows),
        ]
        markdown = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        self.files[f"tables/{slug(name)}.md"] = f"{markdown}\n".encode()
        sortable = html.table(head, [list(map(_cell_html, row)) for row in values])
        figure = tag("figure", tag("figcaption", html.prose(caption)), sortable)
        self._body.append((figure, f"{_prose_markdown(caption)}\n\n{markdown}"))
        if headline:
            self.headline.append(table_text(head, rows))

    def data(self, name: str, table: pd.DataFrame) -> None:
        """Write tables/NAME.csv without showing it."""
        plain = table.copy()
        for column in plain.columns[plain.dtypes == "object"]:
            plain[column] = plain[column].map(lambda v: v.text if isinstance(v, Link) else v)
        self.files[f"tables/{slug(name)}.csv"] = csv_text(plain, "%.6g").encode()

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        *,
        lead: bool = False,
        in_html: Markup | None = None,
    ) -> None:
        """Show a figure and write figures/NAME.png. The first ``lead`` follows the conclusion.

        ``in_html`` stands for the image in report.html, as when it has links.
        """
        path, image = f"figures/{slug(name)}.png", png(figure)
        self.files[path] = image
        source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
        parts = in_html or tag("img", alt=name, src=source), tag("figcaption", html.prose(caption))
        place = self._lead if lead and not self._lead else self._body
        place.append(
            (tag("figure", *parts), f"![{slug(name)}]({path})\n\n{_prose_markdown(caption)}")
        )

    def dialog(self, target: str, title: str, *content: Markup) -> None:
        """What a :class:`Link` to ``target`` opens in report.html."""
        self._dialogs.append(_dialog(target, title, *content))

    def link(self, text: str, result: Result, points: Points | None = None) -> Link | str:
        """A value for a table's cell that opens the chart, alerts and events of a study's cell.

        A cell that stored no per-point table needs ``points``; without it, this is just the text.
        """
        if result.ok and "points.parquet" in result.stored:
            points = _stored_points
        if points is None or not result.ok:
            return text
        target = f"series-{result.id}"
        self._linked[target] = result, points
        return Link(text, target)

    def worst_series(
        self, results: Iterable[Result], metric: str, most: int = 3, points: Points | None = None
    ) -> None:
        """Add a section that links each detector to the ``most`` series of its lowest ``metric``.

        Results have the labels "dataset" and "detector". Of several seeds the median one counts.
        ``points`` is as for :meth:`link`.
        """
        seeds: dict[str, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
        for result in results:
            if result.ok and math.isfinite(result.metrics.get(metric, math.nan)):
                seeds[result.labels["detector"]][result.labels["dataset"]].append(result)
        rows = []
        for detector, by_series in seeds.items():
            ranked = (sorted(each, key=lambda r: r.metrics[metric]) for each in by_series.values())
            typical = [each[(len(each) - 1) // 2] for each in ranked]
            for run in sorted(typical, key=lambda r: r.metrics[metric])[:most]:
                series = self.link(str(run.labels["dataset"]), run, points)
                rows.append({"detector": detector, "series": series, metric: run.metrics[metric]})
        if rows:
            self.heading("Where each detector does worst")
            caption = f"The series with its lowest `{metric}`. In report.html, a click opens one."
            self.table("worst_series", pd.DataFrame(rows), caption)

    def explain_terms(self) -> None:
        """Add a section that explains those of the project's terms that the report has used."""
        parts = self._conclusion + self._lead + self._body
        if terms := terms_in(" ".join(markdown for _, markdown in parts)):
            self.heading("Terms")
            lines = (f"- **{name}**: {_prose_markdown(meaning)}" for name, meaning in terms)
            listed = html.facts((name, html.prose(meaning)) for name, meaning in terms)
            self._body.append((listed, "\n".join(lines)))

    def render(self) -> dict[str, bytes]:
        """Every file of the report, by its path in the study's folder."""
        top = self._conclusion + self._lead
        links = tag("nav", *(tag("a", s, href=f"#{slug(s)}") + " " for s in self._sections))
        body = [tag("h1", self.title), *(part for part, _ in top), links]
        body += [part for part, _ in self._body] + self._dialogs
        body += map(self._series_dialog, self._linked)
        page = html.document(self.title, *body, charts=bool(self._linked))
        parts = [f"# {markdown_safe(self.title)}", *(part for _, part in top + self._body)]
        markdown = "\n\n".join(parts) + "\n"
        return self.files | {"report.html": page, "report.md": markdown.encode()}

    def _series_dialog(self, target: str) -> Markup:
        """Linked series are inside the report, so they share its library and open in MLflow too."""
        result, points = self._linked[target]
        view = run_view(*points(result), size=min(_LINKED_BYTES // len(self._linked), PAGE_BYTES))
        return _dialog(target, result.name, view)


def _dialog(target: str, title: str, *content: Markup) -> Markup:
    close = tag("button", "Close", class_="close")
    return tag("dialog", close, tag("h1", title), *content, id=target)


def _stored_points(result: Result) -> tuple[Series, pd.DataFrame]:
    return read_detection(result.folder)


def cell_text(value: Any) -> str:
    """
    >>> [cell_text(v) for v in (0.96712, 74.8538, 1255.0, 12345, None, float("nan"), True)]
    ['0.967', '74.85', '1,255', '12,345', '', '', 'yes']
    """
    if value is None or value is pd.NaT or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.{3 if abs(value) < 10 else 2 if abs(value) < 100 else 0}f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _cell_html(value: Any) -> str:
    if isinstance(value, Link):
        return tag("a", value.text, href=f"#{value.target}")
    text = cell_text(value)
    tone = "good" if text in _GOOD else "bad" if text.partition(",")[0] in _BAD else ""
    return tag("span", text, class_=tone) if tone else text


def _prose_markdown(text: str) -> str:
    parts = re.split(r"(`[^`]+`)", " ".join(text.split()))
    return "".join(part if index % 2 else markdown_safe(part) for index, part in enumerate(parts))
