"""The methods of Table 5 that take no labels.

They get the paper's settings and more sensitive ones, as the forests do: our labels mark more
points than the paper's.
"""

from pathlib import Path

import numpy as np

from baselines.shesd.detectors import Adv
from salad.core.state import Bools
from salad.data.series import Series
from salad.papers.atad.domain import Labelled, relabel
from salad.papers.atad.record import line, save

_CONTAMINATIONS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4)
_SIGMAS = (0.25, 0.5, 1, 2, 3)
_MAX_ANOMS = (0.01, 0.05, 0.2)


def isolation_forest(
    folder: Path, target: list[Series], labels: str, seed: int
) -> dict[str, float]:
    """One forest on the features of the whole target."""
    from sklearn.ensemble import IsolationForest

    data = Labelled.of([relabel(each, labels) for each in target])
    features = data.points.features
    normality = IsolationForest(random_state=seed).fit(features).score_samples(features)
    alarms = {share: normality < np.quantile(normality, share) for share in _CONTAMINATIONS}
    return save(folder, [line("iforest", f"{s:.0%}", data.counts(a)) for s, a in alarms.items()])


def on_raw_values(folder: Path, target: list[Series], labels: str) -> dict[str, float]:
    """K-Sigma and S-H-ESD see each series whole. Like the others, they are scored after warm-up."""
    data = Labelled.of([relabel(each, labels) for each in target])
    alarms = {("always", ""): [np.ones(len(each), bool) for each in target]}
    for k in _SIGMAS:
        alarms["ksigma", f"k={k}"] = [_k_sigma(each, k) for each in target]
    for share in _MAX_ANOMS:
        found = (Adv(each.period, share).detect(each.values) for each in target)
        alarms["shesd", f"{share:.0%}"] = [result.alarms for result in found]
    counts = {key: data.counts(data.points.pick(each)) for key, each in alarms.items()}
    return save(folder, [line(*key, each) for key, each in counts.items()])


def _k_sigma(series: Series, k: float) -> Bools:
    values = series.values
    return np.asarray(np.abs(values - np.nanmean(values)) > k * np.nanstd(values))
