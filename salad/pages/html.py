"""The parts of a page. Whatever is not ``Markup`` is escaped, so users' text stays text."""

import base64
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from markupsafe import Markup, escape

from salad.core.errors import SaladError

# The browser itself then refuses any request that a page might make.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_VOID = {"img", "meta", "link"}
_WORD = re.compile(r"\d{4}-\d\d-\d\d \d\d:\S+|\S+")  # a date with its time counts as one
_SHORT = 32  # a cell of up to so many characters stays on one line


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. ``class_`` gives ``class`` and ``data_x`` gives ``data-x``; None is left out.

    >>> print(tag("p", "a<b", tag("i", 1), class_='"', id=None))
    <p class="&#34;">a&lt;b<i>1</i></p>
    """
    given = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    rest = "" if name in _VOID else f"{join(children)}</{name}>"
    return Markup(f"<{name}{given}>{rest}")


def join(parts: Iterable[object]) -> Markup:
    return Markup("".join(map(escape, parts)))


def unbroken(text: str) -> Markup:
    """Text in which no line ends inside a date or a name, as browsers let it after a hyphen.

    >>> print(unbroken("by VUS-PR on 2014-11-02 01:00"))
    by <span class="whole">VUS-PR</span> on <span class="whole">2014-11-02 01:00</span>
    """

    def wrap(word: re.Match[str]) -> str:
        return f'<span class="whole">{word[0]}</span>' if re.search("[-–/]", word[0]) else word[0]

    return Markup(_WORD.sub(wrap, str(escape(text))))


def prose(text: str) -> Markup:
    """Plain text, in which `backticks` mark code."""
    parts = re.split(r"`([^`]+)`", text)
    return join(tag("code", unbroken(p)) if i % 2 else unbroken(p) for i, p in enumerate(parts))


def table(
    head: Sequence[str],
    rows: Sequence[Sequence[str]],
    row_attributes: Sequence[Mapping[str, object]] | None = None,
) -> Markup:
    """A table that sorts by a click on a heading."""
    number = re.compile(r"([-+−]?(\d[\d.,]*(e[-+]\d+)?%?|inf)( [^ ]{1,2})?†?( \(.*\))?)")
    columns = [[row[index] for row in rows if row[index]] for index in range(len(head))]
    numeric = [2 * sum(bool(number.fullmatch(c)) for c in each) > len(each) for each in columns]

    def cell(text: str, is_number: bool) -> Markup:
        if isinstance(text, Markup) or len(text) <= _SHORT or is_number:
            return tag("td", text, class_="number" if is_number else None)
        return tag("td", unbroken(text), class_="long")

    headings = (
        tag("th", tag("button", unbroken(name)), class_="number" if is_number else None)
        for name, is_number in zip(head, numeric, strict=True)
    )
    lines = (
        tag("tr", *map(cell, row, numeric), **attributes) + "\n"
        for row, attributes in zip(rows, row_attributes or [{}] * len(rows), strict=True)
    )
    whole = tag("table", tag("thead", tag("tr", *headings)), tag("tbody", *lines))
    return tag("div", whole, class_="scroll")


def tiles(figures: Iterable[tuple[str, str]]) -> Markup:
    """A row of large figures, each with its label."""
    shown = (tag("div", tag("b", figure), tag("span", label)) for figure, label in figures)
    return tag("div", *shown, class_="tiles")


def facts(rows: Iterable[tuple[str, object]]) -> Markup:
    """Labelled lines, as the console prints them. A label is not repeated."""
    parts, previous = [], ""
    for label, text in rows:
        parts += [] if label == previous else [tag("dt", label)]
        parts.append(tag("dd", text if isinstance(text, Markup) else unbroken(str(text))))
        previous = label
    return tag("dl", *parts)


def document(title: str, *body: Markup, charts: bool) -> bytes:
    """A whole page that needs no other file. With ``charts`` it carries the plotting library."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", title),
        tag("style", _asset("page.css")),
    )
    scripts = [tag("script", _asset("page.js"))]
    if charts:
        scripts.append(tag("script", _library(), type="application/octet-stream", id="plotly"))
        scripts.append(tag("script", _asset("chart.js")))
    page = tag("html", head, tag("body", Markup("\n").join([*body, *scripts])), lang="en")
    return f"<!doctype html>\n{page}\n".encode(errors="replace")


def packed(content: bytes) -> Markup:
    """Compressed and in Base64, as ``unpack`` in chart.js reads it."""
    return Markup(base64.b64encode(zlib.compress(content, 1)).decode())


def _asset(name: str) -> Markup:
    return Markup((files("salad.pages") / "assets" / name).read_text("utf-8"))


@cache
def _library() -> Markup:
    """Plotly.js, from the Python package, which is not imported."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise SaladError("pages need the package plotly; install it, or run with figures=false")
    return packed((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes())
