"""A small picture of a case with the detectors' alerts. A report holds hundreds of them.

They are plain SVG, since that many Matplotlib figures would take minutes and tens of megabytes.
"""

from collections import defaultdict

import numpy as np
from markupsafe import Markup

from salad.core.state import Bools, Floats, Ints
from salad.data.generated.situations import Situation
from salad.evaluation.fscores import runs, span_mask
from salad.pages.figures import style
from salad.pages.html import tag
from salad.studies.behaviours.alerts import Alerts
from salad.studies.behaviours.cases import SYSTEM, Case
from salad.studies.behaviours.tables import outcome
from salad.studies.report import Report

# In pixels: the names on the left, the whole series, the close-up, and the verdicts on the right.
_NAMES, _WHOLE, _CLOSE, _VERDICTS, _BETWEEN = 150, 540, 260, 220, 20
_TOP, _HEIGHT, _LINE = 20, 180, 17
_AROUND = 48  # the fewest rows that the close-up shows before the incident
_ALWAYS_SHOWN = 10  # detectors; a further one is shown only in the pictures that it links to
_SHADES = "Events are orange, and a routine that is still new is grey."


class Pictures:
    """Collects the cases that cells link to, and then adds each one's picture to the report."""

    def __init__(self, cases: list[Case], alerts: dict[str, dict[int, Alerts]]) -> None:
        self.cases, self.alerts = cases, alerts
        self._linked: dict[int, set[str]] = defaultdict(set)

    def link(self, numbers: list[int], detector: str) -> str:
        """The target of one of these cases: if possible, of one that has a picture already."""
        number = next((each for each in numbers if each in self._linked), numbers[0])
        self._linked[number].add(detector)
        return f"case-{number}"

    def add_to(self, report: Report) -> None:
        first = list(self.alerts)[:_ALWAYS_SHOWN]
        for number, linking in self._linked.items():
            case, shown = self.cases[number], linking.union(first)
            alerts = {
                d: own[number] for d, own in self.alerts.items() if d in shown and number in own
            }
            title = f"{case.kind}: {case.incident}, with the history {case.history}"
            report.dialog(f"case-{number}", title, _picture(case, alerts), _caption(case))


def _caption(case: Case) -> Markup:
    if case.real:
        return tag("p", f"{_SHADES} Other alerts in a real series may be right.", class_="hint")
    if case.kind == SYSTEM:
        width = len(case.situation.series.channels or ())
        own = f"dataset.incident={case.incident} dataset.width={width} dataset.seed={case.seed}"
        command = tag("code", f"salad dataset=system_situation {own}")
        text = f"One of the channels is drawn: a faulty one, if there is any. {_SHADES} To run it: "
        return tag("p", text, command, class_="hint")
    keys = (
        f"dataset.{key}={getattr(case, key)}" for key in ("kind", "incident", "history", "seed")
    )
    command = tag("code", " ".join(["salad dataset=situation", *keys]))
    return tag("p", f"Steps of {case.step}. {_SHADES} To run it: ", command, class_="hint")


def _picture(case: Case, alerts: dict[str, Alerts]) -> Markup:
    situation, count = case.situation, len(case.situation.series)
    if channels := situation.series.channels:
        name = (situation.series.faulty_channels or [channels])[0][0]
        situation = situation._replace(series=situation.series.channel(name))
    close_left = _NAMES + _WHOLE + _BETWEEN
    right = close_left + _CLOSE + _BETWEEN
    parts = [
        _panel(situation, slice(0, count), _NAMES, _WHOLE, alerts),
        _panel(situation, _close_up(situation), close_left, _CLOSE, alerts),
    ]
    for line, (detector, rows) in enumerate(alerts.items(), 1):
        y = _TOP + _HEIGHT + line * _LINE
        parts += [tag("text", detector, x=0, y=y), tag("text", _verdict(case, rows), x=right, y=y)]
    height = _TOP + _HEIGHT + (len(alerts) + 1) * _LINE
    return tag("svg", *parts, viewBox=f"0 0 {right + _VERDICTS} {height}", class_="picture")


def _verdict(case: Case, alerts: Alerts) -> str:
    own = outcome(case, alerts)
    if not own["ran"]:
        return "did not run"
    found = {1: [f"delay {own['delay']:.0f}"], 0: ["missed"]}.get(own["found"], [])
    if case.real:
        return found[0]
    if own["earlier_missed"]:
        found.append(f"{own['earlier_missed']} earlier missed")
    words = ", ".join([*found, f"{own['false_alerts']} false"])
    return f"{'passes' if own['passed'] else 'fails'}: {words}"


def _close_up(situation: Situation) -> slice:
    """The rows around the incident; the last ones if there is none."""
    series, earlier = situation.series, situation.earlier
    assert series.events is not None
    own = series.events[earlier:]
    first, last = (own[0, 0], own[-1, 1]) if len(own) else (len(series) - _AROUND, len(series))
    around = max(_AROUND, last - first)
    return slice(max(first - around, 0), min(last + around // 2, len(series)))


def _panel(
    situation: Situation, rows: slice, left: int, width: int, alerts: dict[str, Alerts]
) -> Markup:
    """These rows, with their events shaded, and under them a line of ticks for each detector."""
    series, earlier, unlearnt, _ = situation
    assert series.events is not None
    values, bottom = series.values[rows], _HEIGHT + (len(alerts) + 1) * _LINE - _LINE // 2

    def x(row: Ints) -> Ints:
        return ((row - rows.start + 0.5) * width / len(values)).astype(int)

    def shaded(spans: Ints, colour: str) -> Markup:
        seen = spans[(spans[:, 1] >= rows.start) & (spans[:, 0] < rows.stop)]
        edges = x(seen.clip(rows.start, rows.stop - 1))
        shape = "".join(f"M{a - 2} 0H{b + 2}V{bottom}H{a - 2}" for a, b in edges)
        return tag("path", d=shape, fill=colour, opacity=0.3) if shape else Markup()

    low, high = _value_range(values, span_mask(series.events[:earlier], len(series))[rows])
    heights = (high - values.clip(low, high)) * _HEIGHT / (high - low or 1)
    ticks = "".join(
        f"M{place} {_HEIGHT + line * _LINE}v-11"
        for line, own in enumerate(alerts.values(), 1)
        if own is not None
        for place in np.unique(x(own[(rows.start <= own) & (own < rows.stop)]))
    )
    parts = [
        shaded(runs(unlearnt), style.GREY),
        shaded(series.events, style.ORANGE),
        tag(
            "text",
            f"rows {rows.start:,} to {rows.stop - 1:,}; drawn from {low:.4g} to {high:.4g}",
            y=-8,
        ),
        tag("path", d=_line(x(np.arange(rows.start, rows.stop)), heights), class_="values"),
        tag("path", d=ticks, class_="alerts"),
    ]
    return tag("g", *parts, transform=f"translate({left} {_TOP})")


def _value_range(values: Floats, earlier: Bools) -> tuple[float, float]:
    """An earlier event may widen it only so far, or a huge spike would flatten all else."""
    rest = values[~earlier & np.isfinite(values)]
    if not len(rest):
        return 0.0, 0.0
    low, high = rest.min() - np.ptp(rest), rest.max() + np.ptp(rest)
    return max(low, np.nanmin(values)), min(high, np.nanmax(values))


def _line(places: Ints, heights: Floats) -> str:
    """An SVG path, broken at missing values. Rows that share a pixel give their extremes."""
    starts = np.flatnonzero(np.diff(places, prepend=-1))
    if len(places) > 2 * len(starts):
        extremes = np.fmin.reduceat(heights, starts), np.fmax.reduceat(heights, starts)
        places, heights = places[starts].repeat(2), np.column_stack(extremes).ravel()
    pieces = []
    for first, last in runs(np.isfinite(heights)):
        points = np.column_stack([places, heights])[first : last + 1].round().astype(int)
        moves = " ".join(map(str, np.diff(points, axis=0).ravel())).replace(" -", "-")
        pieces.append(f"M{points[0, 0]} {points[0, 1]}l{moves or '0 0'}")
    return "".join(pieces)
