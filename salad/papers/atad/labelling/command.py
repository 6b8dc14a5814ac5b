"""usage: salad label dataset=NAME [dataset.KEY=VALUE ...] [option=VALUE ...]

Train ATAD on one series from a few of your labels.

  salad label dataset=csv dataset.path=my.csv

Each run reads the labels so far, saves FOLDER/atad.model, and writes the points most worth
labelling to a new FOLDER/round-N.csv, with a picture of each. In its label column put 1 for an
anomaly, 0 for normal or ? if you cannot tell, then run the same command again. No file with
labels is ever changed.

  folder=PATH    for labels, pictures and the model (default labels/NAME, after the series)
  count=N        points in a round (default 20); 0 only trains
  context=ROWS   no two points of a round are this close (default 10)
  source=NAME    labelled series to start from: generated (default; needs no data) or nab
  seed=N         default 0
"""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd

from baselines.atad.features.stream import FeatureStream
from baselines.atad.generated import generated_series
from baselines.atad.learner import Learner, Settings
from baselines.atad.model import Model
from baselines.atad.points import Points
from salad.cli.arguments import parse
from salad.config.command_line import compose_all
from salad.core.container import write_atomically
from salad.core.errors import SaladError, choice, whole
from salad.core.state import Floats, Ints
from salad.data import nab
from salad.data.series import Series, load_series
from salad.pages.figures.style import png
from salad.papers.atad.labelling import sheets
from salad.papers.atad.labelling.pictures import picture
from salad.paths import make_folder
from salad.runs.console import print_rows
from salad.text import printable, slug

MODEL_FILE = "atad.model"
# A user gives tens of labels where the study gives hundreds, so each weighs more.
SETTINGS = Settings(trees=50, source_points=8000, anomaly_share=0.1, label_weight=30.0)


def main(argv: list[str]) -> None:
    given = [argument for argument in argv if argument.startswith(("dataset=", "dataset."))]
    own = [argument for argument in argv if argument not in given]
    stray, options = parse(
        own, __doc__, folder="", count=20, context=10, source="generated", seed=0, dataset=None
    )
    if stray or not any(argument.startswith("dataset=") for argument in given):
        raise SaladError("name the series, as in: salad label dataset=csv dataset.path=my.csv")
    count = whole("count", options["count"], 0, 1000)
    context = whole("context", options["context"], 0, 10**9)
    seed = whole("seed", options["seed"], 0, 2**32 - 1)
    source = choice("source", options["source"], ("generated", "nab"))
    series = load_series(compose_all(given, sweep=False)[0].config["dataset"])
    series.require_single_values("salad label")
    named = [argument.partition("=")[2] for argument in own if argument.startswith("folder=")]
    folder = Path(named[-1] if named else f"labels/{slug(series.name)}").expanduser()

    print(printable(series.name))
    print_rows([("assumed", note) for note in series.notes])
    print_rows([("warning", warning) for warning in series.warnings])
    known = sheets.read_rounds(folder, series)
    _require_replaceable(folder / MODEL_FILE)
    learner = _train(series, known.labels, source, seed)
    about = {"source": source, "labels": len(known.labels), "series": sheets.identity(series)}
    Model(learner.centres, learner.forests, about).save(make_folder(folder) / MODEL_FILE)
    print_rows(_summary(known, learner))
    use = ["salad", *given, "detector=atad", f"detector.model={folder / MODEL_FILE}"]
    print_rows([("model", str(folder / MODEL_FILE)), ("use it", shlex.join(use))])
    if count:
        print_rows([("next", _next_round(folder, series, known, learner, count, context))])


def _require_replaceable(path: Path) -> None:
    if path.exists():
        with path.open("rb") as file:
            if file.read(12) != b"SALAD model ":
                raise SaladError(f"{path} is not a SALAD model; move it, or give another folder=")


def _train(series: Series, labels: dict[int, bool], source: str, seed: int) -> Learner:
    target = Points.of([series])
    if not len(target):
        raise SaladError(
            f"{series.name} is too short for ATAD: it has no value after the warm-up of "
            f"{FeatureStream(series.period).warmup} rows; give more data or a lower dataset.period"
        )
    others = generated_series() if source == "generated" else _nab_without(series)
    points = Points.of(others)
    learner = Learner(points.features, points.truth(others), target, SETTINGS, seed)
    told = np.flatnonzero(np.isin(target.rows, list(labels)))
    learner.tell(told, np.array([labels[row] for row in target.rows[told]], bool))
    learner.train()
    return learner


def _nab_without(series: Series) -> list[Series]:
    """A NAB series is no source for itself."""
    everything = map(nab.load_nab, nab.series_names())
    return [other for other in everything if not np.array_equal(other.values, series.values)]


def _summary(known: sheets.Sheets, learner: Learner) -> list[tuple[str, str]]:
    anomalies, used = sum(known.labels.values()), int(learner.labelled.sum())
    text = f"{len(known.labels):,} so far, {anomalies:,} of them anomalies"
    rows = [("labels", text)]
    if blank := len(known.asked - known.labels.keys() - known.unsure):
        rows.append(("labels", f"{blank:,} still blank; they count once you fill them in"))
    if unused := len(known.labels) - used:
        rows.append(("labels", f"{unused:,} cannot be used: in the warm-up, or with no value"))
    alarms = int((learner.probabilities > 0.5).sum())
    return [*rows, ("alarms", f"{alarms:,} of {len(learner.target):,} points, at threshold 0.5")]


def _next_round(
    folder: Path, series: Series, known: sheets.Sheets, learner: Learner, count: int, context: int
) -> str:
    """Write the next round, if one is due, and say what the user should do."""
    path = known.waiting
    if path is None:
        rows = learner.target.rows
        chosen = np.sort(learner.ask(count, context, np.isin(rows, list(known.asked))))
        if not len(chosen):
            return "every point has been asked about"
        path = folder / f"round-{known.rounds + 1}.csv"
        sheets.write_round(
            path, series, _draw(path, series, rows[chosen], learner.probabilities[chosen])
        )
    return f"fill in the label column of {path} (1 anomaly, 0 normal, ? unsure), then run again"


def _draw(sheet: Path, series: Series, rows: Ints, probabilities: Floats) -> pd.DataFrame:
    """Write the pictures into a folder named after the sheet, and return the sheet's table."""
    names = [f"{sheet.stem}/row-{row}.png" for row in rows]
    make_folder(sheet.with_suffix(""))
    for name, row, probability in zip(names, rows, probabilities, strict=True):
        write_atomically(sheet.parent / name, png(picture(series, row, probability)))
    times = {} if series.timestamps is None else {"timestamp": series.timestamps[rows]}
    facts = {"value": series.values[rows], "probability": probabilities.round(2), "picture": names}
    return pd.DataFrame({"row": rows} | times | facts)
