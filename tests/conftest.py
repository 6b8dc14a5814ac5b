import os
import pickle
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from tests.support import SHARED, public_copy, public_mirrors

MIRRORS = public_mirrors()  # before the tests hide the user's own

os.environ["SALAD_OFFLINE"] = "1"
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # one worker unless a test asks for more: each takes seconds
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"
for name in ("TRACKING_URI", "EXPERIMENT_NAME", "EXPERIMENT_ID"):
    os.environ.pop(f"MLFLOW_{name}", None)
os.environ.pop("SALAD_DATA_DIR", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Two processes that start on SALAD+ at once would each spend a minute compiling it."""
    items.sort(key=lambda item: item.path.name == "test_notebook.py")


@pytest.fixture(scope="session")
def shared():
    """The folder of other programs' results and sample inputs. For data, see ``public``."""
    if not SHARED.is_dir():
        pytest.skip("needs the mirrored data and expected results in ../shared")
    return SHARED


@pytest.fixture
def public(tmp_path_factory, monkeypatch):
    """``public("nab", ...)`` shows the product those folders of data, and returns the first.

    They may be in SALAD_DATA_DIR, ../shared/data or the user's cache. If not, the test is skipped.
    """
    mirror = tmp_path_factory.mktemp("public")

    def show(*folders):
        for folder in folders:
            if not (copy := public_copy(folder, MIRRORS)):
                pytest.skip(f"needs all of the public data {folder} in SALAD_DATA_DIR or the cache")
            if not (mirror / folder).exists():
                (mirror / folder).symlink_to(copy, target_is_directory=True)
        monkeypatch.setenv("SALAD_DATA_DIR", str(mirror))
        return (mirror / folders[0]).resolve()

    return show


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where ../shared exists, as in CI, a check on public data must run."""
    report = yield
    on_data = {"public", "shared"} & set(getattr(item, "fixturenames", ()))
    if report.skipped and on_data and SHARED.is_dir() and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"{SHARED} exists, so this test must not skip. {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SALAD_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture
def no_workers(monkeypatch):
    """Jobs run in this process, pickled as for a worker. Launchers have tests of their own."""
    from salad.launchers.job import perform
    from salad.launchers.local import LocalLauncher

    def sent(thing):
        return pickle.loads(pickle.dumps(thing))

    def in_process(self, jobs, again):
        return ((index, sent(perform(sent(job)))) for index, job in enumerate(jobs))

    monkeypatch.setattr(LocalLauncher, "_attempt", in_process)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Call the command line in this process, in an empty folder: returns code, out and err."""
    from salad.cli import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        try:
            main([str(argument) for argument in arguments])
            code = 0
        except SystemExit as stop:
            code = stop.code
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return call
