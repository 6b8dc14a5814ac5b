"""SLURM against stand-ins for its commands, and what Ray's launcher does without a cluster."""

import os
import pickle
import re
import signal
import subprocess
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

from salad import SaladError
from salad.config import instantiate, read_option
from salad.launchers import ray_cluster, slurm_queue
from salad.launchers.job import Job
from tests.studies import fake_slurm
from tests.support import SALAD, wait_for, write

STUDY = """
    import os
    from salad.launchers.job import Job
    from salad.studies.study import Study

    def cell(folder, size):
        return {"square": size**2, "greeted": float(os.environ.get("GREETING") == "hello")}

    class Squares(Study):
        def jobs(self):
            return [Job(cell, {"size": n}, {"size": n}) for n in (2, 3)]

        def report(self, results, report):
            report.text("Done.")
"""
RUN = ("experiment=squares", "launcher=slurm", "tracking=none", "output_dir=out")


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """The stand-ins' folder. The user's study lies apart from the working folder."""
    pytest.importorskip("submitit")
    write(tmp_path / "project/squares_study.py", STUDY)
    write(tmp_path / "project/experiments/squares.yaml", "_target_: squares_study.Squares")
    monkeypatch.setenv("SALAD_PROJECT_DIR", str(tmp_path / "project"))
    for name in ("FIRST_PAUSE", "GRACE"):
        monkeypatch.setattr(slurm_queue, name, 0.05)
    return fake_slurm.install(tmp_path / "slurm", monkeypatch)


def test_jobs_get_their_options_and_modules_but_not_a_surrounding_jobs_variables(
    cli, slurm, tmp_path, monkeypatch
):
    for name in ("SLURM_MEM_PER_CPU", "SLURM_CONF", "SBATCH_RESERVATION"):
        monkeypatch.setenv(name, "outer")
    options = ["qos=long", "constraint=avx2", "setup=['export GREETING=hello']"]
    done = cli(*RUN, *(f"launcher.{x}" for x in [*options, "sbatch={exclude:node7}"]))
    assert done.code == 0, done.err
    cells = pd.read_csv(tmp_path / "out/tables/cells.csv")
    assert cells[["square", "greeted"]].to_numpy().tolist() == [[4, 1], [9, 1]]
    script, inherited = (slurm / "script.101").read_text(), (slurm / "env.101").read_text()
    assert all(f"#SBATCH --{x}\n" in script for x in [*options[:2], "exclude=node7"])
    assert "SLURM_MEM_PER_CPU" not in inherited and os.environ["SLURM_MEM_PER_CPU"] == "outer"
    assert "SLURM_CONF=outer" in inherited and "SBATCH_RESERVATION=outer" in inherited
    assert not list(tmp_path.glob("outputs/submitit/*.pkl"))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, ["cpus-per-task=1", "mem=4GB"]),
        ({"memory_gb": None}, ["cpus-per-task=1"]),
        ({"sbatch": {"mem-per-cpu": "2G"}}, ["cpus-per-task=1", "mem-per-cpu=2G"]),
        ({"sbatch": {"--mem": "1G", "cpus-per-task": 4}}, ["cpus-per-task=4", "mem=1G"]),
        ({"sbatch": {"mem_per_gpu": 9, "cpus-per-gpu": 2}}, ["cpus-per-gpu=2", "mem-per-gpu=9"]),
    ],
)
def test_sbatch_gets_one_option_for_memory_and_one_for_cores(slurm, tmp_path, given, expected):
    (slurm / "held").touch()
    launcher = instantiate(read_option("launcher", "slurm", given | {"folder": tmp_path / "jobs"}))
    launcher._submit([Job(print, {}, {})], [range(1)])
    script = (slurm / "script.101").read_text()
    assert re.findall(r"#SBATCH --((?:mem|cpus).*)", script) == expected


def test_a_dead_job_is_reported_with_its_state_and_log(cli, slurm, tmp_path):
    (slurm / "out-of-memory").touch()
    done = cli(*RUN)
    assert done.code == 2 and "ended as OUT_OF_MEMORY" in done.err
    assert "raise launcher.memory_gb" in done.err
    assert "oom_kill" in Path(done.err.split("its log is ")[1].strip()).read_text()
    assert all("oom_kill" in file.read_text() for file in tmp_path.glob("out/cells/*/error.txt"))
    assert len(fake_slurm.states(slurm)) == 1 + 2 + 2  # one batch, then twice each cell alone


def test_a_dead_job_is_noticed_without_accounting(cli, slurm):
    (slurm / "no-accounting").touch()
    done = cli(*RUN, "launcher.setup='echo no such module >&2; exit 1'")
    assert done.code == 2 and "without a result (no such module)" in done.err


def test_a_scheduler_that_never_answers_stops_the_study(cli, slurm, monkeypatch):
    (slurm / "held").touch()
    (slurm / "no-accounting").touch()
    (slurm / "squeue").write_text("#!/bin/bash\necho Unable to contact slurm >&2; exit 1")
    monkeypatch.setattr(slurm_queue, "PATIENCE", 0.3)
    assert "Unable to contact slurm" in cli(*RUN).err
    assert fake_slurm.states(slurm) == {"101": "CANCELLED"}


def test_sigterm_cancels_the_jobs(slurm, tmp_path):
    (slurm / "held").touch()
    with subprocess.Popen([*SALAD, *RUN, "launcher.batch=1"], cwd=tmp_path) as study:
        wait_for(lambda: len(fake_slurm.states(slurm)) == 2)
        study.terminate()
        assert study.wait(60) == 128 + signal.SIGTERM
    assert fake_slurm.states(slurm) == {"101_0": "CANCELLED", "101_1": "CANCELLED"}


def test_files_named_inside_a_list_travel_with_a_job_for_ray(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    sizes = "def total(folder, model):\n    return {'n': sum(len(open(f).read()) for f in model['parts'])}"  # noqa: E501
    write(tmp_path / "ray_sizes.py", sizes)
    files = [write(Path("a.txt"), "12"), write(Path("sub/a.txt"), "345")]
    job = Job(__import__("ray_sizes").total, {"model": {"parts": ["a.txt", files[1]]}}, {})
    luggage = ray_cluster._luggage(job)
    for file in files:
        file.unlink()
    assert ray_cluster._work(pickle.dumps(job), *luggage).metrics == {"n": 5}


def test_rays_api_server_is_left_out_only_within_a_private_cluster(monkeypatch):
    node = pytest.importorskip("ray._private.node")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    own = node.Node.start_api_server
    with ray_cluster.private_cluster():
        assert node.Node.start_api_server is not own and not node.ray_constants.ENABLE_RAY_CLUSTER
    assert node.Node.start_api_server is own


@pytest.mark.parametrize("address", [None, "local"])
@pytest.mark.parametrize("change", ["newer", "older", "renamed"])
def test_a_ray_that_the_patch_may_not_fit_starts_no_cluster(monkeypatch, change, address):
    ray = pytest.importorskip("ray")
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    monkeypatch.setattr(ray, "init", start := mock.Mock(side_effect=AssertionError))
    if change == "renamed":
        monkeypatch.delattr("ray._private.node.Node.start_api_server")
    else:
        monkeypatch.setattr(ray, "__version__", {"newer": "3.0.0.dev0", "older": "2.9.3"}[change])
    with pytest.raises(SaladError, match="launcher.address=HOST:PORT"):
        list(ray_cluster.RayLauncher(address).run([Job(print, {}, {})]))
    start.assert_not_called()
