"""The saved view that opens an experiment on its accuracy figures, as a table or as charts."""

import json
import time
from collections.abc import Sequence
from typing import Any

MAIN_TAG = "main_metrics"
_KEY = "salad-2"  # a new layout takes a new number, so that existing stores get it too
_TAG = f"mlflow.sharedViewState.{_KEY}"
_NOT_LLMS = "workflowType=machine_learning"
_LABELS = {"dataset": 100, "detector": 105}
#: With their widths. They fit a screen of 1,440 pixels, also beside MLflow's assistant.
_ANSWERS = {
    "alerts": 66,
    "alert_f1": 78,
    "control_alert_f1": 100,
    "vus_pr": 76,
    "latency_mean_us": 116,
}
_USUAL = [*_ANSWERS, "paper_f1", "chance_f1", "blind_f1", "event_f1", "alarms"]
_CHARTS = 6
_SIDE_METRICS = ("latency_", "points", "retrain", "stream_seconds", "cpu_share", "suppressed")


def artifact_page(experiment: str, run: str, artifact: str) -> str:
    """The address of a run's file, after the server's ``/#/``."""
    return f"experiments/{experiment}/runs/{run}/artifacts/{artifact}?{_NOT_LLMS}"


def table_page(experiment: str, charts: bool = False) -> str:
    """The address of an experiment's runs in the view, after the server's ``/#/``."""
    page = f"experiments/{experiment}/runs?{_NOT_LLMS}&viewStateShareKey={_KEY}"
    return page + ("&compareRunsMode=CHART" if charts else "")


def main_metrics_tag(metrics: Sequence[str]) -> dict[str, str]:
    """What a study's run says of its cells' main metrics, so that an upload gets the same view."""
    return {MAIN_TAG: ",".join(metrics)} if metrics else {}


def save_view(client: Any, experiment: Any, metrics: Sequence[str] = (), main: str = "") -> None:
    """Give an experiment the view, unless it has it: its user may have changed it since.

    ``metrics`` are those of a study's cells, and ``main`` is its tag of the main ones. Cells with
    none of the usual figures show their own.
    """
    if _TAG in experiment.tags:
        return
    own = [name for name in metrics if not name.startswith(_SIDE_METRICS)]
    first = main.split(",") if main else [] if {"alarms", "vus_pr"} & {*own} else own[:_CHARTS]
    shown = list(dict.fromkeys([*first, *_USUAL]))
    charted = [name for name in shown if not own or name in metrics][:_CHARTS]
    state = _state(shown, charted, labels_first=bool(first))
    # Older releases of MLflow read the state itself, and newer ones a named wrapping of it.
    wrapping = {"name": "SALAD", "createdAt": int(time.time() * 1000), "state": json.dumps(state)}
    client.set_experiment_tag(experiment.experiment_id, _TAG, json.dumps(state | wrapping))


def _state(metrics: list[str], charted: list[str], labels_first: bool) -> dict[str, Any]:
    """A single run's name shows its labels. That of a study's cell is often too long for that."""
    labels = {f"params.`{name}`": width for name, width in _LABELS.items()}
    figures = {f"metrics.`{m}`": _ANSWERS.get(m, max(76, 24 + 7 * len(m))) for m in metrics}
    widths = labels | figures if labels_first else figures | labels
    widths["params.`variant`"] = 150
    pinned = {"attributes.`Run Name`": 200, "runDateAndNestInfo": 100}
    card = {"type": "BAR", "metricSectionId": "main", "isGenerated": False, "deleted": False}
    return {
        # Any order but the default lists a study's cells unfolded. This one puts the study on top.
        "orderByKey": "attributes.`end_time`",
        "orderByAsc": False,
        "selectedColumns": list(widths),
        "columnOrder": [*pinned, *widths],
        "columnWidths": pinned | widths,
        "runsHiddenMode": "SHOW_ALL",
        "isAccordionReordered": True,
        "compareRunSections": [
            {"uuid": "main", "name": "Main figures", "display": True, "isReordered": True}
        ],
        "compareRunCharts": [card | {"uuid": name, "metricKey": name} for name in charted],
    }
