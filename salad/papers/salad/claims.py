"""What the SALAD paper says in words, each as a test with its control."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from salad.core.state import Ints
from salad.data.series import Series
from salad.evaluation.controls import blind_f1
from salad.evaluation.timeliness import first_alarms, search_spans
from salad.papers import timing
from salad.papers.alarms import Run, runs_of
from salad.studies.cells import Cells
from salad.studies.verdicts import LUCK, beats, clears, holds, most, spread

READINGS = {"salad_printed": "as printed", "salad": "modified"}
RIVALS = ("repad", "rere", "grammarviz", "adt", "adv")
_SPACINGS = range(5, 301, 5)
_EVENTS_CLAIMED = 11


class Finding(NamedTuple):
    measured: str
    control: str
    verdict: str


def best_clock(run: Run) -> tuple[int, float]:
    """The best spacing for evenly spaced alarms after a run's warm-up, and its F-score."""
    series, rows = run.series, int(run.ready.sum())
    assert series.events is not None
    scores = {
        spacing: blind_f1(round(rows / spacing), run.ready, series.events, series.tolerance)
        for spacing in _SPACINGS
    }
    return max(scores.items(), key=lambda item: item[1])


def above_controls(scores: list[float], controls: list[float]) -> Finding:
    clear = [clears(score, control) for score, control in zip(scores, controls, strict=True)]
    above = np.greater(scores, controls).sum()
    measured = f"F {spread(scores)}; of {len(clear)} seeds, {above} above and {sum(clear)} clear"
    return Finding(measured, f"as many alarms: F {spread(controls)}", holds(most(clear)))


def highest(
    own: list[float], rivals: dict[str, list[float]], control: tuple[str, float]
) -> Finding:
    """Whether a score beats those of all rivals, and clears that of a control."""
    ahead = all(beats(own, scores) for scores in rivals.values())
    others = ", ".join(f"{name} {np.median(scores):.3f}" for name, scores in rivals.items())
    word = holds(ahead, control_passes=not clears(float(np.median(own)), control[1]))
    return Finding(f"{np.median(own):.3f}; {others}", f"{control[0]}: {control[1]:.3f}", word)


def finds_events(runs: list[Run], count: int) -> Finding:
    spans = _valid_spans(runs[0].series)
    found = [float((first_alarms(run.alarms, spans) >= 0).sum()) for run in runs]
    expected = (np.sum([run.chances(*span) for span in spans], axis=0) for run in runs)
    lucky = float(np.median([np.nanmax(each) for each in expected]))
    word = holds(most([each >= count for each in found]), control_passes=round(lucky) >= count)
    return Finding(spread(found, 0), f"as many alarms find {lucky:.1f}", word)


def no_false_alarm(false: list[float], found: list[float]) -> Finding:
    clean = [not wrong and right > 0 for wrong, right in zip(false, found, strict=True)]
    measured = f"{spread(false, 0)} false alarms; {sum(clean)} of {len(clean)} seeds pass"
    return Finding(measured, "no alarms at all: misses the holiday", holds(most(clean)))


def is_first(runs: list[Run], rivals: dict[str, list[Run]]) -> Finding:
    """Strictly before every rival; a miss is last. The control must not come first by luck."""
    span = _valid_spans(runs[0].series)[:1]
    opens, closes = span[0].tolist()
    start = opens + runs[0].series.tolerance

    def first_rows(each: list[Run]) -> list[float]:
        found = (first_alarms(run.alarms, span)[0] for run in each)
        return [float(row) if row >= 0 else math.inf for row in found]

    own, theirs = first_rows(runs), {name: first_rows(each) for name, each in rivals.items()}
    ahead = all(beats(rows, own) for rows in theirs.values())  # their rows are the higher
    earliest = int(min(closes + 1, *(float(np.median(rows)) for rows in theirs.values())))
    luck = float(np.median([run.chance(opens, earliest - 1) for run in runs]))
    pairs = zip(runs, own, strict=True)
    echoes = sum(bool(run.echoes[int(row)]) for run, row in pairs if row < math.inf)

    def delay(rows: list[float]) -> str:
        return "a miss" if np.median(rows) == math.inf else f"{np.median(rows) - start:+g}"

    others = ", ".join(f"{name} {delay(rows)}" for name, rows in theirs.items())
    measured = (
        f"{delay(own)}; {others}. Of {len(own)} seeds, {own.count(math.inf)} miss and "
        f"{echoes} begin with an echo"
    )
    control = f"as many alarms come first with chance {luck:.2f}"
    return Finding(measured, control, holds(ahead, control_passes=luck > LUCK))


def slower(own: list[float], rivals: dict[str, list[float]]) -> Finding:
    others = ", ".join(f"{name} {np.median(times):.0f}" for name, times in rivals.items())
    word = holds(all(beats(own, times) for times in rivals.values()))
    return Finding(f"{np.median(own):.0f} µs; {others}", "equal times: a tie fails", word)


def claims(cells: Cells) -> pd.DataFrame:
    """A row for each claim and reading of SALAD, then the claims about other detectors."""
    rows: dict[str, list[tuple[str, ...]]] = {}
    for detector, reading in READINGS.items():
        for claim, finding in _of_salad(cells, detector):
            rows.setdefault(claim, []).append((claim, reading, *finding))
    table = [row for each in rows.values() for row in each]
    table += [(claim, "", *finding) for claim, finding in _of_others(cells)]
    return pd.DataFrame(table, columns=["claim", "SALAD", "we measure", "control", "verdict"])


def _valid_spans(series: Series) -> Ints:
    assert series.events is not None
    return search_spans(series.events, None, series.tolerance)


def _of_salad(cells: Cells, detector: str) -> Iterator[tuple[str, Finding]]:
    for dataset in ("nyc", "mrt"):
        if not (runs := runs_of(cells, dataset, detector)):
            continue
        name, rivals = dataset.upper(), [r for r in RIVALS if cells.finished(dataset, r)]

        def of(metric: str, label: str = detector, dataset: str = dataset) -> list[float]:
            return cells.values(dataset, label, metric)

        yield f"It is above chance on {name}", above_controls(of("paper_f1"), of("control_f1"))
        if rivals:
            spacing, clock = best_clock(runs[0])
            control = f"an alarm every {spacing} rows", clock
            scores = {rival: of("paper_f1", rival) for rival in rivals}
            yield f"It has the highest F on {name}", highest(of("paper_f1"), scores, control)
        if rivals and (random := of("alert_f1", "random")):
            scores = {rival: of("alert_f1", rival) for rival in rivals}
            finding = highest(of("alert_f1"), scores, ("random", float(np.median(random))))
            yield f"It has the highest alert F on {name} (our test)", finding
        if dataset == "nyc":
            claim = f"It finds {_EVENTS_CLAIMED} of NYC's 12 events"
            yield claim, finds_events(runs, _EVENTS_CLAIMED)
            times = {r: timing.processor_us(cells.finished(dataset, r)) for r in RIVALS[:2]}
            if all(times.values()):
                own = timing.processor_us(cells.finished(dataset, detector))
                yield "It is slower than RePAD and ReRe on NYC", slower(own, times)
            continue
        finding = no_false_alarm(of("false_alarms"), of("events_found"))
        yield "It finds MRT's holiday with no false alarm", finding
        if rivals:
            others = {rival: runs_of(cells, dataset, rival) for rival in rivals}
            yield "It is the first to detect MRT's holiday (delay in rows)", is_first(runs, others)


def _of_others(cells: Cells) -> Iterator[tuple[str, Finding]]:
    repad, rere = (cells.values("nyc", name, "paper_f1") for name in ("repad", "rere"))
    if repad and rere:
        control = "as many alarms", cells.median("nyc", "repad", "control_f1")
        claim = "RePAD scores above ReRe (built from an abstract) on NYC"
        yield claim, highest(repad, {"rere": rere}, control)
    if {"adt", "adv"} <= set(cells.detectors) and "mrt" in cells.datasets:
        adt, adv = (bool(cells.finished("mrt", name)) for name in ("adt", "adv"))
        said = {True: "finishes", False: "fails"}
        finding = Finding(f"it {said[adt]}", f"ADV {said[adv]}", holds(not adt, not adv))
        yield "ADT cannot run on MRT", finding
