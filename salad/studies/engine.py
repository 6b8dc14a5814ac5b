"""Run a study: skip the cells that are stored, run the others, log them, and write the report."""

import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from salad.config import instantiate, resolve
from salad.config.command_line import Composed
from salad.core.container import write_atomically
from salad.core.errors import SaladError
from salad.launchers.fingerprint import fingerprint
from salad.launchers.job import Job
from salad.launchers.launcher import Launcher
from salad.launchers.provenance import code_version, processor, stamp
from salad.paths import make_folder
from salad.read.wording import counted
from salad.run_folder.result import CELL_INDEX, FAILED, OK, Result
from salad.run_folder.tables import QUIET_CPU_SHARE
from salad.runs import console
from salad.runs.single import load_dataset, study_folder, tracker_for
from salad.studies.report import Report
from salad.studies.study import Study
from salad.text import printable, slug
from salad.tracking import Tracker
from salad.tracking.view import main_metrics_tag

_GRID = "salad.studies.grid.GridStudy"
_ENTRIES = ("datasets", "detectors", "detector", "held_out")  # the study builds these, not Hydra
_HINTS = {  # for a stray option: the study's own keys that may be meant
    "dataset": {"datasets": "[a,b]"},
    "detector": {"detectors": "[a,b]", "detector": "NAME"},
    "seed": {"seeds": "[0,1]"},
}


def run_study(plan: Composed) -> None:
    name, folder = plan.choices["experiment"], study_folder(plan)
    config = resolve({"_target_": _GRID, "title": name} | plan.config["experiment"], **plan.config)
    study = instantiate(config, **{key: config[key] for key in _ENTRIES if key in config})
    if not isinstance(study, Study):
        raise SaladError(f"{config['_target_']} must be a subclass of salad.studies.study.Study")
    _refuse_stray_options(plan, study)
    if study.takes_dataset:
        study.series = load_dataset(plan)
    elif plan.gave("dataset"):
        study.collection = resolve(plan.config["dataset"], **plan.config)
    launcher = instantiate(resolve(plan.config["launcher"], **plan.config))
    tracker = tracker_for(plan, name)
    jobs = _prepared(study.jobs(), plan, folder)
    if not jobs:
        raise SaladError("the study has no cell to run: no series or detector matches its lists")
    if len({job.name for job in jobs}) < len(jobs):
        raise SaladError("two cells of the study have the same name; give each entry its own label")
    make_folder(folder)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise SaladError(f"another study is running in {folder}") from None
    with lock:
        plan.record(folder)
        places = _places(jobs, folder)
        parent = _parent(name, {"experiment": config}, places, _folder_id(folder))
        parent.tags |= main_metrics_tag(study.main_metrics)
        try:
            with _logging(tracker, parent, at_once=not study.timed) as log:
                with launcher:
                    results = _complete(jobs, places, launcher, log, announce=True)
                    while jobs := _prepared(study.more(results), plan, folder, len(results)):
                        places += _places(jobs, folder)
                        results += _complete(jobs, places[-len(jobs) :], launcher, log)
                report = _report(study, results, plan)
            parent.files, parent.metrics = report.render(), report.metrics
            parent.files[CELL_INDEX] = "".join(f"{place.name}\n" for place in places).encode()
            parent.ended = time.time()
            parent.save(folder)
            if study.timed:
                for result in results:
                    tracker.log_child(result)
        except BaseException:
            tracker.close_parent(None)
            raise
        tracker.close_parent(parent)
    if plan.config["publish"]:
        _publish(parent, Path(str(plan.config["publish"]), name))
    _print(report, results, folder, tracker)


def _refuse_stray_options(plan: Composed, study: Study) -> None:
    takes_dataset = study.takes_dataset or study.takes_collection
    for group in ("dataset", "detector", "seed", "backend", "filter", "alerts", "figures", "hydra"):
        if plan.gave(group) and not (group == "dataset" and takes_dataset):
            known, own = _HINTS.get(group, {}), plan.config["experiment"]
            hints = (f"use experiment.{key}={form}" for key, form in known.items() if key in own)
            advice = next(hints, "--cfg shows the study's options")
            if group == "alerts" and getattr(study, "equal_terms", False):
                advice = "it scores every detector both with and without alerts=episodes"
            raise SaladError(f"{group} does not apply to this study; {advice}")


@contextmanager
def _logging(
    tracker: Tracker, parent: Result, at_once: bool
) -> Iterator[Callable[[Result], object]]:
    """Log cells on a thread. MLflow takes longer than a short cell, and no worker should wait."""
    thread = ThreadPoolExecutor(1)
    try:
        opening = thread.submit(tracker.open_parent, parent)
        if not at_once:  # timed cells have the machine to themselves
            opening.result()
        yield lambda result: at_once and thread.submit(tracker.log_child, result)
        thread.shutdown()
    finally:
        thread.shutdown(cancel_futures=True)  # stopped early: the next start logs the rest


def _prepared(jobs: list[Job], plan: Composed, folder: Path, first: int = 0) -> list[Job]:
    for number, job in enumerate(jobs, first):
        stamp(job).placement = plan.placement(folder, number)
    return jobs


def _places(jobs: list[Job], folder: Path) -> list[Path]:
    return [folder / "cells" / f"{slug(job.name)}-{fingerprint(job)[:16]}" for job in jobs]


def _folder_id(folder: Path) -> str:
    """Tells this folder and its cells from any that were in the same place before."""
    file = folder / ".id"
    if not (file.exists() and (folder / "cells").exists()):
        write_atomically(file, uuid.uuid4().hex.encode())
        make_folder(folder / "cells")
    return file.read_text("utf-8")


def _parent(name: str, config: dict[str, object], places: list[Path], folder_id: str) -> Result:
    """The study's own run. The same cells in the same folder continue the same run."""
    names = [place.name for place in places]
    identity = repr([config, places[0].resolve().parent, folder_id, names])
    key, now = uuid.uuid5(uuid.NAMESPACE_OID, identity).hex, time.time()
    return Result(key, name, OK, "", now, now, {}, config, {"code_version": code_version()})


def _complete(
    jobs: list[Job],
    places: list[Path],
    launcher: Launcher,
    log: Callable[[Result], object],
    announce: bool = False,
) -> list[Result]:
    """A stored cell stands, unless it crashed: that may have been bad luck."""
    stored = {index: Result.find(place) for index, place in enumerate(places)}
    results = {index: r for index, r in stored.items() if r and r.status != FAILED}
    missing = [index for index in stored if index not in results]
    if announce:
        cells = counted(len(jobs), "cell")
        print(f"{cells}: {len(results):,} stored, {len(missing):,} to run", flush=True)
    for result in results.values():
        log(result)
    try:
        for position, result in launcher.run([jobs[index] for index in missing], len(results)):
            result.save(places[missing[position]])
            results[missing[position]] = result
            log(result)
    except KeyboardInterrupt:
        print(
            f"\n{counted(len(results), 'cell')} stored; the same command resumes", file=sys.stderr
        )
        raise
    return [results[index] for index in stored]


def _report(study: Study, results: list[Result], plan: Composed) -> Report:
    report = Report(study.title)
    if any(result.ok for result in results):
        study.report(results, report)
        report.explain_terms()
    report.heading("About this run")
    report.text(
        f"`{plan.command()}` made this report with SALAD {code_version()}, on {processor()}. "
        f"{sum(r.ok for r in results):,} of {len(results):,} cells finished."
    )
    busy = sum(r.metrics.get("cpu_share", 1) < QUIET_CPU_SHARE for r in results)
    if study.timed and busy:
        report.text(
            f"In {counted(busy, 'cell')} the detector had its core for under "
            f"{QUIET_CPU_SHARE:.0%} of the time, which inflates latencies. Such times are marked "
            "†. For clean times, use a quiet machine, `launcher.workers=1` and a new `output_dir`."
        )
    rows = [r.labels | {"status": r.status, **r.metrics, "reason": r.reason} for r in results]
    cells = pd.DataFrame(rows)
    report.data("cells", cells)
    labels = dict.fromkeys(key for result in results if not result.ok for key in result.labels)
    unfinished = cells.loc[cells["status"] != OK, [*labels, "status", "reason"]]
    if len(unfinished):
        unfinished = unfinished.drop(columns="seed", errors="ignore").drop_duplicates()
        report.table("unfinished", unfinished, "Cells that did not finish, and why.")
    return report


def _publish(parent: Result, folder: Path) -> None:
    """Copy what is fit for a repository: the Markdown report, the CSV tables and the figures."""
    for name in parent.stored:
        if name.endswith((".png", ".csv", "report.md")) and name != "tables/cells.csv":
            target = folder / name.replace("report.md", "README.md")
            make_folder(target.parent)
            write_atomically(target, (parent.folder / name).read_bytes())


def _print(report: Report, results: list[Result], folder: Path, tracker: Tracker) -> None:
    print(printable(report.title), *report.headline, sep="\n\n", end="\n\n")
    unfinished = [result for result in results if not result.ok]
    rows = [(r.status, f"{r.name}: {r.reason}") for r in unfinished[:5]]
    if len(unfinished) > len(rows):
        rows.append(("", f"and {len(unfinished) - len(rows):,} more; the report lists them"))
    rows.append(("report", str(folder / "report.html")))
    console.print_rows(rows + console.where_rows(folder, tracker))
    tracker.warn(folder)
    if len(unfinished) == len(results):
        raise SaladError(f"no cell of the study finished: {unfinished[0].reason}")
