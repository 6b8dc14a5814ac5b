"""What MLflow holds of a result: metrics, parameters, tags and a description."""

import hashlib
import json
import math
import os
import posixpath
import re
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from salad.pages.summary import accuracy_rows
from salad.run_folder.blame import read_alerts
from salad.run_folder.detection import TRAINING, read_trainings
from salad.run_folder.result import CELL_INDEX, Result
from salad.run_folder.tables import alert_count
from salad.text import markdown_safe
from salad.tracking.store import repeated
from salad.tracking.view import artifact_page, table_page

_CURVE_STEPS = 200  # a logged point costs about 0.15 ms, so the curve is thinned
_LONGEST_KEY = 250
_OPENING = 4  # paragraphs of a report that describe its study
_REFUSED = r"[^\w.\-/ ]" if os.name == "nt" else r"[^\w.\-/ :]"


def fill(client: Any, experiment: str, run: str, result: Result, curve: bool) -> None:
    """Write a result into a run, and end the run."""
    from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag

    now = int(time.time() * 1000)
    metrics = _alerts(result) | result.metrics
    values = [(k, v, 0) for k, v in keyed(metrics).items() if math.isfinite(v)]
    if curve and "points.parquet" in result.stored:
        values += _latency_curve(result.folder / "points.parquet")
    if TRAINING in result.stored and (curves := read_trainings(result.folder)) is not None:
        losses = keyed(dict(curves.drop(columns=["training", "epoch"]).items()))
        values += [
            (k, v, step + 1) for k, own in losses.items() for step, v in own.dropna().items()
        ]
    params = keyed(_flatten(result.config) | result.labels)
    tags = {"status": result.status} | ({"reason": result.reason} if result.reason else {})
    tags["mlflow.note.content"] = _description(result, metrics, experiment, run)
    client.log_batch(
        run,
        [Metric(key, float(value), now, step) for key, value, step in values],
        [Param(key, str(value)[:6000]) for key, value in params.items()],
        [RunTag(key, value[:5000]) for key, value in tags.items()],
    )
    if checksum := result.tags.get("data_checksum"):
        source = json.dumps(result.config.get("dataset", {}))[:60_000]
        data = Dataset(str(result.labels.get("dataset"))[:500], checksum[:16], "code", source)
        repeated(lambda: client.log_inputs(run, [DatasetInput(data)]))
    for name in result.stored:
        client.log_artifact(run, result.folder / name, name.rpartition("/")[0] or None)
    client.set_terminated(run, "FINISHED" if result.ok else "FAILED", int(result.ended * 1000))


def _alerts(result: Result) -> dict[str, float]:
    """The number that the run's page shows."""
    if "alerts.csv" not in result.stored or CELL_INDEX in result.stored:
        return {}
    return {"alerts": alert_count(read_alerts(result.folder / "alerts.csv"))}


def keyed(values: dict[str, Any]) -> dict[str, Any]:
    """Under names that MLflow takes. Names that would clash or be cut get a digest.

    >>> list(keyed({"gesd alpha=0.1_f1": 1, "a/b": 2, "../c": 3, "x=": 4, "x_": 5}))
    ['gesd alpha_0.1_f1', 'a/b', '___c', 'x_-acdff774', 'x_']
    """
    found: dict[str, Any] = {}
    for name, value in values.items():
        key = re.sub(_REFUSED, "_", str(name))
        if posixpath.normpath(key) != key or key.startswith((".", "/")):
            key = re.sub(r"[./]", "_", key) or "_"
        if len(key) > _LONGEST_KEY or (key != name and (key in values or key in found)):
            key = f"{key[: _LONGEST_KEY - 9]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        found[key] = value
    return found


def _description(result: Result, m: dict[str, float], experiment: str, run: str) -> str:
    """Markdown that is short enough for MLflow not to fold it, with links into its own pages."""
    links = []
    if "report.html" in result.stored:
        links.append(f"[Open the report](#/{artifact_page(experiment, run, 'report.html')})")
    if CELL_INDEX in result.stored:
        links.append(f"[Compare the cells in charts](#/{table_page(experiment, charts=True)})")
        text = _opening(result.folder / "report.md")
    elif not result.ok:
        text = markdown_safe(f"{result.status}: {result.reason[:1000]}")
    elif {"alarms", "points"} <= m.keys():
        said = dict(accuracy_rows(m))
        counted = "alerts" if "alerts" in m else "alarms"
        text = f"{m[counted]:,.0f} {counted} in {m['points']:,.0f} points."
        if "alert F" in said:
            text += f" Events: {said['events']}. Alert F is {said['alert F']}."
        elif said:  # a run of an earlier release
            text += (
                f" Events: {said['events']}. Paper F is {m['paper_f1']:.3f}; {said['controls']}."
            )
    else:
        text = markdown_safe(result.name)
    # MLflow's Markdown knows neither of these escapes.
    text = text.replace("\\<", "&lt;").replace("\\$", "$")
    return f"{' · '.join(links)}\n\n{text}".strip()


def _opening(report: Path) -> str:
    """A report's title and the paragraphs before its first figure, table or section."""
    title, *parts = report.read_text("utf-8").split("\n\n") if report.exists() else [""]
    opening = [f"**{title.removeprefix('# ').strip()}**"]
    for part in parts[:_OPENING]:
        if part.startswith(("#", "![", "|")):
            break
        opening.append(part)
    return "\n\n".join(opening)[:3000]


def _latency_curve(file: Path) -> list[tuple[str, float, int]]:
    """The mean and the maximum of each stretch, at the stretch's first row."""
    if "latency_us" not in pq.read_schema(file).names:
        return []
    latency = pq.read_table(file, columns=["latency_us"])["latency_us"].to_numpy()
    size = math.ceil(len(latency) / _CURVE_STEPS)
    return [
        (name, float(summary(latency[row : row + size])), row)
        for name, summary in (("latency_curve_us", np.mean), ("latency_curve_max_us", np.max))
        for row in range(0, len(latency), size)
    ]


def _flatten(config: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in config.items():
        name = prefix + "".join(c if c.isalnum() or c in "_-" else "_" for c in str(key))
        flat |= _flatten(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat
