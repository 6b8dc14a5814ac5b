import os
import signal
import subprocess
import sys

from salad.runner.commands import ui
from tests.support import free_port, mlflow_runs, wait_for, write

FORTY = """
    import multiprocessing
    import mlflow.store.tracking.sqlalchemy_store
    from salad import cli
    from salad.runner import runs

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
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    _, runs = mlflow_runs(tmp_path)
    assert sorted(int(run.data.params["seed"]) for run in runs) == list(range(40))
    assert {run.info.status for run in runs} == {"FINISHED"}
    assert len(list(tmp_path.glob("outputs/*/*/metrics.json"))) == 40


def test_results_outlive_a_dead_server_and_upload_once_it_is_back(cli, tmp_path, monkeypatch):
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    write(tmp_path / "experiments/two.yaml", "{datasets: [demo], detectors: [random], seeds: 2}")
    for arguments in (["detector=random", "output_dir=one"], ["experiment=two", "output_dir=two"]):
        done = cli(*arguments)
        assert done.code == 0 and "does not answer" in done.err and "salad upload" in done.err
    assert cli("upload", "one").code == 2

    command = ui.server_command(f"sqlite:///{tmp_path}/server.db", port)
    environment = os.environ | ui.SERVER_ENVIRONMENT
    del environment["MLFLOW_TRACKING_URI"]
    server = subprocess.Popen(command, env=environment, start_new_session=True)
    try:
        wait_for(lambda: ui.answers(port))
        for _ in range(2):
            assert cli("upload", "one", "two").code == 0
        assert cli("detector=never", "figures=false").err == ""
        client, runs = mlflow_runs(uri)
        assert sorted(run.data.params["detector"] for run in runs) == ["never", "random"]
        assert "points.parquet" in {a.path for a in client.list_artifacts(runs[0].info.run_id)}
        assert len(mlflow_runs(uri, "two")[1]) == 3
    finally:
        os.killpg(server.pid, signal.SIGKILL)
        server.wait()
