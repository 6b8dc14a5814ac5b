"""A detector against its controls and its rivals, on series that chose none of its options."""

import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from salad.core.state import Floats
from salad.evaluation.accuracy import control_key
from salad.studies.cells import Cells
from salad.studies.verdicts import LUCK, holds

RULE = (
    "Means over the series that every detector finished. A detector is above its controls if its F "
    "passes their highest, and one beats another if its alert F is higher: on average, and by "
    f"Wilcoxon's signed-rank test over the series at {LUCK}."
)
_JUDGED = ("paper_f1", "alert_f1")  # a win counts only above the controls of both
_SHOWN = {
    "paper_f1": "F",
    "control_f1": "best control",
    "alert_f1": "alert F",
    "control_alert_f1": "best control of alert F",
    "event_f1": "event F",
    "vus_pr": "VUS-PR",
    "alarms": "alarms",
}


def table(cells: Cells, base: str) -> pd.DataFrame:
    """A row per detector. Whether ``base`` beats one counts only if it is above its controls."""
    common = [
        d for d in cells.datasets if all(cells.values(d, n, "events") for n in cells.detectors)
    ]
    series = [d for d in common if cells.median(d, base, "events") > 0]

    def of(detector: str, metric: str) -> Floats:
        return np.array([cells.median(dataset, detector, metric) for dataset in series])

    rows = []
    for name in cells.detectors if series else ():
        lucky = not all(higher(of(base, m), of(base, control_key(m))) for m in _JUDGED)
        ahead = higher(of(base, "alert_f1"), of(name, "alert_f1"))
        rows.append(
            {"detector": cells.marked(name), "series": len(series)}
            | {title: float(of(name, metric).mean()) for metric, title in _SHOWN.items()}
            | {"above its controls": holds(higher(of(name, "paper_f1"), of(name, "control_f1")))}
            | {f"{base} beats it": "" if name == base else holds(ahead, lucky)}
        )
    return pd.DataFrame(rows)


def higher(ours: Floats, theirs: Floats) -> bool:
    """Whether paired figures are higher on average, and by more than luck.

    >>> higher(np.arange(1.0, 7), np.zeros(6)), higher(np.ones(6), np.ones(6))
    (True, False)
    """
    gains = (ours - theirs)[ours != theirs]
    return bool(gains.sum() > 0 and wilcoxon(gains, alternative="greater").pvalue <= LUCK)
