"""usage: salad ui [port=5000] [uri=STORE]

Browse the results in MLflow, on this machine only. The store is MLFLOW_TRACKING_URI, or else
mlflow.db in the current folder. Ctrl-C stops it.
"""

import os
import signal
import socket
import subprocess
import sys
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

from salad.core.errors import SaladError, whole
from salad.runner.commands.arguments import parse
from salad.runner.tracking import QUIET_MLFLOW, Tracker, tracking_uri

_HOST = "127.0.0.1"


def server_command(uri: str, port: int) -> list[str]:
    options = ["--backend-store-uri", uri, "--host", _HOST, "--port", str(port), "--workers", "1"]
    return [sys.executable, "-m", "mlflow", "server", *options, "--uvicorn-opts=--log-level error"]


#: No telemetry, and none of the background workers that only MLflow's LLM features use.
SERVER_ENVIRONMENT = QUIET_MLFLOW | {
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "PYTHONWARNINGS": "ignore",
}


def main(argv: list[str]) -> None:
    stray, options = parse(argv, __doc__, port=5000, uri=None)
    if stray:
        raise SaladError(f"{stray[0]!r} is not of the form key=value; see salad ui --help")
    uri, port = tracking_uri(options["uri"]), whole("port", options["port"], 1, 65535)
    if uri.startswith("http"):
        print(f"Runs go to the server at {uri}; open that in a browser.")
        return
    if uri.startswith("sqlite:///") and not Path(uri.removeprefix("sqlite:///")).exists():
        raise SaladError(f"there are no results at {uri} yet; run something first, such as `salad`")
    if answers(port):
        raise SaladError(f"port {port} is taken; try: salad ui port={port + 1}")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    environment = os.environ | SERVER_ENVIRONMENT
    with subprocess.Popen(
        server_command(uri, port), env=environment, start_new_session=True
    ) as server:
        try:
            _announce(f"http://{_HOST}:{port}/#/{_newest_page(uri)}", port, server)
            if server.wait():
                raise SaladError("MLflow stopped; its messages are above")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)  # MLflow starts processes of its own


def answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _newest_page(uri: str) -> str:
    """The run table of the experiment used last. MLflow's own first page is about LLMs."""
    newest = Tracker(uri).newest_experiment()
    return f"experiments{f'/{newest}/runs' if newest else ''}?workflowType=machine_learning"


def _announce(url: str, port: int, server: "subprocess.Popen[bytes]") -> None:
    while not answers(port):
        if server.poll() is not None:
            return
        time.sleep(0.2)
    print(f"\nThe results are at {url}\nCtrl-C stops the server.", flush=True)
    desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if desktop and sys.stdout.isatty():
        webbrowser.open(url)
