"""What a cell writes: a line for every method and setting that it tried.

The report chooses among the settings, so every figure can be traced to its counts.
"""

from pathlib import Path
from typing import Any

import pandas as pd

from salad.evaluation.fscores import Counts

TRIALS, IMPORTANCE = "trials.csv", "importance.csv"


def line(method: str, setting: str, counts: Counts, labels: int = 0) -> dict[str, Any]:
    figures = {"precision": counts.precision, "recall": counts.recall, "f1": counts.f()}
    return {"method": method, "setting": setting, "labels": labels, **counts._asdict(), **figures}


def save(folder: Path, lines: list[dict[str, Any]]) -> dict[str, float]:
    """Write the lines. A cell's metrics are each method's best F1."""
    table = pd.DataFrame(lines)
    table.to_csv(folder / TRIALS, index=False)
    best = table.groupby("method", sort=False)["f1"].max()
    return {f"best_f1_{method}": float(f1) for method, f1 in best.items()}
