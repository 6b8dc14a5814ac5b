"""The study's jobs on generated samples."""

from pathlib import Path

import numpy as np
import pandas as pd

from baselines.risefall import weights
from baselines.risefall.shape import curves
from baselines.risefall.tdfd import baseline
from salad.config import Config
from salad.core.state import Bools, Floats
from salad.papers.risefall import samples

TRAINING, TEST = 0, 1  # the second number of a generator's seed
RANDOM, ONE_LINE = "control: as many dropped at random", "control: one-line rule"
CEILING, FLAT = "ceiling: the true trend", "control: the hour's median"
_STL_PERIODS = (4, 8, 12, 20, 30)


def classify(
    folder: Path, mix: Config, training: int, test: int, epochs: int, seed: int, drift: float = 0
) -> dict[str, float]:
    """Train the CNN and the regression, then write what they and the controls say of the tests."""
    from salad.papers.risefall import cnn

    known = samples.generate(training, mix, [seed, TRAINING], drift)
    unseen = samples.generate(test, mix, [seed, TEST], drift)
    falls = known.kind != samples.ORDINARY
    network = cnn.train(known.today, falls, epochs, seed)
    fitted = weights.fit(_measure(known, falls)[0], known.kind[falls] == samples.RISE_FALL)

    alarms = network.detect(unseen.today)
    features, fell = _measure(unseen, alarms)
    table = pd.DataFrame(
        {"category": unseen.category, "anomaly": unseen.kind == samples.ANOMALY, "without": alarms}
    )
    for name, each in (("with", weights.TABLE_I), ("with, fitted", fitted)):
        kept = alarms.copy()
        kept[alarms] = ~fell | (weights.votes(features, each) < 2)
        table[name] = kept
    at_random = alarms.copy()
    at_random[alarms] = np.random.default_rng(seed).permutation(table["with"][alarms].to_numpy())
    table[RANDOM] = at_random
    for name, level in ((ONE_LINE, against_early_level), (CEILING, against_true_trend)):
        cut = best_cut(level(known)[falls], known.kind[falls] == samples.ANOMALY)
        table[name] = alarms & (level(unseen) <= cut)
    table.to_parquet(folder / "samples.parquet")
    return {f"weight_{name}": value for name, value in zip(weights.NAMES, fitted, strict=True)}


def against_early_level(drawn: samples.Samples) -> Floats:
    """The last value against the first half hour, with today divided by the mean reference day."""
    return _in_steps(drawn.today / drawn.references[:, :, : samples.MINUTES].mean(axis=1))


def against_true_trend(drawn: samples.Samples) -> Floats:
    """The same with the trend that only the generator knows: how well a sample can be solved."""
    return _in_steps(drawn.today / drawn.trend)


def _in_steps(ratio: Floats) -> Floats:
    early = np.median(ratio[:, : samples.MINUTES // 2], axis=1)
    return np.asarray((ratio[:, -1] - early) / np.median(np.abs(np.diff(ratio)), axis=1))


def best_cut(levels: Floats, anomalous: Bools) -> float:
    """The level up to which keeping alarms gives the highest F1.

    >>> best_cut(np.array([3.0, 1, 2, 4]), np.array([False, True, True, False]))
    2.0
    """
    order = np.argsort(levels)
    f1 = anomalous[order].cumsum() / (np.arange(1, len(order) + 1) + anomalous.sum())
    return float(levels[order[f1.argmax()]])


def compare_trends(folder: Path, mix: Config, count: int, seed: int) -> dict[str, float]:
    """Write each method's mean relative distance from the true trend, for each rise-fall sample."""
    drawn = samples.generate(count, mix, [seed, TEST])
    rows = [
        {name: np.abs(found / drawn.trend[i] - 1).mean() for name, found in trends(today).items()}
        for i, today in enumerate(drawn.today)
        if drawn.kind[i] == samples.RISE_FALL
    ]
    pd.DataFrame(rows).to_parquet(folder / "errors.parquet")
    return {"samples": len(rows)}


def trends(values: Floats) -> dict[str, Floats]:
    """An hour has no season, so STL gets several periods; they only set how stiff its trend is."""
    from statsmodels.tsa.seasonal import STL

    found = {"TDFD": baseline(values), "TDFD as printed": baseline(values, 1, True)}
    found[FLAT] = np.full(len(values), np.median(values))
    for period in _STL_PERIODS:
        found[f"STL, period {period}"] = STL(values, period).fit().trend
        found[f"robust STL, period {period}"] = STL(values, period, robust=True).fit().trend
    return found


def _measure(drawn: samples.Samples, chosen: Bools) -> tuple[Floats, Bools]:
    pairs = zip(drawn.today[chosen], drawn.references[chosen], strict=True)
    found = [curves(today, list(references)) for today, references in pairs]
    features = np.array([[curve.features for curve in each] for each in found])
    shape = len(found), 1 + samples.REFERENCES, len(weights.FEATURES)
    return features.reshape(shape), np.array([each[0].fell for each in found], bool)
