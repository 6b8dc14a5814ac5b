"""Which run folders belong to the last sweep into a folder. An earlier sweep's may lie beside them.

The index is a line of JSON with the format and the time of the start, and then a line for each
run. A run adds its line when it is stored, so the index holds for a sweep that was stopped, too.
"""

import csv
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from salad.core.container import write_atomically
from salad.core.errors import SaladError

FORMAT = 1
INDEX = "sweep.jsonl"
SUMMARY = "summary.csv"
SWEEP_RECORD = "multirun.yaml"
RECORD = "run.json"
FAILED_RUN = "failed"  # the subfolder for a run that failed where an earlier one had finished


class Swept(NamedTuple):
    """A sweep's run folders in order, and a time at which it was running."""

    folders: list[Path]
    time: float


class SweepIndex:
    """Writes the index. An earlier sweep's stands until the first run of this one is stored."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._started, self._begun = folder, time.time(), False

    def add(self, number: int, run: Path) -> None:
        if not self._begun:
            head = json.dumps({"format": FORMAT, "started": self._started})
            write_atomically(self.folder / INDEX, f"{head}\n".encode())
            self._begun = True
        line = {"run": number, "folder": Path(os.path.relpath(run, self.folder)).as_posix()}
        with (self.folder / INDEX).open("a", encoding="utf-8") as index:
            index.write(json.dumps(line) + "\n")


def last_sweep(folder: Path) -> Swept:
    """With no folders, if no sweep went there. A run that the user has removed is left out."""
    if not (folder / INDEX).exists():
        return _unindexed(folder)
    try:
        whole_lines = (folder / INDEX).read_text("utf-8").split("\n")[:-1]
        head, *lines = map(json.loads, whole_lines)
        if head["format"] > FORMAT:
            raise SaladError("it comes from a newer release; upgrade SALAD")
        runs = [folder / line["folder"] for line in sorted(lines, key=lambda line: line["run"])]
        return Swept([run for run in runs if (run / RECORD).exists()], float(head["started"]))
    except (ValueError, KeyError, TypeError) as error:
        raise SaladError(f"cannot read {folder / INDEX}: {error}") from None


def _unindexed(folder: Path) -> Swept:
    """Releases 0.1.0 and 0.2.0 wrote no index, but their summary tells how many runs there were."""
    runs = [file.parent for file in folder.glob(f"*/{RECORD}") if file.parent.name.isdecimal()]
    runs.sort(key=lambda run: int(run.name))
    count = _summarised(folder)
    named = _named(folder) if (folder / SWEEP_RECORD).exists() else []
    if _latest(named) > _latest(runs):
        runs = sorted(sorted(named, key=lambda run: -_latest([run]))[:count])
    elif count:
        runs = [run for run in runs if int(run.name) < count]
    tries = [max(run, run / FAILED_RUN, key=_ended) if count else run for run in runs]
    return Swept(tries, _latest(runs))


def _named(folder: Path) -> list[Path]:
    """The runs that hydra.sweep.subdir has named, and any others below the folder."""
    return [file.parent for file in folder.glob(f"*/**/{RECORD}") if file.parent.name != FAILED_RUN]


def _summarised(folder: Path) -> int | None:
    """The number of runs in the summary, if there is one of ours."""
    with (
        suppress(OSError, ValueError, KeyError, TypeError, csv.Error),
        (folder / SUMMARY).open(encoding="utf-8-sig", newline="") as file,
    ):
        return 1 + max(int(row["run"]) for row in csv.DictReader(file))
    return None


def _latest(runs: list[Path]) -> float:
    return max((_ended(each) for run in runs for each in (run, run / FAILED_RUN)), default=0.0)


def _ended(run: Path) -> float:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return float(json.loads((run / RECORD).read_bytes())["ended"])
    return 0.0
