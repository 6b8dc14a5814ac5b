"""The stored promises, and what it takes to keep one."""

import json
from pathlib import Path

from tests.promise import offered

RELEASES = {
    file.stem: json.loads(file.read_text("utf-8"))
    for file in sorted(Path(__file__).parent.glob("*.json"))
}
#: Tables with a column for each detector, source or kind of data. A small run has only the
#: first column for certain, so the others are checked on the full study's tables in results/.
BY_THE_DATA = {
    "nab": ("vus_pr_by_series",),
    "salad_paper": ("nyc_events",),
    "runtime_efficacy": ("changes",),
    "salad_ablation": ("network",),
    "atad_paper": ("never-queried",),
    "tsb_ad": ("by_source_treated", "by_source_untreated"),
    "operations": ("by_source_treated", "by_source_untreated"),
}
#: Says what went wrong in a run, so it may be absent.
IF_NEEDED = ("unfinished",)


def promised(section):
    """What all releases offered in a section, as (release, key, value)."""
    return [
        (release, key, value)
        for release, sections in RELEASES.items()
        for key, value in sections[section].items()
    ]


def lacking(old, new):
    return [item for item in old if item not in new]


def lost_columns(study, tables):
    """Of the promised tables in ``tables``, which maps a name to its columns."""
    lost = {}
    for _, name, old in promised("tables"):
        for table in old.keys() & tables.keys() if name == study else ():
            if gone := set(old[table]) - set(tables[table]):
                lost[table] = lost.get(table, set()) | gone
    return lost


def assert_tables_kept(study, folder, without=()):
    """A small run of a published study has written its promised tables into ``folder``.

    ``without`` names the tables, and the columns, that need more than this run had.
    """
    tables = {file.stem: offered.columns(file) for file in Path(folder).glob("*.csv")}
    old = {k: v for _, name, each in promised("tables") if name == study for k, v in each.items()}
    absent = lacking(old, [*tables, *without, *IF_NEEDED])
    assert old and not absent, f"{study} no longer writes the tables {absent}"
    lost = lost_columns(study, tables)
    for table in lost.keys() & BY_THE_DATA.get(study, ()):
        lost[table] &= {old[table][0]}
    lost = {table: gone - {*without} for table, gone in lost.items() if gone - {*without}}
    assert not lost, f"{study} has lost the columns {lost}"


def misfits(old, new):
    """Why a call that fitted the parameters ``old`` may not fit ``new``.

    Both are as :func:`offered.parameters` writes them.
    """
    if old is None:
        return []
    if new is None:
        return ["takes no arguments"]
    (old_order, old_names), (order, names) = _parsed(old), _parsed(new)
    faults = [f"{star} is gone" for star in ("*args", "**") if star in old.split()]
    faults = [fault for fault in faults if fault.split()[0] not in new.split()]
    faults += [
        f"{name} has moved" for i, name in enumerate(old_order) if order[i : i + 1] != [name]
    ]
    faults += [f"{name} is gone" for name in lacking(old_names, names) if "**" not in new.split()]
    needed = (name for name, optional in names.items() if not optional)
    return faults + [f"{name} is now needed" for name in needed if old_names.get(name, True)]


def _parsed(parameters):
    """The names that may be given by position, and for each name whether it has a default."""
    order = [word.rstrip("=") for word in parameters.partition("*")[0].split()]
    named = (word for word in parameters.split() if not word.startswith("*"))
    return order, {word.rstrip("="): word.endswith("=") for word in named}
