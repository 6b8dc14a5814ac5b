"""Panels on one time axis, as the data and description that assets/chart.js draws."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from markupsafe import Markup

from salad.core.channels import MOST_BLAMED
from salad.core.state import Bools, Floats, Ints
from salad.data.series import Series
from salad.pages.channels import FIRST_CURVES, Channelled, Heat, lane_name
from salad.pages.figures import style
from salad.pages.html import packed, tag
from salad.pages.thinning import keep_rows

#: Bytes of numbers on a page. With the library and the tables, it then stays under 10 MB.
PAGE_BYTES = 4_600_000
_FEWEST_ROWS = 6_000  # a page holds the curves of fewer channels, rather than fewer rows than this
_CURVE_BYTES = 5  # for a row of one channel's curve: its value, and whether an alarm blames it
_LANE, _CURVES = 11, 300  # pixels for a heat map's lane, and for all the curves under it
_NO_LEVEL = 255  # in a heat map, whose levels end just below


@dataclass
class Line:
    """A curve. ``role`` is "main", whose spikes thinning keeps; "side"; or "low" then "high"."""

    name: str
    values: Floats
    colour: str
    role: str = "main"


@dataclass
class Marks:
    """Flagged rows. They sit on the panel's first line or, if it has none, in a lane each."""

    name: str
    flags: Bools
    strength: Floats
    colour: str
    symbol: str = "circle"


@dataclass
class Panel:
    """One plot, ``height`` pixels high."""

    title: str
    height: int
    lines: list[Line] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    heat: Heat | None = None
    #: The panel is shared by those of its lines that the reader picks, each with its own marks.
    picks: bool = False


def channel_panels(view: Channelled, size: int) -> list[Panel]:
    """The heat map, and the curves of as many channels as fit into about ``size`` bytes."""
    series, heat = view.series, view.heat()
    room = size // (_CURVE_BYTES * min(len(series), _FEWEST_ROWS))
    held = view.order[: max(room, FIRST_CURVES)]
    lines = [Line(view.channels[at], series.values[:, at], style.INK) for at in held]
    marks = [Marks("alarm", view.alarms_of(at), np.zeros(0), style.RED) for at in held]
    return [
        Panel(heat.title, 20 + max(_LANE * len(heat.names), 50), heat=heat),
        Panel("", _CURVES, lines, marks, picks=True),
    ]


def positions(series: Series) -> Floats:
    """Each row's place on the axis: milliseconds of local wall time, or its number."""
    if series.timestamps is None:
        return np.arange(len(series), dtype=float)
    return np.asarray(series.timestamps.tz_localize(None).as_unit("us").asi8 / 1e3)


def zoom_to(start: float, end: float, *, channels: Sequence[str] = ()) -> dict[str, object]:
    """The attributes of a table row that shows this stretch of its section's chart on a click.

    The click also shows the curves of the first ``channels``.
    """
    span = {"data_from": float(min(start, end)), "data_to": float(max(start, end)), "tabindex": 0}
    return {**span, "data_channels": json.dumps(channels[:MOST_BLAMED]) if channels else None}


def chart(
    series: Series, panels: list[Panel], shaded: dict[str, tuple[Ints, str]], focus: Ints, size: int
) -> Markup:
    """The chart in at most ``size`` bytes of numbers, with a line on how to use it.

    ``shaded`` has spans of rows and their colour by name. Thinning spares the rows near ``focus``.
    """
    x = positions(series)
    lines = [line for panel in panels for line in panel.lines]
    marks = {id(m.flags): (m.flags, m.strength) for p in panels if not p.picks for m in p.marks}
    heats = [panel.heat for panel in panels if panel.heat]
    columns = {id(x): x} | {id(line.values): _compact(line.values) for line in lines}
    columns |= {id(m.flags): m.flags.astype("u1") for panel in panels for m in panel.marks}
    lanes = sum(len(heat.names) for heat in heats)
    most = size // (lanes + sum(column.itemsize for column in columns.values()))
    main = [line.values for line in lines if line.role == "main"]
    rows = keep_rows(main, list(marks.values()), focus, most)
    place = {key: index for index, key in enumerate(columns)}

    def describe(part: Line | Marks, source: np.ndarray) -> dict[str, Any]:
        plain = {key: value for key, value in vars(part).items() if isinstance(value, str)}
        return plain | {"column": place[id(source)]}

    def extras(panel: Panel) -> dict[str, Any]:
        if panel.heat is None:
            return {"picks": FIRST_CURVES} if panel.picks else {}
        names, colours = panel.heat.names, style.HEAT
        return {"heat": {"names": names, "labels": [*map(lane_name, names)], "colours": colours}}

    step = series.step_seconds
    description = {
        "dates": series.timestamps is not None,
        "margin": float(np.clip(1.5 * series.period, 30, 300)) * (step * 1e3 if step else 1),
        "rows": len(rows),
        "types": [column.dtype.name for column in columns.values()] + ["uint8"] * lanes,
        "shaded": [
            {"name": name, "colour": colour, "spans": x[spans].tolist()}
            for name, (spans, colour) in shaded.items()
            if len(spans)
        ],
        "panels": [
            {
                "title": panel.title,
                "height": panel.height,
                "lines": [describe(line, line.values) for line in panel.lines],
                "marks": [describe(each, each.flags) for each in panel.marks],
                **extras(panel),
            }
            for panel in panels
        ],
    }
    hint = (
        "Drag or scroll to zoom, Shift-drag to pan, double-click for the whole series. "
        "A click on a row below zooms to it."
    )
    if heats:
        hint += " That, or a click on the heat map, also picks the channels whose curves are shown."
    if series.timestamps is not None and series.timestamps.tz is not None:
        hint += f" Times are in {series.timestamps.tz}."
    if len(rows) < len(series):
        complete = all(flags[rows].sum() == flags.sum() for flags, _ in marks.values())
        alarms = "every alarm" if complete else "the strongest alarm of each"
        hint += (
            f" The page holds {len(rows):,} of {len(series):,} points: the extremes of each short"
            f" stretch, {alarms}, and the rows nearest to what the tables list."
        )
    numbers = b"".join(column[rows].tobytes() for column in columns.values())
    numbers += b"".join(_levels(heat, rows).T.tobytes() for heat in heats)
    return tag(
        "div",
        class_="chart",
        style=f"height: {sum(panel.height for panel in panels) + 70}px",
        data_description=packed(json.dumps(description).encode()),
        data_numbers=packed(numbers),
    ) + tag("p", hint, class_="hint")


def _levels(heat: Heat, rows: Ints) -> np.ndarray:
    """A byte for each kept row and lane: the highest level of the rows that are nearest to it."""
    levels = np.fmax.reduceat(heat.levels, np.r_[0, (rows[:-1] + rows[1:]) // 2 + 1])
    return np.where(np.isnan(levels), _NO_LEVEL, levels * (_NO_LEVEL - 1)).astype("u1")


def _compact(values: Floats) -> np.ndarray:
    """In single precision, unless that would blur the steps, as those of a large counter."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    finite = np.isfinite(values)
    steps = np.abs(np.diff(values[finite]))
    if not steps.any():
        return values
    error = np.abs(single[finite] - values[finite]).max()
    return single if error <= 1e-4 * np.median(steps[steps > 0]) else values
