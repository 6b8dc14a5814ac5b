"""What a run or a sweep prints when it is done."""

import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from salad.alerts.reasons import quantity
from salad.core.channels import BLAME, Channels
from salad.pages.summary import MAIN_METRICS, accuracy_rows, held_rows, speed_text
from salad.read.wording import counted, listed
from salad.run_folder.blame import blame_counts, read_alerts
from salad.run_folder.result import Result
from salad.run_folder.tables import QUIET_CPU_SHARE, strongest
from salad.text import printable, write_csv
from salad.tracking import Tracker

_SHOWN_ALERTS = 5


def print_run(result: Result, tracker: Tracker) -> None:
    series = json.loads((result.folder / "series.json").read_text("utf-8"))
    file = result.folder / "points.parquet"  # all of it would be a long run's peak of memory
    wanted = [name for name in ("ready", "filter") if name in pq.read_schema(file).names]
    points = pd.read_parquet(file, columns=wanted)
    m, alerts = result.metrics, read_alerts(result.folder / "alerts.csv")
    if "suppressed" in alerts:
        alerts = alerts[~alerts["suppressed"].astype(bool)]
    offline = result.tags.get("mode") == "offline"
    warmup = (
        "offline: saw them all at once" if offline else f"{points['ready'].argmax():,} of warm-up"
    )
    print(printable(result.name))
    channels = Channels(series["channels"]) if "channels" in series else None
    what = "points" if channels is None else f"rows of {counted(len(channels), 'channel')}"
    rows = [("data", f"{m['points']:,} {what}, {warmup}. {series['credit']}")]
    rows += [("assumed", note) for note in series["notes"]]
    retrains = f"; {m['retrains']:,} retrainings" if m["retrains"] else ""
    later = int(alerts["hindsight"].sum()) if "hindsight" in alerts else 0
    rows.append(("alarms", f"{m['alarms']:,} in {counted(len(alerts) - later, 'alert')}{retrains}"))
    if later:
        rows.append(("alarms", f"{later:,} more in the warm-up, found in hindsight"))
    if channels and (blamed := blame_counts(alerts, channels).most_common()):
        most = [f"{channels[at]} ({counted(count, 'alert')})" for at, count in blamed]
        rows.append(("blamed", listed(most, _SHOWN_ALERTS)))
    rows += held_rows(m)
    if "filter" in points:
        counts = points["filter"][points["filter"] != ""].value_counts()
        rows += [("filter", f"{counted(n, 'alarm')}: {reason}") for reason, n in counts.items()]
    if series["events"] is None:
        top = strongest(alerts, _SHOWN_ALERTS)
        rows += [("strongest", _describe(alert)) for _, alert in top.astype(object).iterrows()]
    rows += accuracy_rows(m)
    rows.append(("speed", speed_text(m)))
    if "report.html" in result.stored:
        rows.append(("page", str(result.folder / "report.html")))
    print_rows(rows + where_rows(result.folder, tracker))


def where_rows(folder: Path, tracker: Tracker) -> list[tuple[str, str]]:
    rows = [("files", str(folder))]
    if tracker.flush():
        rows.append(("MLflow", f"experiment {tracker.experiment}; browse it with `salad ui`"))
    return rows


def print_rows(rows: list[tuple[str, str]]) -> None:
    previous = ""
    for label, text in rows:
        print(f"  {'' if label == previous else label:<10} {printable(text).strip()}")
        previous = label


def print_sweep(results: list[Result], folder: Path, tracker: Tracker) -> None:
    """Print one line per run, and write every metric to summary.csv."""
    table = pd.DataFrame(
        {"run": index, **r.labels, "status": r.status, **r.metrics, "reason": r.reason}
        for index, r in enumerate(results)
    )
    write_csv(table, folder / "summary.csv")
    labels = ("run", "dataset", "detector", "seed", "variant", "status")
    shown = table[[name for name in (*labels, *MAIN_METRICS) if name in table]]
    print(shown.to_string(index=False, na_rep="", float_format=lambda x: f"{x:.4g}"))
    rows = [(f"run {index}", r.reason) for index, r in enumerate(results) if not r.ok]
    if busy := sum(r.metrics.get("cpu_share", 1) < QUIET_CPU_SHARE for r in results):
        runs = counted(busy, "run")
        rows.append(("latency", f"inflated in {runs} that shared a core; see cpu_share"))
    print_rows(rows + held_rows(*(r.metrics for r in results)) + where_rows(folder, tracker))


def _describe(alert: pd.Series) -> str:
    remarks = [str(alert["kind"])] if pd.notna(alert.get("kind")) else []
    if isinstance(surprise := alert.get("surprise"), float) and pd.notna(surprise):
        remarks.append(f"surprise {quantity(surprise, 3)}")
    remarks += [f"blame: {alert[BLAME]}"] if ", " in alert.get(BLAME, "") else []
    remarks += ["in hindsight"] if alert.get("hindsight") else []
    return f"{alert['start']}: {alert['reason']}" + f" ({', '.join(remarks)})" * bool(remarks)
