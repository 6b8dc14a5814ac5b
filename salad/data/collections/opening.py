"""Open a catalogued benchmark, or a user's folder or zip, as a :class:`Collection`."""

import re
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from salad.config import Config
from salad.core.errors import SaladError, choice
from salad.data import catalogue
from salad.data.collections import formats, naming, published, systems
from salad.data.collections.archive import File, list_files, natural
from salad.data.collections.members import Collection, Member
from salad.data.series import Series
from salad.read.file.opening import read_table
from salad.read.file.options import Options

BENCHMARKS = tuple(naming.OF_BENCHMARK)
OWN = "collection"
GROUPS = "GROUPS.csv"
_TABLE = re.compile(
    r"\.(csv|tsv|txt|dat|(nd)?jsonl?|parquet|xlsx?|gz|bz2|xz)(\.(gz|bz2|xz))?$", re.I
)
_COMMON_KEYS = ("period", "b", "tolerance")


def open_collection(
    collection: str = OWN,
    path: str | Path | None = None,
    series: str | list[str] | None = None,
    folders: list[str] | None = None,
    split: str = "all",
    **keys: Any,
) -> Collection:
    """List the series that are present. None is read until its member's ``load()``.

    ``collection`` is one of the ``BENCHMARKS``, or collection for your own. ``path`` is its
    folder or zip; without one a benchmark is looked for in ``folders``, as all public data is.
    ``series`` keeps the names that match. ``split`` is eva, tuning or all, of TSB-AD.
    ``keys`` go to the reader: period, b and tolerance, and for tables those of ``dataset=csv``.
    """
    Options(**keys)  # a bad key stops the study, rather than fail on every file
    keys = {key: value for key, value in keys.items() if value is not None}
    root = None if path is None else Path(str(path)).expanduser()
    if choice("collection", collection, (*BENCHMARKS, OWN)) != OWN:
        found = _benchmark(collection, root, folders, keys)
    elif root is None:
        raise SaladError("give your folder or zip as experiment.path=FOLDER or dataset.path=FOLDER")
    else:
        found = _own(root, keys)
    if (
        collection in published.HALVES
        and choice("split", split, (*published.SPLITS, "all")) != "all"
    ):
        found = published.keep_split(found, split, folders, collection)
    return found if series is None else found.matching(series)


def load_member(series: str | None, **options: Any) -> Series:
    """One series of a collection, for a single run. The options are :func:`open_collection`'s."""
    found = open_collection(series=series, **options)
    members = [member for member in found if member.name == series] or found.members
    if len(members) > 1:
        raise SaladError(
            f"a run takes one series, and {found.title} offers {len(members):,}: give "
            f"dataset.series=NAME, such as {members[0].name}, or run a study"
        )
    loaded = members[0].load()
    loaded.credit = found.credit
    return loaded


def _own(root: Path, keys: Config) -> Collection:
    files = list_files(root)
    tops = {file.inner.parts[0] for file in files}
    wrapped = len(tops) == 1 and root.is_file() and all(len(f.inner.parts) > 1 for f in files)
    paths = {file: PurePosixPath(*file.inner.parts[wrapped:]) for file in files}
    members, skipped = {}, []
    common = {key: keys[key] for key in _COMMON_KEYS if key in keys}
    for file, path in paths.items():
        if member := naming.by_name(file, common):
            members[path] = member
        elif _is_of_a_machine(file, paths):
            if file.inner.parent.name == systems.TEST:
                home = path.parent.parent
                source = home.parts[0] if home.name else root.resolve().stem
                members[path] = naming.machine(str(home / path.stem), source, file, common)
        elif naming.PAPERWORK.fullmatch(path.name) or re.fullmatch(
            r"(train|test).*\.npy", path.name
        ):
            continue
        elif _TABLE.search(path.name):
            name, source = _TABLE.sub("", str(path)), path.parts[0] if path.parent.name else ""
            read = partial(formats.read_table, file, **keys)
            members[path] = Member(name, source or root.resolve().stem, name, read)
        else:
            skipped.append(str(path))
    if not members:
        raise SaladError(f"{root} holds no series: no CSV, text, JSON, gzip, Parquet or xlsx file")
    uses = Counter(member.name for member in members.values())
    named = [m if uses[m.name] == 1 else replace(m, name=str(p)) for p, m in members.items()]
    found = Collection(root.resolve().name, named)
    if skipped:
        found.notes.append(f"Passed over as no tables: {len(skipped):,}, such as {skipped[0]}.")
    return _grouped(found, [file for file, path in paths.items() if str(path) == GROUPS], None)


def _is_of_a_machine(file: File, files: Container[File]) -> bool:
    """Whether it is one of the parts of a system in SMD's layout."""
    needed = (systems.part(file, folder) for folder in systems.PARTS if folder != systems.FAULTS)
    return file.inner.parent.name in systems.PARTS and all(each in files for each in needed)


def _benchmark(name: str, root: Path | None, folders: list[str] | None, keys: Config) -> Collection:
    entry = catalogue.source(name)
    given = [[root, *sorted(root.glob("*.zip"))]] if root else None
    members: dict[str, Member] = {}
    for places in given or catalogue.mirrored(entry, folders):
        for file in (file for place in places for file in list_files(place)):
            if member := naming.OF_BENCHMARK[name](file, keys):
                read = member.read if root else partial(_verified, entry, file, member.read)
                members.setdefault(member.name, replace(member, read=read))
        if members:  # the first copy counts, even a partial one
            break
    else:
        where = root or catalogue.mirrors(folders)[0] / entry["folder"]
        raise SaladError(
            f"{where} holds no series of {entry['title']}. {entry['obtain']} Put it there, or "
            f"set SALAD_DATA_DIR to a folder that holds {entry['folder']}/, or give its path"
        )
    ordered = [members[key] for key in sorted(members, key=natural)]
    found = Collection(entry["title"], ordered, entry["size"], entry["credit"])
    homes = [*([root, root.parent] if root else []), *catalogue.mirrors(folders)]
    tables = [File(home, PurePosixPath(GROUPS)) for home in homes if (home / GROUPS).is_file()]
    return _grouped(found, tables, entry["folder"])


def _verified(entry: Config, file: File, read: Callable[[], Series]) -> Series:
    """Check those of a series' files that the catalogue has a checksum for."""
    whole_folder = file.inner.name == formats.AIOPS_NAME
    own = {file.inner, *(systems.part(file, folder).inner for folder in systems.PARTS)}
    for name in map(PurePosixPath, entry.get("files", ())):
        if name in own or (whole_folder and name.parent == file.inner.parent):
            part = File(file.root, name)
            if not catalogue.is_intact(entry, str(name), part.read()):
                raise SaladError(f"{part} is corrupt (wrong checksum); get {entry['url']}/{name}")
    return read()


def _grouped(found: Collection, tables: list[File], collection: str | None) -> Collection:
    """Take the groups from the first table. A series that it does not list keeps its own."""
    if not tables:
        return found
    with tables[0].on_disk() as path:
        table = read_table(path)
    if not {"name", "group"} <= set(table):
        raise SaladError(f"{tables[0]} needs the columns name and group")
    if collection and "collection" in table:
        table = table[table["collection"] == collection]
    groups = {_TABLE.sub("", n): g for n, g in zip(table["name"], table["group"], strict=True) if g}
    members = [replace(member, group=groups.get(member.name, member.group)) for member in found]
    return replace(found, members=members)
