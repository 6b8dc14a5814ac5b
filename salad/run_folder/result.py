"""The result of a job, and the run folder that stores it."""

import itertools
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import yaml

from salad.core.container import write_atomically
from salad.core.errors import SaladError
from salad.paths import make_folder
from salad.run_folder.sweep import FAILED_RUN, RECORD, last_sweep

FORMAT = 1
CELL_INDEX = "cells.txt"  # a study's current cells; those of earlier configs stay, unused
OK, REFUSED, TIMED_OUT, FAILED = "ok", "refused", "timed out", "failed"
_RECORDED = ("id", "name", "status", "reason", "started", "ended", "labels", "config", "tags")


@dataclass
class Result:
    id: str
    name: str
    status: str
    reason: str
    started: float
    ended: float
    labels: dict[str, Any]
    config: dict[str, Any]
    tags: dict[str, str]
    metrics: dict[str, float] = field(default_factory=dict)
    #: File contents on their way from a worker. Once saved, they are in :attr:`folder`.
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    stored: list[str] = field(default_factory=list)
    folder: Path = Path()

    @property
    def ok(self) -> bool:
        return self.status == OK

    def save(self, folder: Path) -> None:
        """Write the folder. run.json comes last, so a folder that has one is complete.

        A result that is not ok never replaces one that is: it goes into a subfolder.
        """
        earlier = self.find(folder)
        if earlier and earlier.ok and not self.ok:
            self.save(folder / FAILED_RUN)
            return
        if self.config:
            dump = yaml.safe_dump(self.config, sort_keys=False, allow_unicode=True)
            self.files["config.yaml"] = dump.encode()
        if self.ok:
            self.files["metrics.json"] = metrics_json(self.metrics)
        make_folder(folder)
        (folder / RECORD).unlink(missing_ok=True)
        for name, content in self.files.items():
            make_folder((folder / name).parent)
            write_atomically(folder / name, content)
        for name in set(earlier.stored if earlier else []) - self.files.keys():
            (folder / name).unlink(missing_ok=True)
        self.folder, self.stored, self.files = folder, sorted(self.files), {}
        record = {"format": FORMAT, **{key: getattr(self, key) for key in _RECORDED}}
        write_atomically(folder / RECORD, json.dumps(record | {"files": self.stored}).encode())

    def set_aside(self) -> None:
        """Move the run into a new subfolder, as something else needs the names of its files."""
        places = (self.folder / f"earlier-{number}" for number in itertools.count(1))
        old, new = self.folder, next(place for place in places if not place.exists())
        self.files = {name: (old / name).read_bytes() for name in self.stored}
        self.save(new)
        for name in (RECORD, *self.stored):
            (old / name).unlink()

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            record = json.loads((folder / RECORD).read_bytes())
            if record["format"] > FORMAT:
                raise SaladError("it comes from a newer release; upgrade SALAD")
            result = cls(*(record[key] for key in _RECORDED))
            result.folder, result.stored = folder, record["files"]
            for name in result.stored:
                if not (folder / name).resolve().is_relative_to(folder.resolve()):
                    raise SaladError(f"it lists {name}, which lies outside it")
                (folder / name).stat()
            if result.ok:
                metrics = json.loads((folder / "metrics.json").read_bytes())
                result.metrics = {k: math.nan if v is None else v for k, v in metrics.items()}
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise SaladError(f"{folder} is not a complete run folder: {error}") from None
        return result

    @classmethod
    def find(cls, folder: Path) -> Self | None:
        """The result in a folder, if a complete one is there."""
        try:
            return cls.load(folder)
        except SaladError:
            return None


def stored_runs(folder: Path) -> list[Result]:
    """The run in a folder or the runs of a sweep, whichever went there last."""
    return [Result.load(each) for each in _swept(folder) or [folder]]


def stored_cells(folder: Path) -> list[Result]:
    """The cells behind a study's report; none if the last to go into the folder was no study."""
    index = folder / CELL_INDEX
    names = index.read_text("utf-8").split() if index.exists() and not _swept(folder) else []
    return [Result.load(folder / "cells" / name) for name in names]


def _swept(folder: Path) -> list[Path]:
    """The last sweep's runs, unless a run or a study has finished in the folder since."""
    sweep, own = last_sweep(folder), Result.find(folder)
    return [] if own and own.ok and own.ended > sweep.time else sweep.folders


def metrics_json(metrics: dict[str, float]) -> bytes:
    """Strict JSON: a figure that is not defined is null."""
    plain = {k: v if isinstance(v, int) else float(v) for k, v in metrics.items()}
    defined = {k: v if math.isfinite(v) else None for k, v in plain.items()}
    return json.dumps(defined, indent=2).encode() + b"\n"
