"""One run, or a sweep of them: from composed configs to run folders and MLflow."""

import itertools
import json
import sys
from pathlib import Path

from salad import recipe
from salad.config import Config, instantiate, resolve
from salad.core.errors import SaladError, flag
from salad.data.series import Series, load_series
from salad.runner import console
from salad.runner.compose import Composed
from salad.runner.detection import detect, read_detection
from salad.runner.figures.run import run_figures
from salad.runner.figures.style import png
from salad.runner.jobs.job import Job, perform, refuse
from salad.runner.jobs.result import FAILED, make_folder
from salad.runner.provenance import stamp
from salad.runner.text import printable
from salad.runner.tracking import Tracker


def run_one(plan: Composed) -> None:
    if plan.gave("launcher"):
        raise SaladError("launcher applies to a sweep (-m) or a study, not to a single run")
    job, tracker = _job(plan, {}, progress=True), tracker_for(plan)
    folder = _output_folder(plan)
    result = perform(job)
    result.save(folder)
    tracker.log(result)
    if result.ok:
        console.print_run(result, tracker)
    tracker.warn(result.folder)
    if not result.ok:
        details = f"; details in {result.folder / 'error.txt'}" if result.status == FAILED else ""
        raise SaladError(result.reason + details)


def run_sweep(plans: list[Composed]) -> None:
    for key in ("launcher", "tracking", "output_dir"):
        if any(plan.config[key] != plans[0].config[key] for plan in plans):
            raise SaladError(f"a sweep has one {key}; it cannot sweep over that")
    loaded: dict[str, Series] = {}
    jobs = [_job(plan, loaded, progress=False) for plan in plans]
    for job, plan in zip(jobs, plans, strict=True):
        varied = (line for line in plan.overrides if any(line not in p.overrides for p in plans))
        if extra := [line for line in varied if line.partition("=")[0] not in job.labels]:
            job.labels["variant"] = " ".join(extra)
    launcher, tracker = instantiate(plans[0].config["launcher"]), tracker_for(plans[0])
    folder, results = _output_folder(plans[0]), {}
    for index, result in launcher.run(jobs):
        result.save(folder / str(index))
        results[index] = result
        tracker.log(result)
    console.print_sweep([results[index] for index in sorted(results)], folder, tracker)
    tracker.warn(folder)
    if failures := sum(not result.ok for result in results.values()):
        raise SaladError(f"{failures} of {len(jobs)} runs did not finish; the reasons are above")


def tracker_for(plan: Composed, experiment: str | None = None) -> Tracker:
    if not plan.config["tracking"]:
        return Tracker(enabled=False)
    config = resolve(plan.config["tracking"], **plan.config)
    tracker: Tracker = instantiate(config | {"experiment": config["experiment"] or experiment})
    return tracker


def detect_and_draw(
    folder: Path, series: Series, recipe: Config, progress: bool
) -> dict[str, float]:
    """The job of :func:`salad.runner.detection.detect`, with figures."""
    metrics = detect(folder, series, recipe, progress=progress)
    for name, figure in run_figures(series, read_detection(folder)[1], recipe["name"]).items():
        (folder / f"{name}.png").write_bytes(png(figure))
    return metrics


def load_dataset(plan: Composed) -> Series:
    """Load the plan's series, and say what is wrong with it."""
    context = {key: value for key, value in plan.config.items() if key != "experiment"}
    series = load_series(resolve(plan.config["dataset"], **context))
    for warning in series.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    return series


def recipe_for(plan: Composed, series: Series) -> Config:
    """The command line's detector, with the period and b of its loaded series."""
    parts = {part: plan.config[part] for part in recipe.PARTS}
    return recipe.assemble(plan.choices["detector"], parts, **_context(plan.config, series))


def _context(config: Config, series: Series) -> Config:
    dataset = config["dataset"] | {k: getattr(series, k) for k in ("period", "b", "tolerance")}
    return {"seed": config["seed"], "backend": config["backend"], "dataset": dataset}


def _job(plan: Composed, loaded: dict[str, Series], progress: bool) -> Job:
    config, name = plan.config, plan.choices["detector"]
    if plan.gave("backend"):
        recipe.require_backend(name, config["detector"])
    if plan.gave("publish"):
        raise SaladError("publish applies only with experiment=NAME")
    function = detect_and_draw if flag("figures", config["figures"]) else detect
    labels = {"dataset": plan.choices["dataset"], "detector": name, "seed": config["seed"]}
    key = json.dumps([config["dataset"], "${seed}" in str(config["dataset"]) and config["seed"]])
    try:
        series = loaded[key] = loaded[key] if key in loaded else load_dataset(plan)
    except SaladError as error:
        return stamp(Job(refuse, {"reason": str(error)}, labels, {"dataset": config["dataset"]}))
    plain, context = recipe_for(plan, series), _context(config, series)
    resolved = {"seed": config["seed"], "dataset": resolve(context["dataset"], **context)}
    resolved |= {part: plain[part] for part in recipe.PARTS}
    if plan.choices["dataset"] in ("nab", "csv", "yahoo"):
        labels["dataset"] = series.name
    arguments = {"series": series, "recipe": plain, "progress": progress}
    return stamp(Job(function, arguments, labels, resolved))


def _output_folder(plan: Composed) -> Path:
    """The user's folder, or a new one of Hydra's pattern that no parallel run shares."""
    if plan.config["output_dir"] is not None:
        named = resolve({"output_dir": plan.config["output_dir"]}, **plan.config)["output_dir"]
        return make_folder(Path(str(named)).expanduser())
    base = plan.default_folder
    if plan.gave("hydra"):
        return make_folder(base)
    make_folder(base.parent)
    for folder in itertools.chain([base], (Path(f"{base}-{n}") for n in itertools.count(2))):
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder
