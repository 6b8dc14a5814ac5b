"""usage: salad ui [port=5000] [uri=STORE]

Browse the results in MLflow, on this machine only. The store is MLFLOW_TRACKING_URI, or else
mlflow.db in the current folder. Ctrl-C stops it.
"""

import os
import socket
import sys
from pathlib import Path

from salad.core.errors import SaladError, whole
from salad.runner.commands.arguments import parse
from salad.runner.tracking import QUIET_MLFLOW, tracking_uri

_HOST = "127.0.0.1"


def server_command(uri: str, port: int) -> list[str]:
    options = ["--backend-store-uri", uri, "--host", _HOST, "--port", str(port), "--workers", "1"]
    return [sys.executable, "-m", "mlflow", "server", *options]


#: No telemetry, and none of the background workers that only MLflow's LLM features use.
SERVER_ENVIRONMENT = QUIET_MLFLOW | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}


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
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_HOST, port))
        except OSError:
            raise SaladError(f"port {port} is taken; try: salad ui port={port + 1}") from None
    print(f"MLflow starts at http://{_HOST}:{port} in a few seconds. Ctrl-C stops it.", flush=True)
    os.execve(sys.executable, server_command(uri, port), os.environ | SERVER_ENVIRONMENT)
