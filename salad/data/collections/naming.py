"""Which files are a benchmark's series, and the name, source and group of each."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from salad.config import Config
from salad.data.collections import formats, systems
from salad.data.collections.archive import File
from salad.data.collections.members import Member

PAPERWORK = re.compile(r"(readme|licen[cs]e|notice|groups)(\..*)?", re.I)
_HAS_CHANNELS = {"TSB-AD-U": False, "TSB-AD-M": True}


def by_name(file: File, keys: Config) -> Member | None:
    """A file in a user's folder that is named as a benchmark names its own."""
    return _tsb_ad(None, file, keys) or _ucr(file, keys) or _aiops(file, keys)


def machine(name: str, source: str, file: File, keys: Config) -> Member:
    """A system in SMD's layout, by the file of its test part."""
    return Member(name, source, name, partial(systems.read_machine, file, **keys))


def _tsb_ad(channels: bool | None, file: File, keys: Config) -> Member | None:
    """Of the half with ``channels``, the one without, or either.

    Names do not tell which series overlap, so a whole source is one group.
    """
    match = formats.TSB_AD_NAME.fullmatch(file.inner.name)
    if not match or channels not in (None, many := _has_channels(file)):
        return None
    read = partial(formats.read_tsb_ad, file, many, **keys)
    return Member(file.inner.stem, match["source"], match["source"], read)


def _has_channels(file: File) -> bool:
    """Both halves of TSB-AD name their files alike. Their folder or zip tells, or their header."""
    for folder in (*reversed(file.inner.parent.parts), file.root.name):
        if (half := PurePosixPath(folder).stem) in _HAS_CHANNELS:
            return _HAS_CHANNELS[half]
    columns = [name.strip('"') for name in file.first_line().split(",")]
    return len(columns) > 2 and "Data" not in columns


def _ucr(file: File, keys: Config) -> Member | None:
    """A recording's numbered, distorted and noisy versions are one group."""
    if match := formats.UCR_NAME.fullmatch(file.inner.name):
        family = re.sub(r"^(DISTORTED|NOISE)?\d*|\d+$", "", match["recording"]) or "UCR"
        return Member(file.inner.stem, family, family, partial(formats.read_ucr, file, **keys))
    return None


def _aiops(file: File, keys: Config) -> Member | None:
    if file.inner.name != formats.AIOPS_NAME:
        return None
    name = file.inner.parent.name or file.root.stem
    return Member(name, "aiops", name, partial(formats.read_aiops, file, **keys))


def _ms_cloud(file: File, keys: Config) -> Member | None:
    """Rows stay in file order, repeated timestamps included. One service is one group."""
    if file.inner.suffix != ".csv" or PAPERWORK.fullmatch(file.inner.name):
        return None
    service = file.inner.parent.name or file.root.stem
    options = {"order": "keep", "repeats": "keep", "tolerance": formats.TOLERANCE} | keys
    read = partial(formats.read_table, file, value_column="Value", label_column="Label", **options)
    return Member(f"{service}/{file.inner.stem}", "ms_cloud", service, read)


def _machine_of(source: str, pattern: str, file: File, keys: Config) -> Member | None:
    if file.inner.parent.name == systems.TEST and re.fullmatch(pattern, file.inner.name):
        return machine(file.inner.stem, source, file, keys)
    return None


def _skab(file: File, keys: Config) -> Member | None:
    path = f"{file.inner.parent.name or file.root.stem}/{file.inner.name}"
    if not systems.SKAB_NAME.fullmatch(path):
        return None
    name = path.removesuffix(".csv")
    return Member(name, "skab", name, partial(systems.read_skab, file, **keys))


OF_BENCHMARK: dict[str, Callable[[File, Config], Member | None]] = {
    "tsb_ad": partial(_tsb_ad, False),
    "ucr": _ucr,
    "ms_cloud": _ms_cloud,
    "aiops": _aiops,
    "tsb_ad_m": partial(_tsb_ad, True),
    "smd": partial(_machine_of, "smd", r"machine-\d+-\d+\.txt"),
    "asd": partial(_machine_of, "asd", r"omi-\d+\.txt"),
    "jumpstarter": partial(_machine_of, "jumpstarter", r"service\d+\.csv"),
    "skab": _skab,
}
