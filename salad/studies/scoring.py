"""A grid's cell: one run, scored as it comes, and with and without the alerts stage."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from salad.alerts import CALM, Episodes, untreated
from salad.config import Config
from salad.core.detector import Verdicts
from salad.core.state import Floats
from salad.data.series import Series
from salad.replay import run_recipe, run_recipe_untimed
from salad.run_folder.detection import store, store_trainings
from salad.run_folder.tables import run_metrics, training_metrics, verdict_metrics
from salad.studies.deferred import Deferred, arrived

#: Turns a detector's verdicts on a series into figures.
Measure = Callable[[Verdicts, Series], dict[str, float]]
#: What a caption says of the two kinds of figure.
EQUAL_TERMS = (
    "Every detector is scored twice. The treated figure is with the alerts stage, "
    "`alerts=episodes`, which keeps one alarm for each episode and lets a high score fade slowly. "
    "The untreated figure is without it. SALAD+ has that stage built in."
)


def score_cell(
    folder: Path,
    series: Series | Deferred,
    recipe: Config,
    budget_seconds: float | None = None,
    points: bool = True,
    equal_terms: bool = False,
    measure: Measure = verdict_metrics,
) -> dict[str, float]:
    """With ``points``, a whole run folder. Without, only metrics, and no timing of single points.

    With ``equal_terms``, each figure of ``measure`` also comes as treated_... and untreated_...
    """
    loaded = arrived(series)
    if points:
        outcome = run_recipe(recipe, loaded, budget_seconds=budget_seconds)
        store(folder, outcome, loaded, recipe)
        verdicts, metrics = verdicts_of(outcome.points), run_metrics(outcome, loaded)
        cpu_seconds = outcome.seconds * outcome.cpu_share
    else:
        run = run_recipe_untimed(recipe, loaded, budget_seconds=budget_seconds)
        verdicts, cpu_seconds = run.verdicts, run.cpu_seconds
        metrics = {
            "points": len(loaded),
            "retrains": run.retrains,
            "stream_seconds": run.seconds,
            "latency_mean_us": run.seconds * 1e6 / len(loaded),
            "cpu_share": run.cpu_share,
        } | training_metrics(run.trainings)
        store_trainings(folder, run.trainings)
    if points and not equal_terms and measure is verdict_metrics:
        return metrics
    own = measure(verdicts, loaded)
    metrics |= {"cpu_seconds": cpu_seconds} | own
    for name, version in versions(verdicts, loaded.values).items() if equal_terms else ():
        figures = own if _same(version, verdicts) else measure(version, loaded)
        metrics |= {f"{name}_{key}": value for key, value in figures.items()}
    return metrics


def versions(verdicts: Verdicts, values: Floats, calm: int = CALM) -> dict[str, Verdicts]:
    """One run's verdicts on equal terms, whether or not its detector had the stage."""
    treated = Episodes(calm=calm).treat_many(verdicts, values)
    return {"treated": treated, "untreated": untreated(verdicts)}


def verdicts_of(points: pd.DataFrame) -> Verdicts:
    """From a per-point table. The stage reads some of the traces."""
    columns = {name: points[name].to_numpy(copy=True) for name in points if name != "timestamp"}
    return Verdicts(columns.pop("score"), columns.pop("alarm"), columns.pop("ready"), columns)


def _same(one: Verdicts, other: Verdicts) -> bool:
    alarms = np.array_equal(one.alarm, other.alarm)
    return alarms and np.array_equal(one.score, other.score, equal_nan=True)
