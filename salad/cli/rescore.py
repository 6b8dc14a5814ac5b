"""usage: salad rescore FOLDER... [labels=SET | events=FILE] [tolerance=ROWS] [max_buffer=ROWS]

Score stored runs again, from their per-point tables. No detector runs. A folder may hold one run,
a sweep or a study. The figures go to a new rescored-N.csv in it; nothing is overwritten.

  labels=SET       another label set of the same NAB series: windows, points or paper
  events=FILE      your own event spans, as for dataset.events
  tolerance=ROWS   by how much an alarm may miss an event
  max_buffer=ROWS  the longest buffer of VUS-PR and VUS-ROC (default: the series' own, or 100)
"""

import dataclasses
import itertools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salad.cli.arguments import parse
from salad.core.errors import SaladError, whole
from salad.data.series import Series, load_series
from salad.read.file.labels import read_events
from salad.run_folder.detection import read_detection
from salad.run_folder.result import Result, stored_cells, stored_runs
from salad.run_folder.tables import label_metrics
from salad.runs import console
from salad.text import printable, write_csv


def main(argv: list[str]) -> None:
    names, options = parse(argv, __doc__, labels=None, events=None, tolerance=None, max_buffer=None)
    if not names:
        raise SaladError("name the folder of a run, a sweep or a study; see salad rescore --help")
    if options["labels"] and options["events"]:
        raise SaladError("give labels= or events=, not both")
    max_buffer = options["max_buffer"]
    if max_buffer is not None:
        whole("max_buffer", max_buffer, 0)
    given = " ".join(argument for argument in argv if argument not in names)
    for folder in map(Path, names):
        rows = []
        for run in (run for run in stored_cells(folder) or stored_runs(folder) if run.ok):
            if "points.parquet" not in run.stored:
                raise SaladError(
                    f"{run.folder} holds no verdicts to score; a study of a collection keeps them "
                    "with experiment.points=true"
                )
            series, points = read_detection(run.folder)
            metrics = label_metrics(points, _relabelled(series, run, options), max_buffer)
            rows.append(run.labels | {"options": given} | metrics)
            print(printable(run.name))
            console.print_rows(console.accuracy_rows(metrics))
        if not rows:
            raise SaladError(f"no run in {folder} finished, so there is nothing to score")
        files = (folder / f"rescored-{number}.csv" for number in itertools.count(1))
        file = next(file for file in files if not file.exists())
        write_csv(pd.DataFrame(rows), file)
        print(f"wrote {file}")


def _relabelled(series: Series, run: Result, options: dict[str, Any]) -> Series:
    changes = {} if options["tolerance"] is None else {"tolerance": options["tolerance"]}
    if options["events"]:
        events = read_events(str(options["events"]), series.timestamps, len(series))
        changes |= {"events": events, "windows": None, "faulty_channels": None}
    elif options["labels"]:
        dataset = run.config["dataset"]
        if dataset["_target_"] != "salad.data.nab.load_nab":
            raise SaladError(f"{series.name} has no other label set; give events=FILE")
        other = load_series(dataset | {"labels": options["labels"]})
        if not np.array_equal(other.values, series.values, equal_nan=True):
            raise SaladError(f"{series.name} is no longer the series that {run.folder} ran on")
        changes |= {"events": other.events, "windows": other.windows}
    elif series.events is None:
        raise SaladError(f"{series.name} has no labels; give events=FILE")
    return dataclasses.replace(series, **changes)
