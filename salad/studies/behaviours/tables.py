"""From alerts to figures. The *outcomes* are a table with a row for each case and detector."""

import math
from typing import Any

import numpy as np
import pandas as pd

from salad.data.generated.situations import CROWDED_HISTORIES, HISTORIES, PLAIN_HISTORIES
from salad.evaluation.bootstrap import mean_interval
from salad.evaluation.judging import LATE_ROWS, judge
from salad.evaluation.standing import FEW, Standing, standing
from salad.studies.behaviours.alerts import Alerts
from salad.studies.behaviours.cases import SYSTEM, Case

#: The cases that agree in these share a metric, so they are not independent.
_METRIC = ["kind", "incident", "seed"]


def outcome(case: Case, alerts: Alerts) -> dict[str, Any]:
    """``found``, ``in_time`` and ``delay`` speak of the incident; ``passed``, of every event.

    A detector that gave no verdicts has found nothing, and has not passed.
    """
    series, earlier, unlearnt, due = case.situation
    assert series.events is not None
    alarms = np.zeros(len(series), bool)
    alarms[[] if alerts is None else alerts] = True
    judged = judge(alarms, series.events, unlearnt)
    delays, allowed = judged.delays[earlier:], (due - series.events[:, 0])[earlier:] + LATE_ROWS
    passed = judged.passed_with_single_alerts if case.kind == SYSTEM else judged.passed
    labels = {key: value for key, value in case._asdict().items() if key != "situation"}
    return labels | {
        "ran": alerts is not None,
        "passed": alerts is not None and passed,
        "found": float(judged.found[earlier:].all()) if len(delays) else math.nan,
        "in_time": float((delays <= allowed).all()) if len(delays) else math.nan,
        "delay": delays.max() if len(delays) else math.nan,
        "earlier_missed": int((~judged.found[:earlier]).sum()),
        "false_alerts": math.nan if alerts is None else judged.false_alerts,
    }


def summary(outcomes: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The figures of each group."""
    return outcomes.groupby(by, sort=False).agg(
        situations=("passed", "size"),
        passed=("passed", "mean"),
        found=("found", "mean"),
        in_time=("in_time", "mean"),
        delay=("delay", "median"),
        false_alerts=("false_alerts", "mean"),
    )


def plain(outcomes: pd.DataFrame) -> pd.DataFrame:
    return outcomes[outcomes["history"].isin(PLAIN_HISTORIES)]


def crowded(outcomes: pd.DataFrame) -> pd.DataFrame:
    return outcomes[outcomes["history"].isin(CROWDED_HISTORIES)]


def standing_of(own: pd.DataFrame, controls: pd.DataFrame) -> Standing:
    """Of one detector's outcomes, against the control that passes most of the same cases."""
    passed = controls.pivot(index="case", columns="detector", values="passed").loc[own["case"]]
    best = passed[passed.mean().idxmax()].to_numpy(float)
    luck = np.ones(len(own))  # on too few metrics for an interval, any figure could be luck
    return standing(own["passed"].to_numpy(float), best, luck, _metrics(own))


def passed_interval(own: pd.DataFrame) -> tuple[float, float]:
    """Of the share passed; NaN on too few metrics."""
    if len(set(metrics := _metrics(own))) < FEW:
        return math.nan, math.nan
    return mean_interval(own["passed"].to_numpy(float), metrics)


def _metrics(own: pd.DataFrame) -> list[str]:
    return own.groupby(_METRIC).ngroup().astype(str).tolist()


def pairs(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The outcomes after an earlier event, where the detector finds the same incident alone."""
    keys = ["detector", *_METRIC]
    alone = outcomes.loc[(outcomes["history"] == "clean") & (outcomes["found"] == 1), keys]
    return outcomes[outcomes["paired"]].merge(alone, on=keys)


def still_found(outcomes: pd.DataFrame) -> pd.DataFrame:
    """For each detector, the share of its :func:`pairs` in which it still finds the incident."""
    later, alone = pairs(outcomes), outcomes[outcomes["history"] == "clean"]
    figures = plain(later).groupby("detector")["found"]
    table = pd.DataFrame(
        {
            "found alone": alone.groupby("detector")["found"].mean(),
            "pairs": figures.size(),
            "still found": figures.mean(),
        },
        index=outcomes["detector"].unique(),
    )
    table["pairs"] = table["pairs"].fillna(0).astype(int)
    for history in HISTORIES:
        if (outcomes["paired"] & (outcomes["history"] == history)).any():
            own = later[later["history"] == history]
            table[f"after {history}"] = own.groupby("detector")["found"].mean()
    return table
