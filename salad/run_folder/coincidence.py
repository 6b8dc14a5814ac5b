"""The alerts of several series as one table, and the series in the order to look at them."""

from collections import Counter

import numpy as np
import pandas as pd

from salad.data.series import Series
from salad.read.file.ordering import seconds
from salad.read.file.silences import Silent
from salad.run_folder.tables import newest_last, strength

_COLUMNS = ["series", "start", "end", "peak_score", "points", "value"]
_NAMED = 10  # other series in a cell


def joint_alerts(alerts: dict[str, pd.DataFrame], series: dict[str, Series]) -> pd.DataFrame:
    """Every alert, oldest first, from each series' alerts.csv.

    Alerts that overlap, or lie within a step of each other, share an ``incident`` number.
    ``together`` counts the series in that incident, and ``with`` names the others.
    """
    tables = [_placed(name, table, series[name]) for name, table in alerts.items() if len(table)]
    if not tables:
        return pd.DataFrame(columns=[*_COLUMNS, "incident", "together", "with", "reason"])
    table = pd.concat(tables).sort_values("_from", kind="stable", ignore_index=True)
    table["incident"] = (~(table["_from"] <= table["_to"].cummax().shift())).cumsum()
    members = table.groupby("incident")["series"].agg(lambda names: list(dict.fromkeys(names)))
    groups = table["incident"].map(members)
    table["together"] = groups.map(len)
    table["with"] = [
        "; ".join([other for other in group[: _NAMED + 1] if other != name][:_NAMED])
        for name, group in zip(table["series"], groups, strict=True)
    ]
    return newest_last(table.drop(columns=["_from", "_to"]))


def _placed(name: str, alerts: pd.DataFrame, series: Series) -> pd.DataFrame:
    """With each alert's span as numbers, a little over half a step wider on either side."""
    if "suppressed" in alerts:
        alerts = alerts[~alerts["suppressed"].astype(bool)].drop(columns="suppressed")
    first, last = (
        alerts[end].to_numpy(float)
        if series.timestamps is None
        else seconds(pd.DatetimeIndex(pd.to_datetime(alerts[end], format="ISO8601", utc=True)))
        for end in ("start", "end")
    )
    reach = 0.55 * (series.step_seconds or 1.0)
    placed = alerts.assign(_from=first - reach, _to=last + reach)
    placed.insert(0, "series", name)
    return placed


def ranking(alerts: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """``runs`` has a row for each ``series``. Those with the strongest alert come first."""
    own = alerts.groupby("series")
    ordered = alerts.assign(strength=strength(alerts)).sort_values("strength")
    strongest = ordered.groupby("series").last(skipna=False)
    shared = alerts[alerts["together"] > 1].groupby("series")
    names = runs["series"]
    figures = {
        "alerts": names.map(own.size()).fillna(0).astype(int),
        "strength": names.map(strongest["strength"]).astype(float),
        "peak_score": names.map(strongest["peak_score"]).astype(float),
        "peak_at": names.map(strongest["start"].astype(str)),
        "coinciding": names.map(shared.size()).fillna(0).astype(int),
        "coincides_with": names.map(shared["with"].agg(_commonest)),
    }
    table = pd.concat([names, pd.DataFrame(figures), runs.drop(columns="series")], axis="columns")
    table = table.sort_values("strength", ascending=False, kind="stable", ignore_index=True)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table


def with_silences(
    alerts: pd.DataFrame, summary: pd.DataFrame, silences: list[Silent]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each silence is an alert of its own kind and incident. The ranking stays the detector's."""
    names = summary["series"]
    lasting = {each.series: str(each.start) for each in silences if not each.came_back}
    counts = Counter(each.series for each in silences)
    summary = summary.assign(silences=names.map(counts), silent_since=names.map(lasting))
    if not silences:
        return alerts, summary
    rows = pd.DataFrame([[*map(str, each[:3])] for each in silences], columns=_COLUMNS[:3])
    incidents = alerts["incident"].nunique() + 1 + np.arange(len(rows))
    rows = rows.assign(points=0, kind="silent", incident=incidents, together=1)
    rows["reason"] = [each.describe() for each in silences]
    if "hindsight" in alerts:
        rows["hindsight"] = False
    table = newest_last(pd.concat([alerts, rows], ignore_index=True))
    starts = pd.to_datetime(table["start"], format="ISO8601", utc=True)
    return table.loc[starts.sort_values(kind="stable").index], summary


def _commonest(cells: pd.Series) -> str:
    return "; ".join(cells.str.split("; ").explode().value_counts().index[:_NAMED])
