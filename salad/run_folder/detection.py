"""The job that runs one detector on one series, and the files that it leaves."""

import json
from pathlib import Path

import pandas as pd
import pyarrow as pa

from salad.config import Config
from salad.core.errors import SaladError
from salad.core.training import Training
from salad.data.series import Series
from salad.replay import Outcome, run_recipe
from salad.run_folder.blame import channel_values, channels_of
from salad.run_folder.hindsight import with_hindsight
from salad.run_folder.tables import alert_table, event_table, run_metrics, training_table
from salad.text import write_csv

TRAINING = "training.csv"
#: Facts of a series that are stored only where they differ from these.
_USUAL = {"channels": None, "faulty_channels": None, "scored_from": 0}


def detect(
    folder: Path,
    series: Series,
    recipe: Config,
    budget_seconds: float | None = None,
    progress: bool = False,
) -> dict[str, float]:
    """Write the per-point table, alerts and events into ``folder``; return the metrics."""
    outcome = run_recipe(recipe, series, progress=progress, budget_seconds=budget_seconds)
    store(folder, outcome, series, recipe)
    return run_metrics(outcome, series)


def store(folder: Path, outcome: Outcome, series: Series, recipe: Config) -> None:
    texts = list(outcome.points.select_dtypes(["object", "string"]))  # numbers seldom repeat
    outcome.points.to_parquet(
        folder / "points.parquet", index=False, use_dictionary=texts, row_group_size=1 << 17
    )
    pa.default_memory_pool().release_unused()
    alerts = with_hindsight(alert_table(outcome.points), outcome.points, series, recipe)
    write_csv(alerts, folder / "alerts.csv")
    if series.events is not None:
        write_csv(event_table(outcome.points, series), folder / "events.csv")
    store_trainings(folder, outcome.trainings)
    facts = {
        key: value.tolist() if hasattr(value, "tolist") else value
        for key, value in vars(series).items()
        if key not in ("values", "timestamps") and (key not in _USUAL or value != _USUAL[key])
    }
    (folder / "series.json").write_text(json.dumps(facts), "utf-8")


def store_trainings(folder: Path, trainings: list[Training]) -> None:
    if trainings:
        write_csv(training_table(trainings), folder / TRAINING)


def read_trainings(folder: Path) -> pd.DataFrame | None:
    """The losses of each epoch; None if the run trained no network."""
    return pd.read_csv(folder / TRAINING) if (folder / TRAINING).exists() else None


def read_detection(folder: Path) -> tuple[Series, pd.DataFrame]:
    """The series and the per-point table of a stored run."""
    try:
        points = pd.read_parquet(folder / "points.parquet")
        facts = json.loads((folder / "series.json").read_text("utf-8"))
    except (OSError, ValueError) as error:
        raise SaladError(f"{folder} does not hold a finished run: {error}") from None
    times = points["timestamp"]
    stamps = pd.DatetimeIndex(times) if times.dtype.kind == "M" else None
    channels = channels_of(points)
    values = points["value"].to_numpy() if channels is None else channel_values(points, channels)
    return Series(values=values, timestamps=stamps, **facts), points
