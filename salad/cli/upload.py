"""usage: salad upload FOLDER... [uri=STORE] [experiment=NAME]

Log stored runs, sweeps or studies to MLflow, for instance after the server was down. What is there
already is skipped. The store is MLFLOW_TRACKING_URI, or else mlflow.db in the current folder.
"""

from pathlib import Path

from salad.cli.arguments import parse
from salad.core.errors import SaladError
from salad.run_folder.result import Result, stored_cells, stored_runs
from salad.tracking import Tracker
from salad.tracking.tracker import unless_named


def main(argv: list[str]) -> None:
    folders, options = parse(argv, __doc__, uri=None, experiment=None)
    if not folders:
        raise SaladError("name the folder of a run, a sweep or a study; see salad upload --help")
    for folder in map(Path, folders):
        if cells := stored_cells(folder):
            parent = Result.load(folder)
            tracker = Tracker(options["uri"], options["experiment"] or unless_named(parent.name))
            tracker.open_parent(parent)
            for cell in cells:
                tracker.log_child(cell)
            tracker.close_parent(parent)
        else:
            cells, tracker = stored_runs(folder), Tracker(options["uri"], options["experiment"])
            for run in cells:
                tracker.log(run)
        if not tracker.flush():
            raise SaladError(f"could not log {folder} to MLflow: {tracker.problem}")
        print(f"{folder}: {len(cells):,} in the MLflow experiment {tracker.experiment}")
