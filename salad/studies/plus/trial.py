"""One variant of SALAD+ on whole groups of series."""

from pathlib import Path

import numpy as np
import pandas as pd

from salad.config import Config
from salad.core.state import Bools, Floats
from salad.data.series import Series
from salad.detectors.plus_v1.episodes import Episodes
from salad.evaluation import nab
from salad.runner.loop import run_recipe
from salad.runner.tables import label_metrics

NOISE_POINTS = 20_000
_NOISE_SEASONS = (0, 24, 100, 288)


def trial(
    folder: Path,
    recipe: Config,
    categories: dict[str, list[Series]],
    others: dict[str, list[Series]],
    thresholds: list[float],
    quiets: list[int],
) -> dict[str, float]:
    """Return the variant's figures. Write what each NAB category gains under each alarm rule."""
    gains, alarms, windows, areas = [], [], [], []
    for category, members in categories.items():
        for series in members:
            assert series.windows is not None
            points = run_recipe(recipe, series).points
            alarms.append(points["alarm"].to_numpy())
            windows.append(series.windows)
            areas.append(label_metrics(points, series)["vus_pr"])
            null = nab.raw_score(np.zeros(len(series), bool), series.windows)
            for rule in ((threshold, quiet) for threshold in thresholds for quiet in quiets):
                replayed = replay(points["surprise"].to_numpy(), *rule)
                gain = nab.raw_score(replayed, series.windows) - null
                gains.append((category, *rule, gain, -null))
    table = pd.DataFrame(gains, columns=["category", "threshold", "quiet", "gain", "windows"])
    table.groupby(["category", "threshold", "quiet"]).sum().to_parquet(folder / "gains.parquet")
    metrics = {"nab": nab.corpus_score(alarms, windows), "nab_vus_pr": float(np.nanmean(areas))}
    for group, members in others.items():
        each = pd.DataFrame(label_metrics(run_recipe(recipe, s).points, s) for s in members)
        metrics |= {f"{group}_{k}": each[k].mean() for k in ("paper_f1", "event_f1", "vus_pr")}
    return metrics


def false_alerts(folder: Path, recipe: Config, seeds: int) -> dict[str, float]:
    """Alerts per 5,000 points of Gaussian noise, by season. A season is ten deviations high."""
    rows, rates = np.arange(NOISE_POINTS), {}
    for period in _NOISE_SEASONS:
        season = 10 * np.sin(2 * np.pi * rows / period) if period else 0.0
        noise = np.random.default_rng(period).standard_normal((seeds, NOISE_POINTS))
        points = pd.concat(run_recipe(recipe, Series("noise", season + x)).points for x in noise)
        rates[f"season_{period}"] = 5000 * points["alarm"].sum() / points["ready"].sum()
    return rates


def replay(surprise: Floats, threshold: float, quiet: int) -> Bools:
    """The alarms that another threshold and quiet would have given, on a series with no gaps."""
    episodes, alarms = Episodes(threshold, quiet), np.zeros(len(surprise), bool)
    for row in np.flatnonzero(surprise > threshold).tolist():
        alarms[row] = episodes.begins(row, surprise[row])
    return alarms


def leave_one_out(gains: pd.DataFrame) -> pd.DataFrame:
    """For each category (a column), the setting (a row) that is best on the others, and its gain.

    >>> gains = pd.DataFrame({"a": [9, 1], "b": [2, 3]}, ["x", "y"])
    >>> leave_one_out(gains).to_numpy().tolist()
    [['y', 1], ['x', 2]]
    """
    best = {name: gains.drop(columns=name).sum(axis=1).idxmax() for name in gains}
    rows = [(setting, gains.at[setting, name]) for name, setting in best.items()]
    return pd.DataFrame(rows, list(best), ["setting", "gain"])
