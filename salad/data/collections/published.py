"""What TSB-AD publishes beside its series: the file lists, and other methods' figures."""

from dataclasses import replace

import pandas as pd

from salad.core.errors import SaladError
from salad.data import catalogue
from salad.data.collections.members import Collection

SPLITS = {"eva": "TSB-AD-U-Eva.csv", "tuning": "TSB-AD-U-Tuning.csv"}
_MERGED = "uni_mergedTable_VUS-PR.csv"
_FACTS = {"ts_len": "points", "anomaly_len": "anomalous", "num_anomaly": "events"}


def keep_split(found: Collection, split: str, folders: list[str] | None) -> Collection:
    """The members on one of the lists. Without the list, or if none is on it, all stay."""
    title = f"{found.title}'s {split.title()} list"
    try:
        listed = _read(SPLITS[split], folders).index
    except SaladError as error:
        return replace(found, notes=[f"Every file runs, as {title} is missing: {error}."])
    if kept := [member for member in found if member.name in listed]:
        return replace(found, title=title, members=kept, size=len(listed))
    return replace(found, notes=[f"Every file runs, as none is on {title}."])


def file_facts(folders: list[str] | None = None) -> pd.DataFrame:
    """The points, anomalous points and events of each Eva series, to check a copy against."""
    return _read(_MERGED, folders)[list(_FACTS)].rename(columns=_FACTS)


def vus_pr(folders: list[str] | None = None) -> tuple[pd.DataFrame, list[str]]:
    """A row per Eva series and a column per method; and the methods whose file is missing."""
    table, missing = _read(_MERGED, folders), []
    table = table.iloc[:, : table.columns.get_loc("ts_len")].copy()
    for method, (file, column) in catalogue.source("tsb_ad")["later_methods"].items():
        try:
            table[method] = _read(file, folders)[column]
        except SaladError:
            missing.append(method)
    return table, missing


def _read(file: str, folders: list[str] | None) -> pd.DataFrame:
    table = pd.read_csv(catalogue.fetch(catalogue.source("tsb_ad"), file, folders), index_col=0)
    return table.rename(index=lambda name: str(name).removesuffix(".csv"))
