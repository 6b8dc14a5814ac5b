"""``dataset.key=all`` and ``dataset.value_column=all``: one run for each series in a file."""

import sys
from collections import Counter
from pathlib import Path

import pandas as pd

from salad.config import instantiate, locate, resolve
from salad.config.command_line import Composed
from salad.core.container import write_atomically
from salad.core.errors import SaladError
from salad.data.series import Series
from salad.launchers.job import Job, refuse
from salad.launchers.provenance import stamp
from salad.pages.overview import overview_page
from salad.pages.summary import held_rows
from salad.paths import make_folder
from salad.read.file.loader import load_every, load_file
from salad.read.file.options import Options
from salad.read.file.silences import Silent, find_silences
from salad.read.wording import counted, listed
from salad.run_folder.blame import read_alerts
from salad.run_folder.coincidence import joint_alerts, ranking, with_silences
from salad.run_folder.result import FAILED, Result
from salad.run_folder.sweep import SUMMARY, SweepIndex
from salad.runs import console, single
from salad.text import printable, write_csv

OVERVIEW = "overview.html"
_SHOWN = 10  # lines of each kind; the files have them all
_METRICS = ("points", "alarms", "paper_f1", "event_f1", "vus_pr", "alert_f1")


def run(plan: Composed) -> bool:
    """False, with nothing done, unless the plan asks for several series of a file."""
    target = plan.config["dataset"].get("_target_")
    if "key" not in plan.config["dataset"] or not target or locate(target) is not load_file:
        return False
    dataset = single.dataset_config(plan)
    keys = {key: value for key, value in dataset.items() if key not in ("_target_", "path")}
    found = load_every(dataset["path"], **keys)
    if found is None:
        return False
    series = {name: each for name, each in found.items() if isinstance(each, Series)}
    if not series:
        raise SaladError(f"{dataset['path']}: {next(iter(found.values()))}")
    warnings = _merged({name: each.warnings for name, each in series.items()})
    for line in warnings:
        print(f"warning: {printable(line)}", file=sys.stderr)
    jobs = [_job(plan, name, each) for name, each in found.items()]
    launcher = instantiate(resolve(plan.config["launcher"], **plan.config))
    tracker, unplaced = single.tracker_for(plan), dict(plan.config)
    folder, arrived = single.output_folder(plan), {}
    if (earlier := Result.find(folder)) and "alerts.csv" in earlier.stored:
        earlier.set_aside()
        print(f"note: the run that was in {folder} is now in {earlier.folder}", file=sys.stderr)
    plan.record(folder)
    names_its_folder = plan.config != unplaced
    for index, (name, each) in enumerate(found.items()):
        if names_its_folder:
            plan.place(folder / str(index), index)
            jobs[index] = _job(plan, name, each)
        jobs[index].placement = plan.placement(make_folder(folder / str(index)), index)
    stored = SweepIndex(folder)
    for index, result in launcher.run(jobs):
        result.save(folder / str(index))
        stored.add(index, result.folder)
        arrived[index] = result
        tracker.log(result)
    results = {name: arrived[index] for index, name in enumerate(found)}
    silences = find_silences(series, Options(**keys))
    alerts, summary = _write_tables(results, series, silences, folder)
    print(f"{printable(str(dataset['path']))}: {len(found):,} series · {plan.choices['detector']}")
    notes = _merged({name: each.notes for name, each in series.items()})
    assumed = [("assumed", note) for note in notes]
    besides = _silent(silences) + held_rows(*(result.metrics for result in results.values()))
    rows = assumed + _findings(alerts, summary) + besides
    if pages := _pages(results, folder):
        title = f"{plan.choices['detector']} on {Path(dataset['path']).name}"
        ranked = with_silences(alerts, summary, silences)[1]
        facts = assumed + [("warning", line) for line in warnings] + besides
        write_atomically(
            folder / OVERVIEW, overview_page(title, series, alerts, ranked, pages, facts)
        )
        rows.append(("page", str(folder / OVERVIEW)))
    console.print_rows(rows + console.where_rows(folder, tracker))
    tracker.warn(folder)
    # A series that is too short, or holds no numbers, has its row. A crash is another matter.
    failed = sum(result.status == FAILED for result in results.values())
    if failed or not any(result.ok for result in results.values()):
        count = failed or len(results)
        raise SaladError(f"{count:,} of {len(results):,} series did not finish; see summary.csv")
    return True


def _job(plan: Composed, name: str, series: Series | SaladError) -> Job:
    if isinstance(series, Series):
        return single.job_for(plan, series)
    return stamp(Job(refuse, {"reason": str(series)}, {"dataset": name}))


def _pages(results: dict[str, Result], folder: Path) -> dict[str, str]:
    """Each series' page, as seen from the folder. There are none with ``figures=false``."""
    return {
        name: (result.folder.relative_to(folder) / "report.html").as_posix()
        for name, result in results.items()
        if "report.html" in result.stored
    }


def _write_tables(
    results: dict[str, Result], series: dict[str, Series], silences: list[Silent], folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Returns the detector's own alerts and ranking."""
    own = {name: read_alerts(r.folder / "alerts.csv") for name, r in results.items() if r.ok}
    alerts = joint_alerts(own, series)
    facts = pd.DataFrame(
        {"series": name, "run": index, "status": result.status, "reason": result.reason}
        | {metric: result.metrics[metric] for metric in _METRICS if metric in result.metrics}
        for index, (name, result) in enumerate(results.items())
    )
    counts = {name: "Int64" for name in ("points", "alarms") if name in facts}
    summary = ranking(alerts, facts.astype(counts))
    tables = with_silences(alerts, summary, silences)
    for table, name in zip(tables, ("alerts.csv", SUMMARY), strict=True):
        write_csv(table, folder / name)
    return alerts, summary


def _merged(messages: dict[str, list[str]]) -> list[str]:
    """Each message once, with its series unless all have it. Two of a kind are enough."""
    owners: dict[str, list[str]] = {}
    for name, lines in messages.items():
        for line in lines:
            owners.setdefault(line, []).append(name)
    kinds: Counter[str] = Counter()
    lines = []
    for line, names in owners.items():
        kind = "".join(filter(str.isalpha, line))[:10]  # the same words about other numbers
        kinds[kind] += 1
        if kinds[kind] <= 2:
            lines.append(line if len(names) == len(messages) else f"{listed(names, 3)}: {line}")
    if more := len(owners) - len(lines):
        lines.append(f"{more:,} more like these: see each run's series.json")
    return lines


def _silent(silences: list[Silent]) -> list[tuple[str, str]]:
    shown = sorted(silences, key=lambda each: each.came_back)[:_SHOWN]
    rows = [("silent", f"{each.series}: {each.describe()}") for each in shown]
    if len(silences) > _SHOWN:
        rows.append(("silent", f"and {len(silences) - _SHOWN:,} more; see alerts.csv"))
    return rows


def _findings(alerts: pd.DataFrame, summary: pd.DataFrame) -> list[tuple[str, str]]:
    judged, alerted = summary[summary["status"] == "ok"], summary[summary["alerts"] > 0]
    early = int(alerts["hindsight"].eq(True).sum()) if "hindsight" in alerts else 0
    total = f"{len(alerts):,} in {len(alerted):,} of {len(judged):,} series"
    rows = [("alerts", total + (f"; {early:,} of them in hindsight" if early else ""))]
    rows += [
        (
            "ranking",
            f"{row.rank}. {row.series}: {counted(row.alerts, 'alert')}, the strongest "
            f"({row.strength:.3g}) at {row.peak_at}; folder {row.run}",
        )
        for row in alerted[:_SHOWN].itertuples()
    ]
    incidents = [each for _, each in alerts[alerts["together"] > 1].groupby("incident")]
    for each in sorted(incidents, key=lambda each: -each["together"].iloc[0])[:_SHOWN]:
        names = list(dict.fromkeys(each["series"]))
        rows.append(("coincide", f"{each['start'].iloc[0]}: {listed(names, 6)}"))
    left = summary[summary["status"] != "ok"]
    rows += [("not judged", f"{row.series}: {row.reason}") for row in left[:_SHOWN].itertuples()]
    if len(left) > _SHOWN:
        rows.append(("not judged", f"and {len(left) - _SHOWN:,} more; see summary.csv"))
    return rows
