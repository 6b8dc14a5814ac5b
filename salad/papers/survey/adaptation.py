"""The job behind the survey's Section 5.1: one technique meets one kind of change, many times."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.state import Bools
from salad.data.generated.examples import UNCHANGED
from salad.data.series import Series, load_series
from salad.replay import run_recipe_untimed

SEASONS = 10  #: how long after a change alarms are counted
#: These have no moment at which they begin to show, so a spike after them is what must be noticed.
GRADUAL = ("seasonal_drift", "jitter")
TRIALS = "trials.csv"
_SPIKE, _SPIKE_ROWS = 25.0, 3  # as high as the level shift


def adapt(folder: Path, dataset: Config, recipe: Config, seeds: int) -> dict[str, float]:
    """Write for each seed of the noise whether the change was noticed, and the alarms after it."""
    rows = [_trial(dataset | {"seed": seed}, recipe) for seed in range(seeds)]
    table = pd.DataFrame(rows, columns=["noticed", "after"])
    table.to_csv(folder / TRIALS, index=False)
    return {"noticed": float(table["noticed"].mean()), "after": float(table["after"].median())}


def _trial(dataset: Config, recipe: Config) -> tuple[bool, int]:
    """To notice is to raise more alarms in one season than on a twin that lacks the cause."""

    def alarms_on(series: Series) -> Bools:
        return run_recipe_untimed(recipe, series, traces=()).verdicts.alarm

    series = load_series(dataset)
    assert series.events is not None
    alarms, first = alarms_on(series), int(series.events[0, 0])
    after = int(alarms[first + series.period : first + (1 + SEASONS) * series.period].sum())
    if dataset["kind"] in GRADUAL:
        first += (1 + SEASONS) * series.period
        rows = np.arange(len(series)) - first
        spiked = series.values + _SPIKE * ((rows >= 0) & (rows < _SPIKE_ROWS))
        caused, twin = alarms_on(dataclasses.replace(series, values=spiked)), alarms
    else:
        caused, twin = alarms, alarms_on(load_series(dataset | {"kind": UNCHANGED}))
    season = slice(first, first + series.period)
    return bool(caused[season].sum() > twin[season].sum()), after
