"""Log run folders to MLflow. The folder is the record; MLflow can be filled in later."""

import json
import logging
import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, wraps
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock

from salad.core.errors import SaladError
from salad.runner.jobs.result import Result

_SQLITE = "sqlite:///"
_CURVE_STEPS = 200  # a logged point costs about 0.15 ms, so the curve is thinned
_ID, _PARENT = "salad.id", "mlflow.parentRunId"
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default MLflow retries a dead server for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}


def tracking_uri(uri: str | None = None) -> str:
    return uri or os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}{Path.cwd() / 'mlflow.db'}"


def _guarded(method: Callable[["Tracker", Any], None]) -> Callable[["Tracker", Any], None]:
    """Whatever MLflow's trouble is, the run's files come first: note it, and stop trying."""

    @wraps(method)
    def guarded(self: "Tracker", result: Any) -> None:
        if not self.working:
            return
        try:
            with self._turn():
                method(self, result)
        except Exception as error:
            text = " ".join(str(error).split())[:200] or repr(error)
            self.problem = "the server does not answer" if "API request to http" in text else text

    return guarded


class Tracker:
    def __init__(
        self, uri: str | None = None, experiment: str | None = None, enabled: bool = True
    ) -> None:
        self.uri = tracking_uri(uri and str(uri))
        self.experiment = str(experiment or "salad")
        self.enabled = enabled
        self.problem = ""  #: why logging stopped
        local = self.uri.startswith(_SQLITE)
        self._file = Path(self.uri.removeprefix(_SQLITE)).resolve() if local else None
        self._parent = ""
        self._children: dict[str, list[Any]] = {}

    @property
    def working(self) -> bool:
        return self.enabled and not self.problem

    @_guarded
    def log(self, result: Result) -> None:
        """Log one run, unless it is there already."""
        self._sync(result, self._find(_ID, result.id), None)

    @_guarded
    def open_parent(self, parent: Result) -> None:
        """Start or continue the run of a study. :meth:`log_child` then adds its cells."""
        found = self._find(_ID, parent.id)
        self._parent = found[0].info.run_id if found else self._create(parent, None)
        self._client.update_run(self._parent, "RUNNING")
        for run in self._find(_PARENT, self._parent):
            self._children.setdefault(run.data.tags.get(_ID), []).append(run)

    @_guarded
    def log_child(self, result: Result) -> None:
        self._sync(result, self._children.pop(result.id, []), self._parent)

    @_guarded
    def close_parent(self, parent: Result | None) -> None:
        """Finish the study's run with its report; None marks it as stopped early."""
        if parent is None:
            self._client.set_terminated(self._parent, "KILLED")
            return
        for runs in self._children.values():  # failed attempts that a later one replaced
            for run in runs:
                self._client.delete_run(run.info.run_id)
        self._fill(self._parent, parent, curve=False)

    def newest_experiment(self) -> str | None:
        """The id of the experiment that has the latest run."""
        with self._turn():
            ids = [each.experiment_id for each in self._client.search_experiments()]
            runs = self._client.search_runs(ids, max_results=1, order_by=["start_time DESC"])
        return str(runs[0].info.experiment_id) if runs else None

    def warn(self, folder: Path) -> None:
        """If logging failed, say so and how to make up for it."""
        if self.problem:
            print(
                f"warning: could not log to MLflow ({self.problem}). The results are safe in "
                f"{folder}; log them later with: salad upload {folder}",
                file=sys.stderr,
            )

    def _turn(self) -> AbstractContextManager[Any]:
        """SQLite takes one writer, so parallel runs queue, each after its slow import."""
        for name, value in QUIET_MLFLOW.items():
            os.environ.setdefault(name, value)
        import mlflow  # noqa: F401

        for name in ("mlflow", "alembic", "urllib3"):
            logging.getLogger(name).setLevel(logging.ERROR)
        return FileLock(f"{self._file}.lock") if self._file else nullcontext()

    @cached_property
    def _client(self) -> Any:
        from mlflow import MlflowClient

        if self._file and not self._file.exists():
            # Built aside and moved into place, so that a kill cannot leave half a schema.
            draft = self._file.with_name(f"{self._file.name}.{os.getpid()}.partial")
            MlflowClient(f"{_SQLITE}{draft}").search_experiments(max_results=1)
            draft.replace(self._file)
        return MlflowClient(self.uri)

    @cached_property
    def _experiment_id(self) -> str:
        from mlflow.exceptions import MlflowException

        if not self._client.get_experiment_by_name(self.experiment):
            artifacts = (self._file.parent / "mlruns").as_uri() if self._file else None
            kind = {"mlflow.experimentKind": "custom_model_development"}  # opens on the run table
            try:
                self._client.create_experiment(self.experiment, artifacts, kind)
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
        experiment = self._client.get_experiment_by_name(self.experiment)
        if experiment.lifecycle_stage != "active":
            raise SaladError(
                f"the experiment {self.experiment} is deleted; set tracking.experiment"
            )
        return str(experiment.experiment_id)

    def _find(self, tag: str, value: str) -> list[Any]:
        condition, runs, token = f"tags.`{tag}` = '{value}'", [], None
        while True:
            page = self._client.search_runs([self._experiment_id], condition, page_token=token)
            runs += page
            if not (token := page.token):
                return runs

    def _sync(self, result: Result, existing: list[Any], parent: str | None) -> None:
        if any(run.info.status != "RUNNING" for run in existing):
            return
        for run in existing:  # an upload that was cut short
            self._client.delete_run(run.info.run_id)
        self._fill(self._create(result, parent), result, curve=parent is None)

    def _create(self, result: Result, parent: str | None) -> str:
        tags = {**result.tags, _ID: result.id, **({_PARENT: parent} if parent else {})}
        started = int(result.started * 1000)
        run = self._client.create_run(self._experiment_id, started, tags, result.name)
        return str(run.info.run_id)

    def _fill(self, run: str, result: Result, curve: bool) -> None:
        from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag

        now = int(time.time() * 1000)
        values = [(k, v, 0) for k, v in result.metrics.items() if math.isfinite(v)]
        if curve and "points.parquet" in result.stored:
            values += _latency_curve(result.folder / "points.parquet")
        params = _flatten(result.config) | result.labels
        tags = {"status": result.status} | ({"reason": result.reason} if result.reason else {})
        self._client.log_batch(
            run,
            [Metric(key, float(value), now, step) for key, value, step in values],
            [Param(key, str(value)[:6000]) for key, value in params.items()],
            [RunTag(key, value[:5000]) for key, value in tags.items()],
        )
        if checksum := result.tags.get("data_checksum"):
            source = json.dumps(result.config.get("dataset", {}))
            data = Dataset(str(result.labels.get("dataset")), checksum[:16], "code", source)
            self._client.log_inputs(run, [DatasetInput(data)])
        for name in result.stored:
            self._client.log_artifact(run, result.folder / name, name.rpartition("/")[0] or None)
        status = "FINISHED" if result.ok else "FAILED"
        self._client.set_terminated(run, status, int(result.ended * 1000))


def _latency_curve(file: Path) -> list[tuple[str, float, int]]:
    """The mean and the maximum of each stretch, at the stretch's first row."""
    latency = pd.read_parquet(file, columns=["latency_us"])["latency_us"].to_numpy()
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
