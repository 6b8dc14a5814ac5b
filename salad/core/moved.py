"""Where the modules of earlier releases are now. Their old names still import, and load.

Add a line to ``MOVED`` when a released module moves. A package's line also covers those of its
modules that have none. Imports, ``_target_`` keys and old checkpoints all go through it.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "salad.data.changes": "salad.data.generated.examples",
    "salad.data.demo": "salad.data.generated.examples",
    "salad.data.families": "salad.data.generated.families",
    "salad.data.files": "salad.read.file",
    "salad.data.files.cells": "salad.read.cells",
    "salad.data.files.columns": "salad.read.roles",
    "salad.data.files.decoding": "salad.read.file.unpacking",
    "salad.data.files.delimited": "salad.read.file.from_text",
    "salad.data.files.delimiters": "salad.read.delimiters",
    "salad.data.files.grid": "salad.read.file.column",
    "salad.data.files.labels": "salad.read.file.labels",
    "salad.data.files.layout": "salad.read.file.body",
    "salad.data.files.limits": "salad.read.limits",
    "salad.data.files.loader": "salad.read.file.loader",
    "salad.data.files.merging": "salad.read.file.merging",
    "salad.data.files.names": "salad.read.column_names",
    "salad.data.files.numbers": "salad.read.file.number_column",
    "salad.data.files.options": "salad.read.file.options",
    "salad.data.files.ordering": "salad.read.file.ordering",
    "salad.data.files.season": "salad.read.file.season",
    "salad.data.files.stamps": "salad.read.cells.times",
    "salad.data.files.table": "salad.read.file.opening",
    "salad.data.files.times": "salad.read.file.time_column",
    "salad.data.files.typed": "salad.read.file.from_workbook",
    "salad.data.files.zones": "salad.read.file.zones",
    "salad.data.inject": "salad.data.generated.planting",
    "salad.data.mixed": "salad.data.generated.mixed",
    "salad.detectors.plus.episodes": "salad.detectors.plus_v1.episodes",
    "salad.detectors.plus.records": "salad.detectors.plus_v1.records",
    "salad.detectors.plus.routine": "salad.detectors.plus_v1.routine",
    "salad.detectors.plus.seasons": "salad.detectors.plus_v1.seasons",
    "salad.detectors.plus.views": "salad.detectors.plus_v1.views",
    "salad.lstm.simd": "salad.core.simd",
    "salad.runner.commands": "salad.commands",
    "salad.runner.compose": "salad.config.command_line",
    "salad.runner.detection": "salad.folder.detection",
    "salad.runner.figures": "salad.pages.figures",
    "salad.runner.frames": "salad.feed.frames",
    "salad.runner.jobs": "salad.jobs",
    "salad.runner.jobs.result": "salad.folder.result",
    "salad.runner.loop": "salad.feed.loop",
    "salad.runner.provenance": "salad.jobs.provenance",
    "salad.runner.stream": "salad.stream",
    "salad.runner.stream.fields": "salad.read.stream.fields",
    "salad.runner.stream.layout": "salad.read.stream.layout",
    "salad.runner.stream.lines": "salad.read.stream.lines",
    "salad.runner.stream.parser": "salad.read.stream.parser",
    "salad.runner.tables": "salad.folder.tables",
    "salad.runner.text": "salad.text",
    "salad.runner.tracking": "salad.tracking",
}


def current_name(name: str) -> str:
    """Today's dotted name of a module, or of something in one.

    >>> current_name("salad.runner.jobs.local.LocalLauncher"), current_name("salad.core.ring")
    ('salad.jobs.local.LocalLauncher', 'salad.core.ring')
    """
    start = name
    while start and start not in MOVED:
        start = start.rpartition(".")[0]
    return MOVED[start] + name.removeprefix(start) if start else name


class _Finder:
    """Answers the import of an old name with the module itself, so that there is one of each."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if (today := current_name(name)) == name or find_spec(today) is None:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(current_name(module.__name__))


sys.meta_path.insert(0, _Finder())
