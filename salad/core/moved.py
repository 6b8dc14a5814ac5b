"""Where the modules of earlier releases are now. Their old names still import, and load.

Add a line to ``MOVED`` when a released module moves. A package's line also covers those of its
modules that have none. Imports, ``_target_`` keys and old checkpoints all go through it.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "baselines.atad.command": "salad.papers.atad.labelling.command",
    "baselines.atad.pictures": "salad.papers.atad.labelling.pictures",
    "baselines.atad.sheets": "salad.papers.atad.labelling.sheets",
    "baselines.atad.study": "salad.papers.atad",
    "baselines.atad.study.paper": "salad.papers.atad.study",
    "baselines.risefall.cnn": "salad.papers.risefall.cnn",
    "baselines.risefall.command": "salad.papers.risefall.command",
    "baselines.risefall.figures": "salad.papers.risefall.figures",
    "baselines.risefall.samples": "salad.papers.risefall.samples",
    "baselines.risefall.study": "salad.papers.risefall.study",
    "baselines.risefall.trials": "salad.papers.risefall.trials",
    "salad.commands": "salad.cli",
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
    "salad.feed": "salad.api",
    "salad.feed.loop": "salad.replay",
    "salad.folder": "salad.run_folder",
    "salad.jobs": "salad.launchers",
    "salad.lstm.simd": "salad.core.simd",
    "salad.runner": "salad.runs",
    "salad.runner.commands": "salad.cli",
    "salad.runner.compose": "salad.config.command_line",
    "salad.runner.detection": "salad.run_folder.detection",
    "salad.runner.figures": "salad.pages.figures",
    "salad.runner.frames": "salad.api.frames",
    "salad.runner.jobs": "salad.launchers",
    "salad.runner.jobs.result": "salad.run_folder.result",
    "salad.runner.loop": "salad.replay",
    "salad.runner.provenance": "salad.launchers.provenance",
    "salad.runner.runs": "salad.runs.single",
    "salad.runner.stream": "salad.stream",
    "salad.runner.stream.fields": "salad.read.stream.fields",
    "salad.runner.stream.layout": "salad.read.stream.layout",
    "salad.runner.stream.lines": "salad.read.stream.lines",
    "salad.runner.stream.parser": "salad.read.stream.parser",
    "salad.runner.tables": "salad.run_folder.tables",
    "salad.runner.text": "salad.text",
    "salad.runner.tracking": "salad.tracking",
    "salad.studies.ablation": "salad.papers.salad.ablation",
    "salad.studies.alarms": "salad.papers.alarms",
    "salad.studies.held_out": "salad.papers.salad.held_out",
    "salad.studies.nab": "salad.studies.field.nab",
    "salad.studies.plus.command": "salad.cli.fit_plus",
    "salad.studies.repad_claims": "salad.papers.repad.claims",
    "salad.studies.repad_paper": "salad.papers.repad.study",
    "salad.studies.salad_claims": "salad.papers.salad.claims",
    "salad.studies.salad_paper": "salad.papers.salad.study",
    "salad.studies.survey": "salad.papers.survey",
    "salad.studies.timing": "salad.papers.timing",
}


def current_name(name: str) -> str:
    """Today's dotted name of a module, or of something in one.

    >>> current_name("salad.runner.jobs.local.LocalLauncher"), current_name("salad.core.ring")
    ('salad.launchers.local.LocalLauncher', 'salad.core.ring')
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
        old = module.__name__
        today = import_module(current_name(old))
        if any(name.startswith(f"{old}.") for name in MOVED):
            # Python would look for `from old import part` under today's name, where a part that
            # went elsewhere is not. So a package that was split keeps a shell under its old name.
            vars(module).update(__path__=[], __getattr__=partial(_member, old))
        else:
            sys.modules[old] = today


def _member(old: str, name: str) -> object:
    if f"{old}.{name}" in MOVED:
        return import_module(f"{old}.{name}")
    return getattr(import_module(current_name(old)), name)


sys.meta_path.insert(0, _Finder())
