"""Which series the search sees. Series that overlap, or are the same, stay on one side."""

import random
from collections.abc import Hashable

from salad.core.errors import SaladError
from salad.studies.entries import DatasetEntry

Entries = list[DatasetEntry]


def is_nab(entry: DatasetEntry) -> bool:
    return str(entry.config.get("_target_")).endswith(".load_nab")


def source_of(entry: DatasetEntry) -> str:
    """A collection's source, the entry's ``group``, or NAB's category."""
    return entry.group or (str(entry.config["series"]).rpartition("/")[0] if is_nab(entry) else "")


def blocks(entries: Entries, by: str) -> list[Entries]:
    """The smallest sets that share no data, nor a source if ``by`` is "source"."""
    merged: list[tuple[set[Hashable], Entries]] = []
    for entry in entries:
        ties: set[Hashable] = {("cluster", entry.cluster)}
        ties |= {("data", entry.handle.checksum)} if entry.handle is not None else set()
        ties |= {("source", source_of(entry))} if by == "source" and source_of(entry) else set()
        joined = [block for block in merged if block[0] & ties]
        merged = [block for block in merged if not block[0] & ties]
        members = [member for _, block in joined for member in block]
        merged.append((ties.union(*(own for own, _ in joined)), [*members, entry]))
    return [members for _, members in merged]


def split(entries: Entries, share: float, by: str, seed: int) -> tuple[Entries, Entries]:
    """The series to search on and those left out, which come as near ``share`` as blocks allow."""
    parts = blocks(entries, by)
    if len(parts) < 2:
        raise SaladError(
            f"nothing can be left out, as there is only one {by} (those that overlap count as "
            "one); give more as experiment.datasets=[a,b], or as experiment.held_out=[c]"
        )
    random.Random(seed).shuffle(parts)
    wanted = share * len(entries)
    out: Entries = []
    for part in parts:
        size = len(out) + len(part)
        if abs(size - wanted) < abs(len(out) - wanted) and size < len(entries):
            out += part
    left_out = set(out or sorted(parts, key=len)[0])
    return [e for e in entries if e not in left_out], [e for e in entries if e in left_out]


def require_apart(searched: Entries, left_out: Entries) -> None:
    for block in blocks(searched + left_out, "series"):
        if set(block) & set(searched) and (seen := [e for e in block if e in left_out]):
            raise SaladError(f"{seen[0].label} is held out, but the search would see its data")
