"""A study's report, written three ways: self-contained HTML, Markdown, and CSV and PNG files."""

import base64
import html
import math
import re
from collections.abc import Collection
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from salad.runner.figures.style import png
from salad.runner.text import csv_text, markdown_safe, printable, slug

_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #22262b; max-width: 1180px; margin: 2em auto;
       padding: 0 1em; background: #fff }
h2 { margin-top: 2em; border-bottom: 1px solid #ddd } p { max-width: 60em }
nav a { margin-right: 1.2em; color: #0072b2; text-decoration: none; display: inline-block }
code { background: #f3f4f6; padding: 0 .25em; border-radius: 3px }
figure { margin: 1.4em 0 } img { max-width: 100% } .scroll { overflow-x: auto }
figcaption { color: #555; margin: .4em 0; max-width: 60em }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; text-align: left; border-bottom: 1px solid #e5e5e5 }
th { background: #f3f4f6 } tr:hover td { background: #fafafa }
.number { text-align: right; white-space: nowrap }
.good { color: #00714f; font-weight: 600 } .bad { color: #b3400a; font-weight: 600 }
"""
_GOOD = {"reproduced", "better than claimed", "holds", "met"}
_BAD = {"not reproduced", "does not hold", "missed", "failed"}


class Report:
    """All text is taken as plain, apart from `backticks` in prose, which mark code."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.files: dict[str, bytes] = {}
        self.metrics: dict[str, float] = {}  #: headline figures, for the study's MLflow run
        self.headline: list[str] = []  #: what the command prints
        self._sections: list[str] = []
        self._html: list[str] = []
        self._markdown: list[str] = []

    def heading(self, text: str) -> None:
        self._sections.append(text)
        self._add(f'<h2 id="{slug(text)}">{html.escape(text)}</h2>', f"## {markdown_safe(text)}")

    def text(self, text: str) -> None:
        self._add(f"<p>{_prose_html(text)}</p>", _prose_markdown(text))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        *,
        headline: bool = False,
        hide: Collection[str] = (),
    ) -> None:
        """Show a table and write tables/NAME.csv and .md. An empty table is left out.

        ``headline`` also prints it on the console. Columns in ``hide`` go only into the CSV file.
        """
        if table.empty:
            return
        self.data(name, table)
        shown = table.drop(columns=list(hide), errors="ignore")
        head = [str(column) for column in shown.columns]
        rows = [list(map(cell_text, row)) for row in shown.astype(object).itertuples(index=False)]
        lines = [
            map(markdown_safe, head),
            ["---"] * len(head),
            *(map(markdown_safe, r) for r in rows),
        ]
        markdown = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        self.files[f"tables/{slug(name)}.md"] = f"{markdown}\n".encode()
        self._add(
            f"<figure><figcaption>{_prose_html(caption)}</figcaption>"
            f'<div class="scroll">{_table_html(head, rows)}</div></figure>',
            f"{_prose_markdown(caption)}\n\n{markdown}",
        )
        if headline:
            self.headline.append(_table_text(head, rows))

    def data(self, name: str, table: pd.DataFrame) -> None:
        """Write tables/NAME.csv without showing it."""
        self.files[f"tables/{slug(name)}.csv"] = csv_text(table, "%.6g").encode()

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        path, image = f"figures/{slug(name)}.png", png(figure)
        self.files[path] = image
        source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
        self._add(
            f'<figure><img alt="{html.escape(name)}" src="{source}">'
            f"<figcaption>{_prose_html(caption)}</figcaption></figure>",
            f"![{slug(name)}]({path})\n\n{_prose_markdown(caption)}",
        )

    def render(self) -> dict[str, bytes]:
        """Every file of the report, by its path in the study's folder."""
        title = html.escape(self.title)
        links = "".join(f'<a href="#{slug(s)}">{html.escape(s)}</a>' for s in self._sections)
        page = (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{title}</title><style>{_CSS}</style></head><body><h1>{title}</h1>"
            f"<nav>{links}</nav>\n" + "\n".join(self._html) + "\n</body></html>\n"
        )
        markdown = "\n\n".join([f"# {markdown_safe(self.title)}", *self._markdown]) + "\n"
        return self.files | {"report.html": page.encode(), "report.md": markdown.encode()}

    def _add(self, as_html: str, as_markdown: str) -> None:
        self._html.append(as_html)
        self._markdown.append(as_markdown)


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


def _is_numeric(rows: list[list[str]], column: int) -> bool:
    return all(re.fullmatch(r"([-+]?\d[\d.,]*( [^ ]{1,2})?( \(.*\))?)?", r[column]) for r in rows)


def _tone(cell: str) -> str:
    return "good" if cell in _GOOD else "bad" if cell.partition(",")[0] in _BAD else ""


def _table_html(head: list[str], rows: list[list[str]]) -> str:
    numeric = [_is_numeric(rows, column) for column in range(len(head))]

    def line(tag: str, cells: list[str]) -> str:
        kinds = [
            "number" if number else _tone(cell) for cell, number in zip(cells, numeric, strict=True)
        ]
        opened = [f'<{tag} class="{kind}">' if kind else f"<{tag}>" for kind in kinds]
        pairs = zip(opened, cells, strict=True)
        return "<tr>" + "".join(f"{o}{html.escape(cell)}</{tag}>" for o, cell in pairs) + "</tr>"

    return "\n".join(["<table>", line("th", head), *(line("td", r) for r in rows), "</table>"])


def _table_text(head: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(head, *rows, strict=True)]
    lines = (zip(row, widths, strict=True) for row in [head, *rows])
    return "\n".join("  ".join(printable(c).ljust(w) for c, w in line).rstrip() for line in lines)


def _prose_html(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))


def _prose_markdown(text: str) -> str:
    parts = re.split(r"(`[^`]+`)", " ".join(text.split()))
    return "".join(part if index % 2 else markdown_safe(part) for index, part in enumerate(parts))
