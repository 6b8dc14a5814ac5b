"""Write one of everything that users store: ``python -m tests.stored.make NAME``.

Do so for each release. Earlier folders are never written again.
"""

import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd

import salad
from baselines.atad import generated
from baselines.risefall import weights
from salad import paths, recipe
from salad.detectors.plus import network
from salad.papers.atad.labelling import command
from tests.support import feed, salad_command, seasonal

SAVED_AT, FOLLOWING = 400, 5
VALUES = seasonal(SAVED_AT + FOLLOWING, period=12).round(3)
TIMES = pd.date_range("2024-01-01", periods=len(VALUES), freq="2h", tz="Europe/Berlin")
LINES = [f"{time.isoformat()},{value}\n" for time, value in zip(TIMES, VALUES, strict=True)]
KEYED = ["time,value,host\n", *(f"{line[:-1]},{host}\n" for line in LINES for host in "ab")]
CHANNELS = ["load", "flow"]
ROWS = np.column_stack([VALUES, seasonal(len(VALUES), period=12, seed=1).round(3)])
ROW_LINES = ["time,load,flow\n"]
ROW_LINES += [f"{line[:-1]},{flow}\n" for line, flow in zip(LINES, ROWS[:, 1], strict=True)]
#: The detectors that judge rows in a form of their own, and one that gets a copy for each channel.
JOINT = (
    "salad_plus",
    "mahalanobis",
    "pca",
    "knn",
    "mbkmeans",
    "iforest",
    "rrcf",
    "cnn",
    "four_sigma",
)
BRIEFLY = {"train_rows": 300, "window": 12, "trainer.max_epochs": 2}


def points(detector):
    return ROWS if getattr(detector, "channels", None) == tuple(CHANNELS) else VALUES


def checkpoints():
    recipes = {}
    for name in paths.yaml_files("conf/detector"):
        trains = "trainer" in recipe.compose(name)["detector"]
        recipes[name] = recipe.compose(name, BRIEFLY if trains else {}, period=12, b=24)
    recipes |= {f"joint-{name}": recipe.on_channels(recipes[name], CHANNELS) for name in JOINT}
    recipes["ruled"] = recipe.compose("sdar", {"alerts": "episodes", "alerts.direction": "down"})
    recipes["auto-period"] = recipe.compose("gesd")
    recipes["episodes"] = recipe.compose("sdar", {"alerts": "episodes"})
    recipes["filtered"] = recipe.compose("sdar", {"filter": "rise_fall"}, period=12)
    scores = {}
    for name, plan in recipes.items():
        if not recipe.is_offline(plan) and not (detector := recipe.build(plan)).unsavable:
            values = points(detector)
            feed(detector, values[:SAVED_AT], TIMES[:SAVED_AT])
            detector.save(f"detectors/{name}.ckpt")
            scores[name] = feed(detector, values[SAVED_AT:], TIMES[SAVED_AT:])[0].tolist()
    Path("scores.json").write_text(json.dumps(scores) + "\n")


def labels_and_model():
    Path("series.csv").write_text("".join(LINES))
    command.generated_series = lambda: generated.generated_series(4)
    command.SETTINGS = command.Settings(trees=3, source_points=300)
    command.main(["dataset=csv", "dataset.path=series.csv", "folder=labelled", "count=3"])
    sheet = pd.read_csv("labelled/round-1.csv").assign(label=["1", "0", "?"])
    sheet.to_csv("labelled/round-1.csv", index=False)
    for picture in Path("labelled/round-1").iterdir():
        picture.unlink()
    detector = salad.load_detector("atad", period=12, model="labelled/atad.model")
    np.savetxt("labelled/scores.dat", feed(detector, VALUES)[0][-50:], "%.6f")


def plus_weights():
    """A small file of the bundled one's format, and the scores that it gives."""
    member = {
        "features": ["z:level_1", "peak:forecast_1"],
        "experts": [[1, 2, -3]],
        "output": [0.5],
    }
    members = [member | {"hidden": [[2, -1, 0.25]]}]
    Path("plus.json").write_text(network.to_text({"ranking": members, "alerts": members}))
    detector = salad.load_detector("salad_plus", weights="plus.json")
    np.savetxt("plus-scores.dat", feed(detector, VALUES)[0][-20:], "%.6f")


def run_and_store(folder):
    """A run's folder, and the MLflow store that logged it, zipped: most of a database is empty."""
    with tempfile.TemporaryDirectory() as scratch:
        salad_command("detector=sdar", "figures=false", "output_dir=run", cwd=scratch)
        shutil.rmtree(Path(scratch, "run/.hydra"))  # it names the checkout's place
        shutil.move(Path(scratch, "run"), folder)
        Path(scratch, "mlflow.db.lock").unlink(missing_ok=True)
        shutil.make_archive(folder / "mlflow", "zip", scratch)


def sweep(folder):
    """Two runs on channels, with the sweep's index."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "rows.csv").write_text("".join(ROW_LINES))
        data = "dataset=csv", "dataset.path=rows.csv", "dataset.channels=all"
        quietly = "figures=false", "tracking=none", "output_dir=sweep"
        salad_command("-m", "detector=four_sigma,mahalanobis", *data, *quietly, cwd=scratch)
        for hydras in [*Path(scratch).rglob(".hydra"), *Path(scratch).rglob("multirun.yaml")]:
            shutil.rmtree(hydras) if hydras.is_dir() else hydras.unlink()
        shutil.move(Path(scratch, "sweep"), folder)


if __name__ == "__main__":
    folder = Path(__file__).parent / sys.argv[1]
    (folder / "detectors").mkdir(parents=True)
    with chdir(folder):
        checkpoints()
        labels_and_model()
        plus_weights()
        weights.save("rise-fall.json", weights.TABLE_I)
    salad_command("stream", "checkpoint=stream.ckpt", cwd=folder, stdin="".join(LINES[:SAVED_AT]))
    keyed = "stream", "detector=four_sigma", "checkpoint=keyed.ckpt"
    salad_command(*keyed, cwd=folder, stdin="".join(KEYED[: 1 + 2 * SAVED_AT]))
    joint = "stream", "channels=all", "checkpoint=channels.ckpt"
    salad_command(*joint, cwd=folder, stdin="".join(ROW_LINES[: 1 + SAVED_AT]))
    run_and_store(folder)
    sweep(folder)
    for lock in folder.glob(".*.lock"):
        lock.unlink()
