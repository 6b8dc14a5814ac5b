"""The survey's Figure 10: an odd heartbeat, and the same record without it as the control."""

import pandas as pd
from matplotlib.figure import Figure

from salad.config import Config
from salad.pages.figures import style
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.entries import DatasetEntry
from salad.studies.report import Report

_SHOWN = ("hotsax_z", "hotsax", "dbstream")
Pair = tuple[pd.DataFrame, pd.DataFrame]  #: the points with the odd beat, and without it
_PEAKS = "highest score on the odd beat"


def describe_ecg(cells: Cells, entries: list[DatasetEntry], report: Report) -> None:
    by_order = {entry.config.get("beats"): entry for entry in entries}
    if not {"late", "cut"} <= by_order.keys():
        return
    late, cut, series = by_order["late"].label, by_order["cut"].label, by_order["late"].series
    assert series is not None and series.events is not None
    beat = slice(int(series.events[0, 0]), int(series.events[0, 1]) + 1)
    points = {
        cells.marked(name): (points_of(odd), points_of(plain))
        for name in _SHOWN
        if (odd := cells.typical(late, name)) and (plain := cells.typical(cut, name))
    }
    if not points:
        return
    report.heading("The ECG example")
    caption = (
        "Figure 10: each detector's score and alarms. The odd heartbeat is shaded. It is the "
        "record's third, where detectors are still settling, so nine later beats are moved to the "
        "front. Grey is the control: the same series with that beat cut out."
    )
    report.figure("figure_10", _figure(points, beat), caption)
    seam = (by_order["cut"].detector_options or {}).get("pattern_length", 0)
    rows = [{"detector": name} | finds(*pair, beat, seam) for name, pair in points.items()]
    caption = (
        "The paper says that HOTSAX and DBStream both find it, DBStream with more false alarms. To "
        "find it is to alarm on it, with the highest score since the fourth beat. The control does "
        "so on the normal beat that takes its place. The cut leaves a seam, so in both series "
        f"the beat's first {seam} rows, one pattern, do not count."
    )
    formerly = {"alarms on the beat": "alarms on it"}
    report.table("ecg", pd.DataFrame(rows), caption, hide=[_PEAKS], formerly=formerly)


def finds(odd: pd.DataFrame, plain: pd.DataFrame, beat: slice, seam: int = 0) -> Config:
    """The beat's first ``seam`` rows are left out of both series."""
    settled = 4 * (beat.stop - beat.start)
    odd, plain = (each.drop(each.index[beat.start : beat.start + seam]) for each in (odd, plain))
    beat = slice(beat.start, beat.stop - seam)

    def peaks(points: pd.DataFrame) -> bool:
        peak = settled + int(points["score"].iloc[settled:].argmax())
        return bool(beat.start <= peak < beat.stop and points["alarm"].iloc[beat].any())

    on_beat = int(odd["alarm"].iloc[beat].sum())
    return {
        "alarms on the beat": on_beat,
        "alarms elsewhere": int(odd["alarm"].sum()) - on_beat,
        "its highest score": odd["score"].iloc[beat].max(),
        "control: alarms": int(plain["alarm"].iloc[beat].sum()),
        "control: highest score": plain["score"].iloc[beat].max(),
        _PEAKS: peaks(odd),
        "it finds the beat": verdicts.holds(peaks(odd), control_passes=peaks(plain)),
    }


def _figure(points: dict[str, Pair], beat: slice) -> Figure:
    count = 1 + len(points)
    figure, panels = style.new_figure(count, size=(11, 1.6 * count), sharex=True)
    panels[0].plot(next(iter(points.values()))[0]["value"], color=style.INK)
    panels[0].set_title("ECG qtdb 0606, reordered")
    for axes, (name, (odd, plain)) in zip(panels[1:], points.items(), strict=True):
        axes.plot(plain["score"], color=style.GREY)
        axes.plot(odd["score"], color=style.BLUE)
        axes.plot(odd["score"][odd["alarm"]], "o", ms=4, color=style.RED)
        axes.set(title=name, ylabel="score")
    for axes in panels:
        axes.axvspan(beat.start, beat.stop, color=style.ORANGE, alpha=0.25, lw=0)
    panels[-1].set_xlabel("row")
    return figure
