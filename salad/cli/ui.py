"""usage: salad ui [port=5000] [uri=STORE] [experiment=NAME]

Browse the results in MLflow, on this machine only. The store is MLFLOW_TRACKING_URI, or else
mlflow.db in the current folder. It opens on the experiment used last. Ctrl-C stops it.
"""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from salad.cli.arguments import parse
from salad.core.errors import SaladError, choice, whole
from salad.tracking.sqlite import ID_TAG
from salad.tracking.store import QUIET_MLFLOW, Store, cause, without_password
from salad.tracking.view import MAIN_TAG, save_view, table_page

_HOST = "127.0.0.1"
_OURS = f"tags.`{ID_TAG}` != ''"
_STUDIES = f"{_OURS} and tags.{MAIN_TAG} != ''"
# Its input closes when this command ends, be that by a closed terminal or by kill -9.
_WATCHER = """
import contextlib, os, signal, sys
sys.stdin.read()
with contextlib.suppress(ProcessLookupError):
    (os.killpg if os.name == "posix" else os.kill)(int(sys.argv[1]), signal.SIGTERM)
"""

#: No telemetry, and none of the background workers that only MLflow's LLM features use.
SERVER_ENVIRONMENT = QUIET_MLFLOW | {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "PYTHONWARNINGS": "ignore",
}


def server_command(uri: str, port: int) -> list[str]:
    options = ["--backend-store-uri", uri, "--host", _HOST, "--port", str(port), "--workers", "1"]
    return [sys.executable, "-m", "mlflow", "server", *options, "--uvicorn-opts=--log-level error"]


def main(argv: list[str]) -> None:
    stray, options = parse(argv, __doc__, port=5000, uri=None, experiment=None)
    if stray:
        raise SaladError(f"{stray[0]!r} is not of the form key=value; see salad ui --help")
    store, port = Store(options["uri"]), whole("port", options["port"], 1, 65535)
    if store.uri.startswith("http"):
        server = without_password(store.uri)
        print(f"Runs go to the server at {server}; open that, and pick SALAD under Views.")
        return
    if store.file and not store.file.exists():
        raise SaladError(
            f"there are no results at {store.file} yet; run something first, such as `salad`"
        )
    if answers(port):
        raise SaladError(f"port {port} is taken; try: salad ui port={port + 1}")
    experiment = _prepare(store, options["experiment"])
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with (
        tempfile.NamedTemporaryFile(prefix="salad-ui-", suffix=".log") as log,
        _serving(server_command(store.uri, port), log) as process,
    ):
        while process.poll() is None and not answers(port):
            time.sleep(0.2)
        if process.poll() is None:
            _announce(f"http://{_HOST}:{port}/#/", experiment)
            print(f"Ctrl-C stops the server. Its messages go to {log.name}.", flush=True)
        if code := process.wait():
            log.seek(0)
            said = log.read().decode(errors="replace").strip().splitlines()
            raise SaladError(f"MLflow stopped with the code {code}: {(said or ['no message'])[-1]}")


def answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _prepare(store: Store, name: str | None) -> str | None:
    """The id of the experiment to open, if it holds runs of SALAD's. Only those get the view."""
    try:
        with store.turn() as client:
            experiments = {each.name: each for each in client.search_experiments()}
            if name is not None:
                chosen = experiments[choice("experiment", str(name), experiments)].experiment_id
            else:
                ids = [each.experiment_id for each in experiments.values()]
                runs = client.search_runs(ids, _OURS, max_results=1, order_by=["end_time DESC"])
                chosen = runs[0].info.experiment_id if runs else None
            viewed = set()
            for each in experiments.values():
                ours = client.search_runs([each.experiment_id], _OURS, max_results=1)
                if ours:
                    study = client.search_runs([each.experiment_id], _STUDIES, max_results=1)
                    main = study[0].data.tags[MAIN_TAG] if study else ""
                    save_view(client, each, list(ours[0].data.metrics), main)
                    viewed.add(each.experiment_id)
    except SaladError:
        raise
    except Exception as error:
        raise SaladError(f"cannot open {without_password(store.uri)}: {cause(error)}") from None
    return str(chosen) if chosen in viewed else None


@contextmanager
def _serving(command: list[str], log: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    """The server and the processes that it starts form a group, which never outlives this one."""
    # Its messages stay out of the terminal: MLflow logs a traceback for each file that it shows, as
    # it first tries a cloud's way to it.
    with subprocess.Popen(
        command, env=os.environ | SERVER_ENVIRONMENT, stdout=log, stderr=log, start_new_session=True
    ) as server:
        watcher = [sys.executable, "-I", "-c", _WATCHER, str(server.pid)]
        with subprocess.Popen(watcher, stdin=subprocess.PIPE, start_new_session=True):
            yield server


def _announce(address: str, experiment: str | None) -> None:
    """MLflow's own first page is about LLMs, and its own table shows no metric."""
    page = table_page(experiment) if experiment else "experiments?workflowType=machine_learning"
    print(f"\nThe results are at {address}{page}")
    if experiment:
        print(f"and as charts at   {address}{table_page(experiment, charts=True)}")
    sys.stdout.flush()
    desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if desktop and sys.stdout.isatty():
        webbrowser.open(address + page)
