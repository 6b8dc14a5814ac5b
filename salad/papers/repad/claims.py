"""The RePAD paper's detections and lead times, each beside what chance would give."""

import math

import numpy as np

from salad.config import Config
from salad.evaluation.timeliness import search_spans
from salad.papers.alarms import Run
from salad.studies.verdicts import LUCK, NO_BETTER, holds, most, spread

LEAD_SHARE = 0.8


def detection(runs: list[Run], event: int, claimed: bool) -> Config:
    """Whether the seeds find a labelled point, or miss it, as the paper says."""
    point, (first, last) = _place(runs[0], event)
    distances, chances = [], []
    for run in runs:
        rows = first + np.flatnonzero(run.alarms[first : last + 1])
        distance = int(np.abs(rows - point).min()) if len(rows) else math.inf
        distances.append(distance)
        if len(rows):
            near = int(max(point - distance, first)), int(min(point + distance, last))
            chances.append(run.chance(*near))
    found = [distance < math.inf for distance in distances]
    luck = float(np.median(chances)) if chances else math.nan
    in_window = float(np.median([run.chance(first, last) for run in runs]))
    if claimed:
        word = holds(most(found), control_passes=luck > LUCK)
    else:  # a miss is what a detector that knows nothing does, so it needs no more than to be true
        word = holds(most([not each for each in found]))
    return {
        "paper": "detects" if claimed else "misses",
        "on time": f"{np.mean(np.array(distances) <= runs[0].series.tolerance):.0%}",
        "in the window": f"{np.mean(found):.0%}",
        "chance in the window": in_window,
        "nearest alarm (rows)": spread([each for each in distances if each < math.inf], 0),
        "chance as near": luck,
        "verdict": word,
    }


def lead(runs: list[Run], event: int, minutes: float) -> Config:
    """Whether the first alarm in the window comes as early as the paper says."""
    point, (first, _) = _place(runs[0], event)
    step = (runs[0].series.step_seconds or 60) / 60
    leads = [
        step * (point - first - np.r_[np.flatnonzero(run.alarms[first:point]), point - first][0])
        for run in runs
    ]
    enough = [each >= LEAD_SHARE * minutes for each in leads]
    latest = point - math.ceil(LEAD_SHARE * minutes / step)
    luck = float(np.median([run.chance(first, latest) for run in runs]))
    word = "reproduced" if luck <= LUCK else NO_BETTER
    return {
        "paper's lead (min)": minutes,
        "our lead (min)": spread(leads, 0),
        "seeds that pass": f"{np.mean(enough):.0%}",
        "chance": luck,
        "verdict": word if most(enough) else "not reproduced",
    }


def _place(run: Run, event: int) -> tuple[int, list[int]]:
    """A labelled point's row, and the first and last row of its window."""
    series = run.series
    assert series.events is not None
    spans = search_spans(series.events, series.windows, series.tolerance)
    return int(series.events[event, 0]), spans[event].tolist()
