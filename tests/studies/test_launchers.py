"""One study on each launcher, with a worker killed midway: the same cells, each exactly once."""

import subprocess
import sys

import pandas as pd
import pytest

import salad
from tests.studies.probes import project, starts
from tests.support import mlflow_runs, salad_command, write

STUDY = "{datasets: [demo], detectors: [{name: probe, fate: dies once}], seeds: 4}"
CLUSTER = """
    import sys
    from salad.launchers.ray_cluster import private_cluster

    with private_cluster():
        from ray.cluster_utils import Cluster

        cluster = Cluster()
        for cores in (0, 2):  # the head has no core, so every cell must travel to the second node
            cluster.add_node(num_cpus=cores, include_dashboard=False, node_ip_address="127.0.0.1",
                             object_store_memory=100 * 2**20)
    print(cluster.address, flush=True)
    sys.stdin.read()
    cluster.shutdown()
"""


def check(folder, *arguments):
    project(folder, STUDY)
    done = salad_command("experiment=mine", *arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    cells = pd.read_csv(folder / "outputs/studies/mine/tables/cells.csv")
    values = salad.load_dataset("demo").values
    assert cells["alarms"].tolist() == [(values > 150 + seed).sum() for seed in range(4)]
    assert starts(folder) == [f"dies once {seed}" for seed in (0, 1, 1, 2, 3)]
    _, runs = mlflow_runs(folder, "mine")
    assert sorted(run.data.params.get("seed", "parent") for run in runs) == [*"0123", "parent"]


def test_local(tmp_path):
    check(tmp_path, "launcher.workers=2")


def test_submitit(tmp_path):
    pytest.importorskip("submitit")
    check(tmp_path, "launcher=slurm", "launcher.cluster=local", "launcher.batch=1")


def test_a_two_node_ray_cluster_that_cannot_import_from_the_users_folder(tmp_path, monkeypatch):
    pytest.importorskip("ray")
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")  # loopback only
    script = write(tmp_path / "elsewhere/cluster.py", CLUSTER)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, script], cwd=script.parent, **pipes) as cluster:
        address = cluster.stdout.readline().strip()
        assert address.startswith("127.0.0.1:")
        check(tmp_path / "user", "launcher=ray", f"launcher.address={address}")
