"""Logs results, and catches up after the store was away."""

import getpass
import os
import shlex
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from salad.core.errors import SaladError
from salad.run_folder.result import Result
from salad.tracking.entry import fill, keyed
from salad.tracking.sqlite import ID_TAG
from salad.tracking.store import Store, cause, may_pass, repeated, sqlite_file, without_password
from salad.tracking.view import MAIN_TAG, save_view

_PARENT, _USER = "mlflow.parentRunId", "mlflow.user"
_NAME_VARIABLE, _ID_VARIABLE = "MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID"
_FIRST_PAUSE, _LONGEST_PAUSE = 15.0, 600.0  # seconds without a try, after a failure


class _Deleted(SaladError):
    """The store works, but takes no runs under this experiment's name."""


def unless_named(experiment: str | None) -> str | None:
    """A default name for the experiment, which gives way to MLflow's own variables."""
    return None if os.environ.get(_NAME_VARIABLE) or os.environ.get(_ID_VARIABLE) else experiment


def _user() -> str:
    """As MLflow's own ``start_run`` names them."""
    with suppress(KeyError, OSError, ImportError):  # a container's user may have no name
        return os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser()
    return "unknown"


class Tracker:
    """Whatever MLflow's trouble is, the work goes on: no method raises it.

    What could not be logged waits, and is tried again after a pause that doubles, and at the end.

    ``uri`` is the store: by default MLFLOW_TRACKING_URI, or else mlflow.db in the current folder.
    ``experiment`` is the name to log under: by default the one that MLFLOW_EXPERIMENT_NAME or
    MLFLOW_EXPERIMENT_ID gives, or else "salad". Unless ``enabled``, nothing is logged.
    """

    def __init__(
        self, uri: str | None = None, experiment: str | None = None, enabled: bool = True
    ) -> None:
        self.experiment = str(experiment or os.environ.get(_NAME_VARIABLE) or "salad")
        named = experiment or os.environ.get(_NAME_VARIABLE)
        self._given_id = None if named else os.environ.get(_ID_VARIABLE)
        self.enabled = enabled
        self.problem = ""  #: why some results are not logged
        self._given_uri = uri
        self._error: Exception | None = None
        self._waiting: deque[Callable[[Any], None]] = deque()
        self._pause, self._resume, self._untried = _FIRST_PAUSE, 0.0, False
        self._experiment: Any = None
        self._shown = False
        self._study: Result | None = None
        self._parent = ""
        self._reopened = False  # the study's run had finished before, and stays so
        self._children: dict[str, list[Any]] = {}  # the study's earlier runs, by result
        self._begun: set[str] = set()
        self._metrics: dict[str, float] = {}

    @cached_property
    def _store(self) -> Store:
        return Store(self._given_uri)

    @property
    def uri(self) -> str:
        return self._store.uri

    @property
    def working(self) -> bool:
        return self.enabled and not self.problem

    def connect(self) -> None:
        """Load MLflow and open the store ahead of time. Any trouble shows when logging."""
        with suppress(Exception), self._store.turn():
            pass

    def log(self, result: Result) -> None:
        """Log one run, unless it is there already."""
        self._submit(partial(self._log, result))

    def open_parent(self, parent: Result) -> None:
        """Start or continue the run of a study. :meth:`log_child` then adds its cells."""
        self._study, self._parent = parent, ""
        self._submit(self._open)

    def log_child(self, result: Result) -> None:
        self._metrics |= result.metrics
        self._submit(partial(self._log_child, result))

    def close_parent(self, parent: Result | None) -> None:
        """Finish the study's run with its report; None marks it as stopped early."""
        if parent is not None:
            self._submit(partial(self._close, parent))
            self.flush()
        elif self._parent:
            with suppress(Exception), self._store.turn() as client:
                self._mark_stopped(client)

    def flush(self) -> bool:
        """Try what is waiting without regard to the pause. True if all is logged."""
        if self._untried or time.monotonic() >= self._resume:
            self._work(patience=2)
        return self.working

    def warn(self, folder: Path) -> None:
        """If logging failed, say so and how to make up for it."""
        if self.flush() or not self.enabled:
            return
        when, options = self._remedy()
        command = shlex.join(["salad", "upload", str(folder), *options])
        print(
            f"warning: could not log to MLflow ({self.problem}). The results are safe in {folder}; "
            f"log them {when} with: {command}",
            file=sys.stderr,
        )

    def _remedy(self) -> tuple[str, list[str]]:
        """Words and options for an upload. Only a store that was away is worth another try."""
        uri = str(self._given_uri or os.environ.get("MLFLOW_TRACKING_URI"))
        with suppress(Exception):  # a URI that cannot be read is the problem itself
            uri = self.uri
        # Where the variable names the store, its password stays out of logs.
        secret = without_password(uri) != uri and not self._given_uri
        store = [] if secret else [f"uri={without_password(uri)}"]
        if isinstance(self._error, _Deleted):
            return "under another name", [*store, f"experiment={self.experiment}-2"]
        if self._error and may_pass(self._error):
            return "later", store + ([] if self._given_id else [f"experiment={self.experiment}"])
        other = "another.db" if sqlite_file(uri) == Path("mlflow.db").resolve() else "mlflow.db"
        return "to another store", [f"uri=sqlite:///{other}", f"experiment={self.experiment}"]

    def _submit(self, task: Callable[[Any], None]) -> None:
        if self.enabled:
            self._waiting.append(task)
            self._untried = True
            if time.monotonic() >= self._resume:
                self._work(patience=1)

    def _work(self, patience: int) -> None:
        """Try each waiting task once, until ``patience`` of them fail in a row.

        One that fails goes to the back, so a result that the store refuses holds up no other.
        """
        failures, self._untried = 0, False
        for _ in range(len(self._waiting)):
            task = self._waiting.popleft()
            try:
                with self._store.turn() as client:
                    task(client)
                failures, self._pause = 0, _FIRST_PAUSE
            except Exception as error:
                self._waiting.append(task)
                self.problem, self._error, failures = cause(error), error, failures + 1
                self._resume = time.monotonic() + self._pause
                self._pause = min(2 * self._pause, _LONGEST_PAUSE)
                if failures == patience:
                    self._untried = patience == 1 and len(self._waiting) > 1
                    return
        if not self._waiting:
            self.problem, self._resume = "", 0.0

    def _log(self, result: Result, client: Any) -> None:
        self._sync(client, result, self._find(client, ID_TAG, result.id), "")
        self._show(client)

    def _open(self, client: Any) -> None:
        if self._parent:
            return
        assert self._study is not None
        found = self._find(client, ID_TAG, self._study.id)
        run = found[0].info.run_id if found else self._create(client, self._study, "")
        self._reopened = bool(found) and found[0].info.status == "FINISHED"
        if not self._reopened:
            client.update_run(run, "RUNNING")
        for child in self._find(client, _PARENT, run):
            self._children.setdefault(child.data.tags.get(ID_TAG), []).append(child)
        self._parent = run

    def _log_child(self, result: Result, client: Any) -> None:
        self._open(client)
        existing = self._children.pop(result.id, [])
        if result.id in self._begun:  # an earlier try may have left part of it
            existing = self._runs_of(client, result, self._parent)
        self._begun.add(result.id)
        self._sync(client, result, existing, self._parent)

    def _close(self, parent: Result, client: Any) -> None:
        self._open(client)
        while self._children and not self._waiting:
            for run in self._children.popitem()[1]:
                if run.info.status == "RUNNING" and ID_TAG in run.data.tags:  # an upload cut short
                    client.delete_run(run.info.run_id)
        try:
            fill(client, self._experiment_id(client), self._parent, parent, curve=False)
        except Exception:
            with suppress(Exception):
                self._mark_stopped(client)
            raise
        self._show(client)

    def _mark_stopped(self, client: Any) -> None:
        if not self._reopened:
            client.set_terminated(self._parent, "KILLED")

    def _show(self, client: Any) -> None:
        if not self._shown:
            main = self._study.tags.get(MAIN_TAG, "") if self._study else ""
            save_view(client, self._experiment, list(keyed(self._metrics)), main)
            self._shown = True

    def _experiment_id(self, client: Any) -> str:
        from mlflow.exceptions import MlflowException

        if self._given_id:
            self.experiment, self._given_id = client.get_experiment(self._given_id).name, None
        if self._experiment is None and not client.get_experiment_by_name(self.experiment):
            kind = {"mlflow.experimentKind": "custom_model_development"}  # opens on the run table
            place = self._store.artifacts
            try:
                repeated(partial(client.create_experiment, self.experiment, place, kind))
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
        self._experiment = self._experiment or client.get_experiment_by_name(self.experiment)
        if self._experiment.lifecycle_stage != "active":
            raise _Deleted(f"the experiment {self.experiment} is deleted; set tracking.experiment")
        return str(self._experiment.experiment_id)

    def _find(self, client: Any, tag: str, value: str) -> list[Any]:
        condition, runs, token = f"tags.`{tag}` = '{value}'", [], None
        while True:
            page = client.search_runs([self._experiment_id(client)], condition, page_token=token)
            runs += page
            if not (token := page.token):
                return runs

    def _runs_of(self, client: Any, result: Result, parent: str) -> list[Any]:
        found = self._find(client, ID_TAG, result.id)
        return [run for run in found if run.data.tags.get(_PARENT, "") == parent]

    def _sync(self, client: Any, result: Result, existing: list[Any], parent: str) -> None:
        if any(run.info.status != "RUNNING" for run in existing):
            return
        for run in existing:  # an upload that was cut short
            client.delete_run(run.info.run_id)
        run = self._create(client, result, parent)
        fill(client, self._experiment_id(client), run, result, curve=not parent)

    def _create(self, client: Any, result: Result, parent: str) -> str:
        tags = {key: str(value)[:5000] for key, value in keyed(result.tags).items()}
        tags |= {ID_TAG: result.id, _USER: _user()} | ({_PARENT: parent} if parent else {})
        started = int(result.started * 1000)
        run = repeated(
            lambda: client.create_run(
                self._experiment_id(client), started, tags, result.name[:250]
            ),
            lambda: next(iter(self._runs_of(client, result, parent)), None),
        )
        return str(run.info.run_id)
