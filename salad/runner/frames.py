"""``salad.detect``: a pandas Series in, a DataFrame out."""

from typing import Any

import numpy as np
import pandas as pd

from salad import recipe
from salad.core.errors import SaladError
from salad.core.period import estimate_period
from salad.data.series import Series
from salad.runner.loop import run_recipe


def detect_frame(data: pd.Series, name: str, overrides: dict[str, Any]) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        raise SaladError("detect() takes one column: pass frame['column'], not the DataFrame")
    data = data if isinstance(data, pd.Series) else pd.Series(data)
    if data.empty:
        raise SaladError("the series is empty")
    index = data.index.to_timestamp() if isinstance(data.index, pd.PeriodIndex) else data.index
    series = Series(
        name="the series" if data.name is None else str(data.name),
        values=_numbers(data),
        timestamps=index if isinstance(index, pd.DatetimeIndex) else None,
    )
    plan = recipe.compose(name, overrides)
    if recipe.is_offline(plan):  # sees the whole series anyway, so its period may as well
        period = estimate_period(series.values, series.step_seconds) or series.period
        plan = recipe.compose(name, overrides, period=period)
    points = run_recipe(plan, series).points
    return points.drop(columns=["timestamp", "latency_us"]).set_axis(data.index)


def _numbers(data: pd.Series) -> np.ndarray:
    if data.dtype.kind in "Mmc":
        raise SaladError(f"the values must be real numbers, not {data.dtype}")
    numbers = pd.to_numeric(data, errors="coerce")
    text = np.flatnonzero(numbers.isna().to_numpy() & data.notna().to_numpy())
    if len(text):
        raise SaladError(f"{data.iloc[text[0]]!r} at {data.index[text[0]]} is not a number")
    return np.asarray(numbers.to_numpy(float, na_value=np.nan))
