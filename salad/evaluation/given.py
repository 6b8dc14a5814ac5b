"""Labels, scores and alarms as other people's code leaves them, checked and then scored."""

import sys
from typing import Any

import numpy as np

from salad.core.errors import SaladError, whole
from salad.core.state import Bools, Floats


def evaluate(
    labels: Any,
    score: Any = None,
    alarm: Any = None,
    *,
    ready: Any = None,
    tolerance: int = 3,
    period: int = 1,
    max_buffer: int = 100,
) -> dict[str, float]:
    """Every metric with its controls, under the keys of a run's metrics.json.

    Each column is a list, an array or a pandas Series with one entry per row. Give ``score``,
    ``alarm`` or both; the metrics that need the other are left out.

    Args:
        labels: 1 on anomalous rows, and else 0. A run of ones is one event.
        score: Higher is more anomalous. NaN ranks lowest.
        alarm: 1 on the rows that alarm. NaN is no alarm.
        ready: 0 where the detector could not alarm, so that no control alarms there either. By
            default those are the rows whose score is NaN.
        tolerance: The rows by which an alarm may miss an event.
        period: The rows in a season. One control moves your alarms and scores by whole seasons.
        max_buffer: The longest buffer of VUS.

    >>> figures = evaluate([0] * 50 + [1] * 5 + [0] * 45, alarm=[0] * 52 + [1] + [0] * 47)
    >>> figures["alert_f1"], round(figures["control_alert_f1"], 1)
    (1.0, 0.1)
    """
    from salad.evaluation.accuracy import accuracy  # `import salad` does not wait for Numba
    from salad.evaluation.fscores import runs

    if score is None and alarm is None:
        raise SaladError("there is nothing to evaluate: give score=, alarm=, or both")
    options = whole("tolerance", tolerance, 0), whole("max_buffer", max_buffer, 0)
    given = {"labels": labels, "score": score, "alarm": alarm, "ready": ready}
    given = {name: each for name, each in given.items() if each is not None or name == "labels"}
    columns = {name: _column(name, each) for name, each in given.items()}
    _require_same_rows(given, columns)
    scores = None if score is None else columns.pop("score").astype(float, copy=False)
    flags = {name: _flags(name, column) for name, column in columns.items()}
    truth, alarms = flags["labels"], flags.get("alarm")
    judged = flags.get("ready", _judged(scores, len(truth)))
    figures: dict[str, float] = {"points": len(truth)}
    if alarms is not None:
        judged = judged | alarms
        figures["alarms"] = int(np.count_nonzero(alarms))
    labelled = runs(truth), None
    return figures | accuracy(scores, alarms, judged, *labelled, *options, whole("period", period))


def read_labels(labels: Any, result: Any) -> Bools:
    """The labels of a table's rows, checked as for :func:`evaluate`."""
    columns = {"labels": _column("labels", labels), "the result": np.empty(len(result))}
    _require_same_rows({"labels": labels, "the result": result}, columns)
    return _flags("labels", columns["labels"])


def _judged(scores: Floats | None, length: int) -> Bools:
    return np.ones(length, bool) if scores is None else ~np.isnan(scores)


def _column(name: str, given: Any) -> np.ndarray:
    """One number per row, with NaN for whatever stands for a missing one."""
    try:
        column = np.asarray(given)
        if column.dtype == object and column.ndim:
            pandas = sys.modules.get("pandas")  # its NA exists only once it is imported
            column = np.where(pandas.isna(column), np.nan, column) if pandas else column
            column = column.astype(float)
    except (TypeError, ValueError) as error:
        raise SaladError(f"{name} must hold one number per row: {error}") from None
    if not column.ndim:
        raise SaladError(f"{name} must be a list, an array or a Series, not {type(given).__name__}")
    if column.dtype.kind not in "biuf":
        raise SaladError(f"{name} must hold numbers, not values of the type {column.dtype}")
    if column.size != len(column):
        raise SaladError(f"{name} must hold one number per row, but has the shape {column.shape}")
    if not len(column):
        raise SaladError(f"{name} is empty")
    if np.ma.is_masked(given):
        column = np.where(given.mask, np.nan, column)
    return column.ravel()


def _require_same_rows(given: dict[str, Any], columns: dict[str, np.ndarray]) -> None:
    for name, column in columns.items():
        if len(column) != (rows := len(columns["labels"])):
            raise SaladError(
                f"labels has {rows:,} rows and {name} has {len(column):,}; pad the rows that were "
                "not judged with NaN"
            )
    indexed = [(name, each.index) for name, each in given.items() if hasattr(each, "iloc")]
    for name, index in indexed[1:]:
        if not index.equals(indexed[0][1]):
            raise SaladError(
                f"{indexed[0][0]} and {name} have different indexes; align them, or pass "
                ".to_numpy() to pair their rows by position"
            )


def _flags(name: str, column: np.ndarray) -> Bools:
    """A missing alarm is none, but a missing label cannot be guessed."""
    if column.dtype == bool:
        return column
    flags = np.asarray(column == 1)
    wrong = ~flags & (column != 0)
    if name != "labels" and wrong.any():
        wrong &= ~np.isnan(column)
    if wrong.any():
        row = int(wrong.argmax())
        hint = "; give scores as score=" if name == "alarm" and column[row] != -1 else ""
        raise SaladError(f"{name} must be 0 or 1, but row {row:,} has {column[row]:g}{hint}")
    return flags
