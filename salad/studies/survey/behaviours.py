"""The survey's Section 5.1, on generated series, and the ECG of its Figure 10."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from salad.runner.figures import style
from salad.studies import verdicts
from salad.studies.cells import Cells, points_of
from salad.studies.entries import DatasetEntry
from salad.studies.figures import comparison_figure
from salad.studies.report import Report

_SEASONS = 10  # how long before and after a change alarms are counted
# Per change: pairs (calm, noisy) for which the paper says that the first adapts better.
_CLAIMS = {
    "level_shift": [("sdar", "med_mad"), ("sarma", "med_mad"), ("dbstream", "med_mad")],
    "variance_change": [("stl_sdar", "stl_arma_kf"), ("stl_sdar", "sarma")],
    "seasonal_drift": [("sarma", "tbats"), ("stl", "tbats")],
    "seasonal_level_shift": [("sarma", "stl"), ("sarma", "tbats"), ("dbstream", "stl")],
    "jitter": [("hotsax", "stl_mu_sigma"), ("dbstream", "stl_mu_sigma")],
}
_ODD_BEAT = slice(430, 530 + 40)  # the record's first discord, and a pattern's length after it


def describe_changes(cells: Cells, entries: list[DatasetEntry], report: Report) -> None:
    counts = {
        (entry.label, detector): found
        for entry in entries
        for detector in cells.detectors
        if (found := _alarm_counts(cells, entry, detector))
    }
    report.heading("Behaviour under change")
    claims = [
        {
            "change": kind,
            "the paper": f"{calm} adapts better than {noisy}",
            "alarms after the change": f"{counts[kind, calm][2]} and {counts[kind, noisy][2]}",
            "verdict": verdicts.holds(counts[kind, calm][2] < counts[kind, noisy][2]),
        }
        for kind, pairs in _CLAIMS.items()
        for calm, noisy in pairs
        if (kind, calm) in counts and (kind, noisy) in counts
    ]
    caption = (
        "Section 5.1 on generated series. A claim holds if the first technique raises fewer alarms "
        f"in the {_SEASONS} seasons that follow the season of the change."
    )
    report.table("change_claims", pd.DataFrame(claims), caption)
    table = pd.DataFrame(
        {"detector": cells.marked(detector)}
        | {e.label: " / ".join(map(str, counts.get((e.label, detector), ()))) for e in entries}
        for detector in cells.detectors
    )
    caption = (
        f"Alarms in the {_SEASONS} seasons before / the season of / the {_SEASONS} after a change."
    )
    report.table("changes", table, caption)
    for entry in entries:
        named = [name for pair in _CLAIMS.get(entry.label, []) for name in pair] + ["salad_plus"]
        if shown := [name for name in dict.fromkeys(named) if (entry.label, name) in counts]:
            title = entry.label.replace("_", " ").capitalize()
            figure = comparison_figure(cells, entry.label, title, only=shown)
            report.figure(f"change_{entry.label}", figure, f"{title}, generated.")


def _alarm_counts(cells: Cells, entry: DatasetEntry, detector: str) -> tuple[int, ...]:
    run, series = cells.typical(entry.label, detector), entry.series
    if run is None or series is None or series.events is None:
        return ()
    alarms, (first, last) = points_of(run, "alarm")["alarm"].to_numpy(), series.events[0]
    reach = _SEASONS * series.period
    parts = np.split(alarms, [first - reach, first, last + 1, last + 1 + reach])[1:4]
    return tuple(int(part.sum()) for part in parts)


def describe_ecg(cells: Cells, dataset: str, report: Report) -> None:
    runs = {name: cells.typical(dataset, name) for name in ("hotsax", "dbstream", "salad_plus")}
    points = {cells.marked(name): points_of(run) for name, run in runs.items() if run}
    if not points:
        return
    report.heading("The ECG example")
    caption = "Figure 10: each detector's score and alarms. The odd heartbeat is shaded."
    report.figure("figure_10", _ecg_figure(points), caption)
    rows = []
    for name, table in points.items():
        alarms, peak = table["alarm"].to_numpy(), int(table["score"].idxmax())
        on_beat = int(alarms[_ODD_BEAT].sum())
        rows.append(
            (name, _ODD_BEAT.start <= peak < _ODD_BEAT.stop, on_beat, alarms.sum() - on_beat)
        )
    columns = ["detector", "highest score on the odd beat", "alarms on it", "alarms elsewhere"]
    caption = (
        "The paper says that HOTSAX and DBStream both find it, DBStream with more false alarms."
    )
    report.table("ecg", pd.DataFrame(rows, columns=columns), caption)


def _ecg_figure(points: dict[str, pd.DataFrame]) -> Figure:
    count = 1 + len(points)
    figure, panels = style.new_figure(count, size=(11, 1.6 * count), sharex=True)
    panels[0].plot(next(iter(points.values()))["value"], color=style.INK)
    panels[0].set_title("ECG qtdb 0606")
    for axes, (name, table) in zip(panels[1:], points.items(), strict=True):
        axes.plot(table["score"], color=style.BLUE)
        axes.plot(table["score"][table["alarm"]], "o", ms=4, color=style.RED)
        axes.set(title=name, ylabel="score")
    for axes in panels:
        axes.axvspan(_ODD_BEAT.start, _ODD_BEAT.stop, color=style.ORANGE, alpha=0.25, lw=0)
    panels[-1].set_xlabel("row")
    return figure
