"""Run jobs on a Ray cluster. Data, the user's modules and results travel through Ray itself."""

import logging
import os
import pickle
import re
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from typing import Any

import salad
from salad.core import optional
from salad.core.errors import SaladError
from salad.launchers import fingerprint
from salad.launchers.job import Job, perform
from salad.launchers.launcher import Arrivals, Launcher, Lost
from salad.run_folder.result import REFUSED, Result

_QUEUED_PER_CORE = 2  # keeps cores busy without copying every series into the object store
#: The oldest and the newest release in whose source the patch below was checked.
_PATCHABLE = (2, 40), (2, 61)


@contextmanager
def private_cluster() -> Iterator[None]:
    """Ray nodes started within listen on loopback only, and contact nobody.

    Ray's API server asks cloud metadata addresses where it runs, even with usage statistics off.
    Jobs do not need that server, and Ray has no option to leave it out. So the private method that
    starts it is replaced, which another release might bypass without a sign.
    """
    os.environ.update(RAY_USAGE_STATS_ENABLED="0", RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0")
    import ray
    from ray._private import node, ray_constants

    release = tuple(map(int, re.findall(r"\d+", ray.__version__)[:2]))
    intact = hasattr(ray_constants, "ENABLE_RAY_CLUSTER") and hasattr(node.Node, "start_api_server")
    if not (intact and _PATCHABLE[0] <= release <= _PATCHABLE[1]):
        known = " to ".join(f"{major}.{minor}" for major, minor in _PATCHABLE)
        raise SaladError(
            f"SALAD can keep a cluster of Ray {known} to this machine, but not one of Ray "
            f"{ray.__version__}; install one of those, or start a cluster yourself and give "
            "launcher.address=HOST:PORT, or use launcher=local"
        )
    before = ray_constants.ENABLE_RAY_CLUSTER, node.Node.start_api_server
    ray_constants.ENABLE_RAY_CLUSTER = False  # Ray has read its variable already, on import
    node.Node.start_api_server = _start_nothing
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER, node.Node.start_api_server = before


def _start_nothing(*_: object, **__: object) -> None:
    pass


class RayLauncher(Launcher):
    """Each job is a task of one core.

    Args:
        address: HOST:PORT of the head. None is RAY_ADDRESS, or else a new cluster on this machine.
    """

    def __init__(self, address: str | None = None) -> None:
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        optional.require("ray", "launcher=ray")
        self.address = address or os.environ.get("RAY_ADDRESS")
        self._connected = False

    def _release(self) -> None:
        import ray

        if self._connected:
            self._connected = False
            ray.shutdown()

    def _attempt(self, jobs: list[Job], again: bool) -> Arrivals:
        import ray

        if not self._connected:
            self._connect()
            self._connected = True
        remote = ray.remote(num_cpus=1, max_retries=0, scheduling_strategy="SPREAD")(_work)
        waiting = list(enumerate(jobs))[::-1]
        running: dict[Any, int] = {}
        try:
            while waiting or running:
                room = _QUEUED_PER_CORE * max(ray.cluster_resources().get("CPU", 1), 1)
                while waiting and len(running) < room:
                    index, job = waiting.pop()
                    running[remote.remote(pickle.dumps(job), *_luggage(job))] = index
                (done,), _ = ray.wait(list(running))
                index = running.pop(done)
                try:
                    result: Result | Lost = ray.get(done)
                except ray.exceptions.RayTaskError as error:
                    result = jobs[index].result(REFUSED, f"the worker cannot run it: {error.cause}")
                except ray.exceptions.RayError as error:
                    result = Lost(" ".join(str(error).split())[:200], str(error))
                yield index, result
        finally:
            if running:
                self._release()

    def _connect(self) -> None:
        import ray

        quiet = {"logging_level": logging.ERROR, "log_to_driver": False}
        if not self.address or self.address == "local":  # Ray's own word for a new cluster
            with private_cluster():
                ray.init("local", include_dashboard=False, **quiet)
            return
        _require_listening(self.address)
        try:
            ray.init(self.address, **quiet)
        except (ConnectionError, ValueError, RuntimeError) as error:
            raise SaladError(f"cannot join the Ray cluster at {self.address}: {error}") from None


def _require_listening(address: str) -> None:
    """Ray retries a wrong address for many minutes."""
    host, _, port = address.removeprefix("ray://").rpartition(":")
    try:
        if port.isdigit():
            socket.create_connection((host, int(port)), timeout=10).close()
    except (OSError, OverflowError) as error:
        raise SaladError(f"no Ray cluster answers at {address}: {error}") from None


def _luggage(job: Job) -> tuple[dict[str, bytes], dict[str, bytes], str]:
    """The user's modules by relative path, the files that the arguments name, and our release."""
    modules = {
        name.replace(".", "/") + ("/__init__.py" if file.stem == "__init__" else ".py"): file
        for name, file in fingerprint.source_files(job).items()
        if name.partition(".")[0] not in fingerprint.OUR_PACKAGES and fingerprint.is_own(file)
    }
    files = {name: Path(name).expanduser().read_bytes() for name in fingerprint.named_files(job)}
    return {name: file.read_bytes() for name, file in modules.items()}, files, salad.__version__


def _work(job: bytes, modules: dict[str, bytes], files: dict[str, bytes], release: str) -> Result:
    if release != salad.__version__:
        raise SaladError(f"it has SALAD {salad.__version__}, and the study has {release}")
    _unpack(_module_folder().name, modules)
    with tempfile.TemporaryDirectory(prefix="salad-") as scratch:
        names = {name: f"{index}/{Path(name).name}" for index, name in enumerate(files)}
        _unpack(scratch, {names[name]: content for name, content in files.items()})
        work: Job = pickle.loads(job)  # only now can the user's modules be imported
        work.arguments = _renamed(work.arguments, {k: f"{scratch}/{v}" for k, v in names.items()})
        return perform(work)


@cache
def _module_folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="salad-")
    sys.path.insert(0, folder.name)
    return folder


def _unpack(folder: str, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        if not (file := Path(folder, name)).exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    invalidate_caches()


def _renamed(value: Any, names: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_renamed(item, names) for item in value)
    if isinstance(value, str | Path) and str(value) in names:
        return type(value)(names[str(value)])
    return value
