"""What TSB-AD publishes beside its series: the file lists, and other methods' figures."""

from dataclasses import replace

import pandas as pd

from salad.core.errors import SaladError
from salad.data import catalogue
from salad.data.collections.members import Collection

#: The catalogue's names of TSB-AD-U and TSB-AD-M.
HALVES = ("tsb_ad", "tsb_ad_m")
UNIVARIATE = HALVES[0]
SPLITS = ("eva", "tuning")
_FACTS = {"ts_len": "points", "anomaly_len": "anomalous", "num_anomaly": "events"}


def keep_split(found: Collection, split: str, folders: list[str] | None, half: str) -> Collection:
    """The members on one of the lists. Without the list, or if none is on it, all stay."""
    title = f"{found.title}'s {split.title()} list"
    try:
        listed = _read(half, catalogue.source(half)["lists"][split], folders).index
    except SaladError as error:
        return replace(found, notes=[f"Every file runs, as {title} is missing: {error}."])
    if kept := [member for member in found if member.name in listed]:
        return replace(found, title=title, members=kept, size=len(listed))
    return replace(found, notes=[f"Every file runs, as none is on {title}."])


def file_facts(folders: list[str] | None = None, half: str = UNIVARIATE) -> pd.DataFrame:
    """The points, anomalous points and events of each Eva series, to check a copy against."""
    return _read(half, catalogue.source(half)["methods"], folders)[list(_FACTS)].rename(
        columns=_FACTS
    )


def vus_pr(
    folders: list[str] | None = None, half: str = UNIVARIATE
) -> tuple[pd.DataFrame, list[str]]:
    """A row per Eva series and a column per method; and the methods whose file is missing."""
    entry = catalogue.source(half)
    table, missing = _read(half, entry["methods"], folders), []
    table = table.iloc[:, : table.columns.get_loc("ts_len")].copy()
    for method, (file, column) in entry["later_methods"].items():
        try:
            table[method] = _read(half, file, folders)[column]
        except SaladError:
            missing.append(method)
    return table, missing


def _read(half: str, file: str, folders: list[str] | None) -> pd.DataFrame:
    table = pd.read_csv(catalogue.fetch(catalogue.source(half), file, folders), index_col=0)
    return table.rename(index=lambda name: str(name).removesuffix(".csv"))
