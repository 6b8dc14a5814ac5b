"""Judge a file's first rows, which the detector needed for its warm-up, afterwards.

A second detector of the same kind learns from the rows after the warm-up and reads backwards, so
it comes to the first rows last, and as strangers. An alarm counts if the value also stands out
among the later ones. All this uses the future, so these alerts are marked, and stay out of the
per-point table and of every figure of accuracy.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from salad.alerts.mute import Mute
from salad.config import Config
from salad.core.channels import VALUE
from salad.core.state import Bools, Ints
from salad.data.series import Series
from salad.recipe import build, on_channels
from salad.replay import point_table, run_batch
from salad.run_folder.blame import blamed_in, channels_of
from salad.run_folder.tables import alert_table, newest_last

_LEARNT = 4  # warm-ups of later rows to learn from, if the file has them
_LEAST_LEARNT = 2_000
_USUAL, _MARGIN = 0.995, 2.0  # the share of later rows that are usual, and how far past them
_PAST_CALM = 1.25
_EPISODE = 64  # rows from an alarm on that are not calm
_FEWEST = 8  # later values; fewer show nothing of what is usual


def with_hindsight(
    alerts: pd.DataFrame, points: pd.DataFrame, series: Series, recipe: Config
) -> pd.DataFrame:
    """A run's alerts after those in its warm-up, with the column ``hindsight``."""
    if not series.hindsight or series.events is not None:
        return alerts
    alerts, warmup = newest_last(alerts.assign(hindsight=False)), int(points["ready"].argmax())
    if not warmup or series.present[warmup:].sum() < _FEWEST:
        return alerts
    rows = _route(warmup, len(series))
    backwards = replace(series, values=series.values[rows], timestamps=_clock(series, rows))
    stage = dict(recipe.get("alerts") or {})
    mute = Mute(stage.pop("mute", []))  # the second detector's rows and times are not the file's
    detector = build(on_channels(recipe | {"alerts": stage}, series.channels))
    second = point_table(backwards, run_batch(detector, backwards))
    calm = points["alarm"].rolling(_EPISODE, min_periods=1).sum().to_numpy() == 0
    second["alarm"] &= _stands_out(second, warmup, calm[rows])
    first_rows = second[: -warmup - 1 : -1].reset_index(drop=True)
    first_rows["timestamp"] = points["timestamp"][:warmup].array
    times = [None] * warmup if series.timestamps is None else series.timestamps
    for row in np.flatnonzero(first_rows["alarm"]).tolist():
        first_rows.loc[row, "alarm"] = not mute.covers(row, times[row])
    early = alert_table(first_rows).assign(hindsight=True)
    if not len(early):
        return alerts
    both = pd.concat([early, alerts], ignore_index=True) if len(alerts) else early
    return newest_last(both[[*both.columns.drop("hindsight"), "hindsight"]])


def _stands_out(points: pd.DataFrame, warmup: int, calm: Bools) -> Bools:
    """Whether a value is clearly farther from the median, or its forecast, than the later ones.

    That includes all that are ``calm``: what passed for usual later was usual at the start too.
    Of a row, it is any blamed channel's value, and its score stands in for a forecast's error.
    """

    def is_far(values: pd.Series, usual: Any = None) -> Bools:
        distance = (values - (values[:-warmup].median() if usual is None else usual)).abs()
        later = distance[:-warmup]
        passed = _PAST_CALM * later[calm[:-warmup]].max()
        return np.array(distance > np.fmax(_MARGIN * later.quantile(_USUAL, "lower"), passed))

    if (channels := channels_of(points)) is None:
        return is_far(points["value"]) | is_far(points["value"], points.get("expected", np.nan))
    found = is_far(points.get("raw_score", points["score"]))
    far = cache(lambda at: is_far(points[VALUE + channels[at]]))
    rows = len(points) - warmup + np.flatnonzero(points["alarm"][-warmup:])
    for row, places in zip(rows, blamed_in(points, channels, rows), strict=True):
        found[row] |= any(far(at)[row] for at in places)
    return found


def _route(warmup: int, length: int) -> Ints:
    """The rows in the order to read them. Too few later rows are read to and fro.

    >>> _route(2, 9).tolist(), _route(3, 6).tolist()
    ([8, 7, 6, 5, 4, 3, 2, 1, 0], [3, 4, 5, 4, 3, 2, 1, 0])
    """
    later = min(length - warmup, max(_LEARNT * warmup, _LEAST_LEARNT))
    steps = np.arange(later if later > warmup else warmup + 2)
    there_and_back = later - 1 - np.abs(steps % (2 * later - 2) - (later - 1))
    return np.append(np.arange(warmup), warmup + there_and_back)[::-1]


def _clock(series: Series, rows: Ints) -> pd.DatetimeIndex | None:
    """Times that run forwards along the route, with the rows' own intervals and gaps."""
    if series.timestamps is None or series.timestamps[rows].hasnans:
        return None
    local = series.timestamps[rows].tz_localize(None).as_unit("us").asi8
    elapsed = np.abs(np.diff(local, prepend=local[0])).cumsum()
    return pd.DatetimeIndex((local.min() + elapsed).astype("datetime64[us]"))
