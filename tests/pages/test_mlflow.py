import json
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import urllib.request
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest

from salad.cli import ui
from salad.run_folder.result import Result
from salad.tracking import Tracker
from salad.tracking.store import Store
from tests.support import ROOT, SALAD, free_port, mlflow_runs, wait_for, write

STORED = ROOT / "tests/stored/0.1.0/run"
FORTY = """
    import gc, multiprocessing
    from salad import cli

    cli.main(["detector=random", "figures=false", "tracking.uri=sqlite:///warm/mlflow.db",
              "output_dir=warm"])
    gc.disable()
    fork = multiprocessing.get_context("fork")  # forty fresh interpreters would only test imports
    arguments = [["detector=random", "figures=false", f"seed={seed}"] for seed in range(40)]
    processes = [fork.Process(target=cli.main, args=(each,)) for each in arguments]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
        assert process.exitcode == 0
"""


def test_forty_parallel_runs_into_a_new_store_lose_none(tmp_path):
    script = write(tmp_path / "forty.py", FORTY)
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "warning:" not in done.stderr, done.stderr
    _, runs = mlflow_runs(tmp_path)
    assert sorted(int(run.data.params["seed"]) for run in runs) == list(range(40))
    assert {run.info.status for run in runs} == {"FINISHED"}
    assert len(list(tmp_path.glob("outputs/*/*/metrics.json"))) == 40


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR", "0")


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    """A new database to copy, as making one takes seconds."""
    file = tmp_path_factory.mktemp("empty") / "new folder" / "mlflow.db"
    with Store(f"sqlite:///{file}").turn():
        return file


def released_store(folder, empty):
    """A store as 0.1.0 wrote it: absolute paths, and no view. Returns its run's id."""
    from mlflow import MlflowClient

    folder.mkdir()
    client = MlflowClient(f"sqlite:///{shutil.copy(empty, folder)}")
    experiment = client.create_experiment("salad", (folder / "mlruns").as_uri())
    run = client.create_run(experiment, tags={"salad.id": "old"}).info.run_id
    client.log_artifact(run, STORED / "alerts.csv")
    client.set_terminated(run)
    return run


def cell(name, **fields):
    labels = {"dataset": "demo", "detector": name}
    return Result(name, name, "ok", "", 1.0, 2.0, labels, {}, {}, **fields)


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_store_follows_its_folder(cli, tmp_path, monkeypatch, empty, move):
    old, new = tmp_path / "old", tmp_path / "a%20b ü"
    released_store(old, empty)
    move(old, new)
    before = sorted(old.rglob("*"))
    monkeypatch.chdir(new)
    done = cli("upload", STORED)
    assert done.code == 0 and "SALAD's own runs (1) and experiments (1)" in done.err
    assert sorted(old.rglob("*")) == before and old.exists() == (move is shutil.copytree)
    shutil.rmtree(old, ignore_errors=True)
    client, runs = mlflow_runs(Tracker().uri)
    assert len(runs) == 2 and not (tmp_path / "a b ü").exists()
    for run in runs:
        assert "alerts.csv" in {file.path for file in client.list_artifacts(run.info.run_id)}


def rows(file, query):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(query).fetchall()


def test_another_projects_experiments_and_runs_stay_as_they_are(cli, tmp_path, empty):
    from mlflow import MlflowClient

    file = shutil.copy(empty, tmp_path)
    client = MlflowClient(f"sqlite:///{file}")
    for name, folder in (("unused", "mlruns/1"), ("bare", "mlruns"), ("shared", "mlruns")):
        experiment = client.create_experiment(name, (tmp_path / "theirs" / folder).as_uri())
    run = client.create_run(experiment).info.run_id
    (tmp_path / "mlruns" / run / "artifacts").mkdir(parents=True)
    queries = (
        "SELECT name, artifact_location FROM experiments WHERE name != 'salad'",
        f"SELECT * FROM runs WHERE run_uuid = '{run}'",
        f"SELECT * FROM experiment_tags WHERE experiment_id < {experiment}",
    )
    before = [rows(file, query) for query in queries]
    for options in (["experiment=shared"], []):
        assert cli("upload", STORED, *options).err == ""
        shutil.rmtree(tmp_path / "theirs", ignore_errors=True)
    assert ui._prepare(Store(), "bare") is None
    assert [rows(file, query) for query in queries] == before


def test_a_study_that_starts_anew_leaves_the_finished_one_whole(
    cli, tmp_path, monkeypatch, empty, no_workers
):
    file = shutil.copy(empty, tmp_path)
    write(tmp_path / "experiments/s.yaml", "{datasets: [demo], detectors: [never]}")
    assert cli("experiment=s").code == 0
    first = rows(file, "SELECT * FROM runs")
    shutil.move("outputs", "away")
    assert cli("experiment=s").code == 0
    assert len(first) == 2 and set(first) < set(rows(file, "SELECT * FROM runs"))
    shutil.rmtree(*tmp_path.glob("outputs/studies/s/cells/*"))
    assert cli("experiment=s").code == 0  # one cell anew, under the same study

    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Tracker, "log_child", lambda *_: None)
    monkeypatch.setattr("salad.studies.report.Report.render", stop)
    assert cli("experiment=s").code == 130
    assert rows(file, "SELECT status, lifecycle_stage FROM runs") == [("FINISHED", "active")] * 5


def test_the_user_and_mlflows_own_variables_count(cli, tmp_path, monkeypatch, empty, no_workers):
    file = shutil.copy(empty, tmp_path)
    write(tmp_path / "experiments/s.yaml", "{datasets: [demo], detectors: [never]}")
    monkeypatch.setenv("LOGNAME", "ann")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "team")
    run = ("detector=never", "figures=false")
    for arguments in (run, ["experiment=s"], [*run, "tracking.experiment=own"]):
        assert cli(*arguments).code == 0
    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", "2")
    assert "experiment own" in cli("upload", STORED).out
    query = "SELECT e.name, user_id FROM runs JOIN experiments e USING (experiment_id)"
    assert sorted(rows(file, query)) == [("own", "ann")] * 2 + [("team", "ann")] * 3


@pytest.mark.parametrize("fault", ["scheme", "junk", "deleted"])
def test_a_store_that_will_not_take_it_gets_its_whole_reason_and_advice_that_works(
    cli, tmp_path, empty, fault
):
    uri = f"{'x' * 300}://store" if fault == "scheme" else "sqlite:///mlflow.db"
    if fault == "junk":
        write(tmp_path / "mlflow.db", "not a database, " * 20)
    else:
        shutil.copy(empty, tmp_path)
        with Store().turn() as client:
            client.delete_experiment(
                client.create_experiment("salad" if fault == "deleted" else "x")
            )
    done = cli("detector=never", "figures=false", f"tracking.uri={uri}")
    assert done.code == 0 and (fault != "scheme" or "URI schemes are" in done.err)
    assert cli(*shlex.split(done.err.rpartition("with: salad ")[2])).code == 0


def test_a_database_that_moves_alone_keeps_pointing_at_its_files(cli, tmp_path, empty):
    run = released_store(tmp_path / "old", empty)
    shutil.move(tmp_path / "old/mlflow.db", tmp_path)
    assert cli("upload", STORED, "uri=sqlite:///mlflow.db?timeout=30").code == 0
    client, runs = mlflow_runs(tmp_path)
    assert len(runs) == 2 and [file.path for file in client.list_artifacts(run)] == ["alerts.csv"]
    assert not list(tmp_path.glob("*timeout*"))


def test_a_new_database_leaves_no_draft_open_which_windows_could_not_remove(empty):
    if not Path("/proc/self/fd").is_dir():
        pytest.skip("needs /proc to list open files")
    held = {str(link.resolve()) for link in Path("/proc/self/fd").iterdir()}
    assert str(empty) in held and not any("draft" in name for name in held)


def test_an_older_schema_is_upgraded_with_a_backup_and_a_newer_refused(cli, tmp_path, empty):
    from alembic import command
    from mlflow.store.db.utils import _get_alembic_config

    def revision(file):
        with closing(sqlite3.connect(file)) as database:
            return database.execute("SELECT * FROM alembic_version").fetchone()

    released_store(tmp_path / "old", empty)
    file = tmp_path / "old/mlflow.db"
    command.downgrade(_get_alembic_config(f"sqlite:///{file}"), "-1")
    older, theirs = revision(file), shutil.copy(file, tmp_path / "theirs.db")
    with closing(sqlite3.connect(theirs)) as database, database:
        database.execute("DELETE FROM tags")
    assert "mlflow db upgrade" in cli("upload", STORED, f"uri=sqlite:///{theirs}").err
    assert revision(theirs) == older
    done = cli("upload", STORED, f"uri=sqlite:///{file}")
    assert done.code == 0 and "upgraded" in done.err and len(mlflow_runs(file.parent)[1]) == 2
    assert revision(*file.parent.glob("*.backup")) == older != revision(file) == revision(empty)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'future'")
    write(tmp_path / "junk.db", "not a database, " * 20)
    for store, reason in ((file, "newer MLflow"), ("junk.db", "not a database")):
        done = cli("ui", f"uri=sqlite:///{store}", f"port={free_port()}")
        assert done.code == 2 and reason in done.err


def test_a_study_catches_up_after_an_outage_whatever_its_labels(tmp_path, monkeypatch, empty):
    from mlflow import MlflowClient

    log_batch, tries, down = MlflowClient.log_batch, [], [True]

    def flaky(*arguments):
        tries.append(down[0])
        if down[0]:
            raise OSError("away")
        return log_batch(*arguments)

    monkeypatch.setattr(MlflowClient, "log_batch", flaky)
    monkeypatch.setattr("salad.tracking.tracker._FIRST_PAUSE", 1e4)
    tracker = Tracker(f"sqlite:///{shutil.copy(empty, tmp_path)}")
    parent = cell("study", metrics={"gesd alpha=0.1_f1": 0.5, "gesd alpha<0.1_f1": 0.25})
    parent.files = {"cells.txt": b"", "report.md": b"# T\n\nIt \\<b>works.\n\n## More\n\nDetail"}
    parent.save(tmp_path / "study")
    tracker.open_parent(parent)
    for number in range(5):
        tracker.log_child(cell(f"gesd alpha={number}"))
    assert tries == [True] and tracker.problem == "away"  # the other four waited
    down[0] = False
    tracker.close_parent(parent)
    runs = {run.info.run_name: run for run in mlflow_runs(tmp_path)[1]}
    assert tracker.working and [run.info.status for run in runs.values()] == ["FINISHED"] * 6
    assert len(mlflow_runs(tmp_path)[1]) == 6
    assert sorted(runs["study"].data.metrics.values()) == [0.25, 0.5]
    assert runs["study"].data.tags["mlflow.note.content"].endswith("It &lt;b>works.")


def test_a_run_that_was_made_in_spite_of_a_503_is_not_made_twice(tmp_path, monkeypatch, empty):
    from mlflow import MlflowClient

    create_run = MlflowClient.create_run

    def answer_lost(*arguments):
        create_run(*arguments)
        raise OSError("failed with error code 503 != 200")

    monkeypatch.setattr(MlflowClient, "create_run", answer_lost)
    tracker = Tracker(f"sqlite:///{shutil.copy(empty, tmp_path)}")
    tracker.log(cell("one"))
    assert tracker.working and [run.info.status for run in mlflow_runs(tmp_path)[1]] == ["FINISHED"]


@contextmanager
def busy_proxy(port, refuses):
    """Passes requests on to a local port, but answers 503 or 429 where ``refuses(count)``."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            seen.append(self.path)
            status, content = (503, 429)[len(seen) % 2], b""
            if not refuses(len(seen)):
                target = f"http://127.0.0.1:{port}{self.path}"
                kind = {"Content-Type": self.headers.get("Content-Type", "text/plain")}
                request = urllib.request.Request(target, body or None, kind, method=self.command)
                try:
                    with urllib.request.urlopen(request) as response:
                        status, content = response.status, response.read()
                except urllib.error.HTTPError as error:
                    status, content = error.code, error.read()
            self.send_response(status)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_PUT = answer

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_the_warning_keeps_the_cause_and_no_password(capsys):
    with busy_proxy(None, lambda _: True) as uri:
        tracker = Tracker(uri.replace("//", "//ann:secret@"))
        tracker.log(cell("one"))
        tracker.warn(Path("my runs"))
    warning = capsys.readouterr().err
    assert (
        "the server answers 503" in warning and "'my runs'" in warning and "secret" not in warning
    )


def test_salad_ui_from_a_dead_server_to_a_closed_terminal(cli, tmp_path, empty, request):
    """One test, as the server takes long to start."""
    port, old = free_port(), released_store(tmp_path / "old", empty)
    uri = f"http://127.0.0.1:{port}"
    write(tmp_path / "experiments/two.yaml", "{datasets: [demo], detectors: [random], seeds: 2}")
    uploads = []
    for arguments in (["detector=random", "tracking.experiment=my runs"], ["experiment=two"]):
        done = cli(*arguments, f"tracking.uri={uri}", f"output_dir=n{len(uploads)}")
        assert done.code == 0 and "does not answer" in done.err and "refused" in done.err
        uploads.append(shlex.split(done.err.rpartition("later with: salad ")[2]))
    assert cli(*uploads[0]).code == 2

    home = shutil.move(tmp_path / "old", tmp_path / "moved")
    command = [*SALAD, "ui", f"port={port}"]
    hang_up = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)  # noqa: E731
    terminal = (tmp_path / "terminal.txt").open("w")
    server = subprocess.Popen(
        command, cwd=home, stdout=subprocess.PIPE, stderr=terminal, text=True, preexec_fn=hang_up
    )
    try:
        address = next(line for line in server.stdout if "results are at" in line).split()[-1]
        with urllib.request.urlopen(f"{uri}/get-artifact?run_id={old}&path=alerts.csv") as answer:
            assert answer.read() == (STORED / "alerts.csv").read_bytes()
        with busy_proxy(port, lambda count: count % 5 in (1, 2)) as proxy:
            assert cli(*uploads[0], f"uri={proxy}").code == 0
        for upload in [*uploads, uploads[1], ["upload", "n0", f"uri={uri}"]]:
            assert cli(*upload).code == 0
        assert [len(mlflow_runs(uri, name)[1]) for name in ("my runs", "two")] == [1, 3]
        browse(request.getfixturevalue("browser"), address, Result.load(tmp_path / "n0"))
    finally:
        server.send_signal(signal.SIGHUP)
        server.wait()
        wait_for(lambda: not ui.answers(port), 60)
        terminal.close()
    assert "Traceback" not in (tmp_path / "terminal.txt").read_text() + server.stdout.read()


def test_a_server_that_dies_is_reported_by_its_last_line(cli, tmp_path, monkeypatch, empty):
    dying = [sys.executable, "-c", "raise OSError('no disk')"]
    monkeypatch.setattr(ui, "server_command", lambda *_: dying)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    done = cli("ui", f"uri=sqlite:///{shutil.copy(empty, tmp_path)}", f"port={free_port()}")
    assert done.code == 2 and "OSError: no disk" in done.err
    assert "Traceback" not in done.err


def test_a_studys_view_begins_with_its_own_measure(cli, tmp_path, empty, no_workers):
    file = shutil.copy(empty, tmp_path)
    study = "{datasets: [demo], detectors: [never], metrics: [range_f1]}"
    write(tmp_path / "experiments/s.yaml", study)
    assert cli("experiment=s").code == 0
    assert cli("upload", "outputs/studies/s", "experiment=again").code == 0
    views = rows(file, "SELECT value FROM experiment_tags WHERE key LIKE '%sharedViewState%'")
    assert len(views) == 2
    for (view,) in views:
        shown = [name for name in json.loads(view)["columnOrder"] if name.startswith("metrics")]
        assert shown[:3] == ["metrics.`range_f1`", "metrics.`alerts`", "metrics.`alert_f1`"]


def browse(browser, address, run):
    """The figures show with no click, and the run's page works inside MLflow."""
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.set_default_timeout(120_000)
    page.goto(address)
    place = page.locator(".ag-row", has_text=run.name).get_attribute("row-index")
    row = page.locator(f".ag-center-cols-container .ag-row[row-index='{place}']")
    grid = page.locator(".ag-center-cols-viewport").bounding_box()
    expected = run.metrics | {"alerts": len(pd.read_csv(run.folder / "alerts.csv"))}
    for name in ("alerts", "alert_f1", "control_alert_f1", "vus_pr", "latency_mean_us"):
        cell = row.locator(f"[col-id='metrics.`{name}`']")
        box = cell.bounding_box()
        assert box["x"] + box["width"] <= grid["x"] + grid["width"], name
        assert float(cell.inner_text()) == pytest.approx(expected[name], rel=0.02, abs=1e-3), name
    page.click(f"a:has-text('{run.name}')")
    with page.expect_popup() as opened:
        page.click("text=Open the report")
    opened.value.frame_locator("iframe").locator(".drawn").wait_for(timeout=120_000)
    page.context.close()
