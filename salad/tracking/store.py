"""Where an MLflow store is, and a client for it."""

import logging
import os
import re
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from filelock import FileLock

from salad.tracking import sqlite

QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # A request is repeated at once, and after 2 and 4 seconds. MLflow's default takes minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_BACKOFF_JITTER": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}
_LONGEST_BODY = 300  # characters of a server's answer, which may be a whole web page
_PASSING = re.compile(
    r"does not answer|answers (408|429|5\d\d)|TEMPORARILY_UNAVAILABLE|database is locked"
    r"|could not connect|can't connect|connection (refused|reset|timed out)",
    re.IGNORECASE,
)


def tracking_uri(uri: str | None = None) -> str:
    """The store to use. An SQLite file is named in full, so the URI holds in any folder."""
    uri = str(uri or os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db")
    file = sqlite_file(uri)
    return uri if file is None else sqlite.uri_of(file, like=uri)


def sqlite_file(uri: str) -> Path | None:
    """The database that a URI names, or None if it names another kind of store."""
    if not (found := re.match(r"sqlite(?:\+\w+)?:///(?:file:(?=.*uri=true))?([^?]+)", uri)):
        return None
    if found[1] == ":memory:":
        return None
    written, decoded = Path(found[1]), Path(unquote(found[1]))
    # A folder's own name may hold %20, as when a shell fills in $PWD.
    literal = written.exists() or (written.parent != decoded.parent and written.parent.exists())
    return (written if literal and not decoded.exists() else decoded).resolve()


class Store:
    """``uri`` is as for :func:`tracking_uri`."""

    def __init__(self, uri: str | None = None) -> None:
        self.uri = tracking_uri(uri)
        self.file = sqlite_file(self.uri)

    @property
    def artifacts(self) -> str | None:
        """Where a new experiment's files go: beside the database, or where the server says."""
        return sqlite.artifact_root(self.file).as_uri() if self.file else None

    @contextmanager
    def turn(self) -> Iterator[Any]:
        """Gives the client. SQLite takes one writer, so parallel runs queue, after the import."""
        for name, value in QUIET_MLFLOW.items():
            os.environ.setdefault(name, value)
        import mlflow  # noqa: F401

        for name in ("mlflow", "alembic", "urllib3"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        with FileLock(f"{self.file}.lock") if self.file else nullcontext():
            yield self._client

    @cached_property
    def _client(self) -> Any:
        from mlflow import MlflowClient

        if self.file:
            sqlite.prepare(self.file)
        return MlflowClient(self.uri)


def repeated(write: Callable[[], Any], landed: Callable[[], Any] = lambda: None) -> Any:
    """Repeat a write that a busy server refused, which MLflow does only for those that are safe.

    A refused write may have been made all the same: ``landed`` gives its result, if so.
    """
    retries = int(os.environ["MLFLOW_HTTP_REQUEST_MAX_RETRIES"])
    for attempt in range(retries):
        try:
            return write()
        except Exception as error:
            if not re.search(r"error code 50[234]|TEMPORARILY_UNAVAILABLE", str(error)):
                raise
        time.sleep(float(os.environ["MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR"]) * 2**attempt)
        if result := landed():
            return result
    return write()


def without_password(text: str) -> str:
    """
    >>> without_password("postgresql://ann:secret@host/db")
    'postgresql://ann:***@host/db'
    """
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def cause(error: BaseException) -> str:
    """One line on what went wrong. MLflow wraps a request's failure in three other errors."""
    text = str(error)
    if status := re.search(r"too many (\d+) error responses|failed with error code (\d+)", text):
        body = text.partition("Response body:")[2].strip(" '")
        body = textwrap.shorten(body, _LONGEST_BODY, placeholder=" ...")
        text = f"the server answers {status[1] or status[2]}" + (f": {body}" if body else "")
    elif text.startswith("API request to http"):
        while inner := error.__cause__ or error.__context__:
            error = inner
        text = f"the server does not answer: {error}"
    text = re.split(r"\[SQL: |\(Background on this error", text)[0]
    return without_password(" ".join(text.split())) or repr(error)


def may_pass(error: BaseException) -> bool:
    """Whether the store is only away or busy, so that the same request may succeed later."""
    return _PASSING.search(cause(error)) is not None
