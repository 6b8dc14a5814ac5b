"""The alerts of a detector, or of a control, on many series. All get the episodes stage."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.errors import SaladError
from salad.core.state import Bools, Ints
from salad.data.series import Series
from salad.evaluation.controls import spread
from salad.evaluation.judging import MOST_FALSE
from salad.replay import TimedOut, run_recipe_untimed
from salad.run_folder.result import Result
from salad.studies.scoring import versions

#: The rows with an alert; None where the detector refused the series or was never ready.
Alerts = Ints | None
_FILE = "alerts.parquet"
_EVERY = 100  # rows for each alarm of the clock and of the random control


def _sparing(rows: Ints, seed: int) -> Bools:
    """As many alarms as can pass with one lucky hit, in the half where the incidents are."""
    half = len(rows) // 2
    return np.isin(rows, half + spread(len(rows) - half, MOST_FALSE + 1))


#: From the row numbers and a seed, the alarms of something that never looks at the values.
CONTROLS: dict[str, Callable[[Ints, int], Bools]] = {
    "never": lambda rows, seed: np.zeros(len(rows), bool),
    "clock": lambda rows, seed: rows % _EVERY == _EVERY - 1,
    "sparing clock": _sparing,
    "random": lambda rows, seed: np.random.default_rng(seed).random(len(rows)) < 1 / _EVERY,
}


def raise_alerts(
    folder: Path, series: list[Series], recipes: list[Config], budget_seconds: float | None
) -> dict[str, float]:
    """A job. Each series gets a new detector, which may refuse some of them but not all."""
    alerts: list[Alerts] = []
    refusals, cpu_seconds = [], 0.0
    for each, recipe in zip(series, recipes, strict=True):
        try:
            run = run_recipe_untimed(recipe, each, budget_seconds=budget_seconds)
        except TimedOut as error:
            raise TimedOut(f"{each.name}: {error}") from None
        except SaladError as error:
            refusals.append(str(error))
            alerts.append(None)
        else:
            cpu_seconds += run.cpu_seconds
            alerts.append(_treated(run.verdicts, each))
    if len(refusals) == len(series):
        raise SaladError(refusals[0])
    names = [each.name for each in series]
    pd.DataFrame({"series": names, "alerts": alerts}).to_parquet(folder / _FILE)
    return {"situations": len(series), "refused": len(refusals), "cpu_seconds": cpu_seconds}


def stored_alerts(result: Result, count: int) -> list[Alerts]:
    """What a job of :func:`raise_alerts` found on its ``count`` series."""
    return list(pd.read_parquet(result.folder / _FILE)["alerts"]) if result.ok else [None] * count


def control_alerts(name: str, series: Series, seed: int) -> Ints:
    alarms = CONTROLS[name](np.arange(len(series)), seed)
    return _treated(Verdicts(alarms.astype(float), alarms, np.ones(len(series), bool), {}), series)


def _treated(verdicts: Verdicts, series: Series) -> Ints:
    return np.flatnonzero(versions(verdicts, series.values)["treated"].alarm)
