"""One run: from its composed config to its folder and MLflow."""

import itertools
import json
import sys
from collections.abc import Callable
from pathlib import Path

from omegaconf import OmegaConf

from salad import paths, recipe
from salad.config import Config, instantiate, resolve
from salad.config.command_line import Composed
from salad.core.errors import SaladError, flag
from salad.data.collections.opening import BENCHMARKS
from salad.data.series import Series, load_series
from salad.launchers.aside import side_by_side
from salad.launchers.job import Job, perform, refuse
from salad.launchers.provenance import stamp
from salad.pages.figures.run import run_figures
from salad.pages.figures.style import png
from salad.pages.run import run_page
from salad.paths import make_folder
from salad.replay import run_recipe
from salad.run_folder.blame import read_alerts
from salad.run_folder.detection import detect, read_trainings, store
from salad.run_folder.result import FAILED
from salad.run_folder.tables import run_metrics
from salad.runs import console
from salad.text import printable
from salad.tracking import Tracker
from salad.tracking.tracker import unless_named

#: Datasets that hold many series, so that a run goes by the name of its own.
_BY_SERIES = ("nab", "csv", "yahoo", "collection", *BENCHMARKS)
_DRAWN_ASIDE = 500_000  # points; for more, a second process would add much to the peak memory
_DATED = "/${now:%Y-%m-%d}/${now:%H-%M-%S}"  # how Hydra's default folders end


def run_one(plan: Composed) -> None:
    if plan.gave("launcher"):
        raise SaladError("launcher applies to a sweep (-m) or a study, not to a single run")
    loaded: dict[str, Series] = {}
    job, tracker = load_job(plan, loaded, progress=True), tracker_for(plan)
    unplaced, folder = dict(plan.config), output_folder(plan)  # a mistake leaves no empty folder
    if plan.config != unplaced:
        job = load_job(plan, loaded, progress=True)
    if job.function is detect_and_draw and tracker.enabled and "mlflow" not in sys.modules:
        job.arguments["meanwhile"] = tracker.connect  # its import takes longer than the figures
    result = perform(job)
    result.save(folder)
    plan.record(result.folder)
    tracker.log(result)
    if result.ok:
        console.print_run(result, tracker)
    tracker.warn(result.folder)
    if not result.ok:
        details = f"; details in {result.folder / 'error.txt'}" if result.status == FAILED else ""
        raise SaladError(result.reason + details)


def tracker_for(plan: Composed, experiment: str | None = None) -> Tracker:
    if not plan.config["tracking"]:
        return Tracker(enabled=False)
    config = resolve(plan.config["tracking"], **plan.config)
    experiment = config.get("experiment") or unless_named(experiment)
    tracker: Tracker = instantiate(config | {"experiment": experiment})
    return tracker


def detect_and_draw(
    folder: Path,
    series: Series,
    recipe: Config,
    progress: bool,
    command: str = "",
    meanwhile: Callable[[], None] | None = None,
) -> dict[str, float]:
    """The job of :func:`salad.run_folder.detection.detect`, with figures and the run's page.

    ``meanwhile`` may be called while they are drawn, which is after the last point was timed.
    """
    outcome = run_recipe(recipe, series, progress=progress)
    store(folder, outcome, series, recipe)
    metrics, points = run_metrics(outcome, series), outcome.points

    def draw() -> None:
        alerts = read_alerts(folder / "alerts.csv")
        page = run_page(
            series, points, alerts, recipe["name"], metrics, command, read_trainings(folder)
        )
        (folder / "report.html").write_bytes(page)
        for name, figure in run_figures(series, points, recipe["name"]).items():
            (folder / f"{name}.png").write_bytes(png(figure))

    if meanwhile and len(series) <= _DRAWN_ASIDE:
        side_by_side(draw, meanwhile)
    else:
        draw()
    return metrics


def dataset_config(plan: Composed) -> Config:
    return resolve(plan.config["dataset"], **plan.config)


def load_dataset(plan: Composed) -> Series:
    """Load the plan's series, and say what is wrong with it."""
    series = load_series(dataset_config(plan))
    for warning in series.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    return series


def recipe_for(plan: Composed, series: Series) -> Config:
    """The command line's detector, with the period and b of its loaded series."""
    if plan.gave("backend"):
        recipe.require_backend(plan.choices["detector"], plan.config["detector"])
    return recipe.assemble(plan.choices["detector"], plan.config | _with_dataset(plan, series))


def _with_dataset(plan: Composed, series: Series) -> Config:
    found = {key: getattr(series, key) for key in ("period", "b", "tolerance")}
    return {"dataset": plan.config["dataset"] | found}


def load_job(plan: Composed, loaded: dict[str, Series], progress: bool = False) -> Job:
    """The plan's job. ``loaded`` keeps the series that several plans share."""
    dataset = dataset_config(plan)
    key = json.dumps(dataset, default=repr)
    try:
        series = loaded[key] = loaded[key] if key in loaded else load_dataset(plan)
    except SaladError as error:
        return stamp(Job(refuse, {"reason": str(error)}, _labels(plan), {"dataset": dataset}))
    job = job_for(plan, series, progress)
    name = plan.choices["dataset"]
    if name not in [paths.built_in("dataset", each) for each in _BY_SERIES]:
        job.labels["dataset"] = name
    return job


def job_for(plan: Composed, series: Series, progress: bool = False) -> Job:
    """The plan's job on a series that is loaded already."""
    if plan.gave("publish"):
        raise SaladError("publish applies only with experiment=NAME")
    plain, context = recipe_for(plan, series), plan.config | _with_dataset(plan, series)
    resolved = resolve({"seed": context["seed"], "dataset": context["dataset"]}, **context)
    resolved |= {part: plain[part] for part in recipe.PARTS}
    labels = _labels(plan) | {"dataset": series.name}
    job = Job(detect, {"series": series, "recipe": plain, "progress": progress}, labels, resolved)
    job.tags["command"] = plan.command()
    if flag("figures", _top(plan, "figures")):
        job.function, job.arguments["command"] = detect_and_draw, plan.command()
    return stamp(job)


def _labels(plan: Composed) -> Config:
    return {key: plan.choices[key] for key in ("dataset", "detector")} | {
        "seed": _top(plan, "seed")
    }


def _top(plan: Composed, key: str) -> object:
    return resolve({key: plan.config[key]}, **plan.config)[key]


def study_folder(plan: Composed) -> Path:
    """The same for each start, so that the study resumes. It is not made yet."""
    named = _top(plan, "output_dir") or f"outputs/studies/{plan.choices['experiment']}"
    plan.place(folder := Path(str(named)).expanduser())
    return folder


def output_folder(plan: Composed) -> Path:
    """Make the user's folder, or a new one of Hydra's pattern that no parallel run shares."""
    mode = "sweep" if plan.sweep else "run"
    named = _top(plan, "output_dir")
    folder = Path(str(plan.hydra(f"{mode}.dir") if named is None else named)).expanduser()
    if named is None and OmegaConf.to_yaml(plan.whole.hydra[mode]).count(_DATED + "\n"):
        make_folder(folder.parent)
        for each in itertools.chain([folder], (Path(f"{folder}-{n}") for n in itertools.count(2))):
            try:
                each.mkdir()
            except FileExistsError:
                continue
            folder = each
            break
    plan.place(make_folder(folder))
    return folder
