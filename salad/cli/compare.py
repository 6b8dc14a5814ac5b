"""usage: salad compare RUN... [dataset=NAME] [output=compare.html]

Draw stored runs on one series together, and list where they disagree. No detector runs. A RUN is
the folder of a run, a sweep or a study. A single run, such as a study's cell, gets its own page.

  dataset=NAME   which series, if the folders hold runs on several
  output=FILE    the page to write
"""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from salad.cli.arguments import parse
from salad.core.container import write_atomically
from salad.core.errors import SaladError, choice
from salad.data.series import Series
from salad.pages.compare import Compared, Comparison
from salad.pages.run import run_page
from salad.paths import make_folder
from salad.run_folder.blame import read_alerts
from salad.run_folder.detection import read_detection, read_trainings
from salad.run_folder.result import Result, stored_cells, stored_runs
from salad.text import printable, table_text

_PRINTED = 10


def main(argv: list[str]) -> None:
    folders, options = parse(argv, __doc__, dataset=None, output="compare.html")
    if not folders:
        raise SaladError("name the folders of the runs to compare; see salad compare --help")
    output = Path(str(options["output"])).expanduser()
    if output.suffix not in (".html", ".htm") or output.is_dir():
        raise SaladError(f"output must name an .html file, not {output}")
    results = _finished(list(map(Path, folders)), options["dataset"])
    if len(results) == 1:
        (run,) = results
        detector = str(run.labels.get("detector", run.name))
        tables = *read_detection(run.folder), read_alerts(run.folder / "alerts.csv")
        command, curves = run.tags.get("command", ""), read_trainings(run.folder)
        page = run_page(*tables, detector, run.metrics, command, curves)
    else:
        page = _compare(results)
    make_folder(output.parent)
    write_atomically(output, page)
    print(f"wrote {output}")


def _finished(folders: list[Path], dataset: str | None) -> list[Result]:
    found: dict[Path, Result] = {}
    for folder in folders:
        runs = stored_cells(folder) or stored_runs(folder)
        if not any(run.ok for run in runs):
            raise SaladError(f"no run in {folder} finished: {runs[0].reason}")
        found |= {run.folder.resolve(): run for run in runs if run.ok}
    results = list(found.values())
    if dataset is not None:
        name = choice("dataset", str(dataset), dict.fromkeys(map(_dataset, results)))
        results = [run for run in results if _dataset(run) == name]
    for run in results:
        if "points.parquet" not in run.stored:
            raise SaladError(f"{run.folder} holds no per-point table, so there is nothing to draw")
    return results


def _compare(results: list[Result]) -> bytes:
    """Print the comparison, and return its page."""
    series, runs, notes = read_detection(results[0].folder)[0], [], []
    for result, name in zip(results, _names(results), strict=True):
        other, points = read_detection(result.folder)
        if not _same_points(series, other):
            names = list(dict.fromkeys(map(_dataset, results)))
            hint = f"; choose one with dataset=, such as dataset={names[0]}" * (len(names) > 1)
            raise SaladError(
                f"{results[0].folder} and {result.folder} ran on different series{hint}"
            )
        if other.checksum != series.checksum or other.tolerance != series.tolerance:
            notes = ["Their labels differ: each is scored on its own, and the first's are drawn."]
        runs.append(
            Compared(
                name,
                points.filter(["score", "alarm", "ready", "threshold", "surprise"]),
                result.metrics,
            )
        )
    comparison = Comparison(series, runs)
    print(printable(" ".join([f"{series.name}:", comparison.conclusion, *notes])), end="\n\n")
    print(table_text(*comparison.scores()), end="\n\n")
    _, head, rows = comparison.disagreements(_PRINTED)
    if rows:
        more = len(comparison.spans) - len(rows)
        print("Each run's alarms where they disagree" + (f" (and {more:,} more):" if more else ":"))
        print(table_text(head, rows), end="\n\n")
    return comparison.page(notes)


def _dataset(run: Result) -> str:
    return str(run.labels.get("dataset", ""))


def _same_points(one: Series, other: Series) -> bool:
    if one.timestamps is None or other.timestamps is None:
        same_times = one.timestamps is other.timestamps
    else:
        in_utc = (pd.to_datetime(series.timestamps, utc=True) for series in (one, other))
        same_times = np.array_equal(*(times.tz_localize(None) for times in in_utc))
    return same_times and np.array_equal(one.values, other.values, equal_nan=True)


def _names(results: list[Result]) -> list[str]:
    """The detector, with the labels that tell its runs apart, or else with the folder."""
    names = []
    for run in results:
        detector = run.labels.get("detector", run.name)
        alike = [other for other in results if other.labels.get("detector") == detector]
        parts = [
            f"seed {value}" if key == "seed" else str(value)
            for key, value in run.labels.items()
            if any(other.labels.get(key) != value for other in alike)
        ]
        names.append(" ".join([str(detector), *parts]))
    counts = Counter(names)
    pairs = zip(names, results, strict=True)
    return [name if counts[name] == 1 else f"{name} ({run.folder})" for name, run in pairs]
