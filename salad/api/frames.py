"""``salad.detect``: a pandas Series or DataFrame in, a DataFrame of verdicts out."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from salad import recipe
from salad.config import Config
from salad.core.channels import Channels
from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.core.period import estimate_period
from salad.data.series import Series
from salad.read.file.silences import find_silences
from salad.read.frame import FrameOptions, read_frame, read_series
from salad.replay import Batch, point_table, run_recipe_untimed

#: Arguments that ``salad.detect`` once passed on. A detector with a key of that name still gets it.
_LATER = ("resample", "aggregate", "absent", "silent_after", "channels")


def detect_frame(data: Any, name: str, overrides: Config, reading: Config) -> pd.DataFrame:
    own = {k: reading[k] for k in _LATER if reading[k] is not None and recipe.owns(name, k)}
    overrides, reading = overrides | own, reading | dict.fromkeys(own)
    data, reading["channels"] = _as_pandas(data, reading["channels"])
    if isinstance(data, pd.DataFrame) and not data.shape[1] and reading["aggregate"] == "count":
        data = pd.Series(1, data.index, name="count")  # times alone
    if data.empty:
        raise SaladError("the series is empty")
    options, plan = FrameOptions(**reading), recipe.compose(name, overrides)
    on_steps = bool(options.resample) or options.fills_zeros

    def plan_for(series: Series) -> Config:
        for warning in series.warnings:
            warnings.warn(f"{series.name}: {warning}", stacklevel=4)
        if not recipe.is_offline(plan):
            return plan
        # It sees the whole series anyway, so its period may as well.
        period = estimate_period(series.values, series.step_seconds) or series.period
        return recipe.compose(name, overrides, period=period)

    if isinstance(data, pd.Series):
        series = read_series(data, options)
        run = run_recipe_untimed(plan_for(series), series)
        index = series.timestamps if on_steps else data.index
        result = _shown(point_table(series, run)).set_axis(index)
        result.attrs |= {"detector": name, "series": "" if data.name is None else str(data.name)}
        return result
    tables: dict[Hashable, list[pd.DataFrame]] = {}
    refusals: list[SaladError] = []
    pieces = read_frame(data, options)
    for column, key, rows, series in pieces:
        try:
            run = run_recipe_untimed(plan_for(series), series)
        except SaladError as error:  # one short series must not cost the others their verdicts
            refusals.append(error)
            run = _not_ready(len(series))
        index = _steps_of(key, series) if on_steps else rows
        tables.setdefault(column, []).append(_shown(point_table(series, run)).set_axis(index))
    if len(refusals) == len(pieces):
        raise refusals[0]
    for refusal in refusals:
        warnings.warn(str(refusal), stacklevel=3)
    whole = {column: pd.concat(parts) for column, parts in tables.items()}
    result = pd.concat(whole, axis="columns") if options.channels is None else whole[None]
    result = result if on_steps else result.sort_index().set_axis(data.index)
    result.attrs |= {"detector": name, "silences": []}
    if len({piece.key for piece in pieces}) > 1 and not on_steps:
        result.attrs["mixed_rows"] = len(result)  # until the rows of one key are picked
    for silent in find_silences({piece.series.name: piece.series for piece in pieces}, options):
        warnings.warn(f"{silent.series}: {silent.describe()}", stacklevel=3)
        ends = {"start": str(silent.start), "end": str(silent.end)}  # attrs are saved as JSON
        result.attrs["silences"].append(silent._asdict() | ends)
    return result


def _as_pandas(data: Any, channels: Any) -> tuple[pd.Series | pd.DataFrame, Any]:
    """The data, and the option that picks its channels. Bare rows get the channels' names."""
    listed = channels is not None and not isinstance(channels, str | int)
    if isinstance(data, pd.DataFrame) and listed:
        titles = {name: f"column {name}" for name in data.columns if not isinstance(name, str)}
        return data, [titles.get(name, name) for name in channels]
    if isinstance(data, pd.Series | pd.DataFrame):
        return data, channels
    if channels is None:
        return pd.Series(data), None
    if listed:
        names = Channels(channels)
        return pd.DataFrame(names.read_rows(data), columns=list(names)), list(names)
    return pd.DataFrame(data), channels


def _steps_of(key: Hashable, series: Series) -> pd.Index:
    times = pd.DatetimeIndex(series.timestamps, name="timestamp")
    if key is None:
        return times
    return pd.MultiIndex.from_product([pd.Index([key], name="key"), times])


def _not_ready(count: int) -> Batch:
    never = np.zeros(count, bool)
    return Batch(Verdicts(np.full(count, np.nan), never, never, {}), 0.0, 0.0)


def _shown(points: pd.DataFrame) -> pd.DataFrame:
    return points.drop(columns=["timestamp", "latency_us"])
