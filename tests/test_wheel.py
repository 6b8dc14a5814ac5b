"""Installation: what the first run fetches, the wheel on its own, and a read-only copy."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata

from packaging.requirements import Requirement

from salad.core import jit
from tests.support import ROOT, SHARED, write


def test_nothing_that_make_run_installs_brings_pytorch():
    listed = subprocess.check_output([sys.executable, ROOT / ".ci/requirements.py"], text=True)
    waiting, reached = listed.splitlines(), set()
    while waiting:
        wanted = Requirement(waiting.pop())
        needed = not wanted.marker or wanted.marker.evaluate({"extra": ""})
        if needed and wanted.name not in reached:
            reached.add(wanted.name)
            waiting += metadata.requires(wanted.name) or []
    assert "llvmlite" in reached and "torch" not in reached


def test_kernels_compile_where_no_cache_can_be_written(monkeypatch, capsys):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    jit._say_uncached.cache_clear()
    double, halve = jit.kernel(lambda x: 2 * x), jit.exact_kernel(lambda x: x / 2)
    assert double(halve(3.0)) == 3
    assert capsys.readouterr().err.count("NUMBA_CACHE_DIR") == 1


def test_the_wheel_works_on_its_own(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("salad_ad-*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"salad/detectors/plus/weights.json", "baselines/atad/generated.model"} <= set(names)
    tops = {name.split("/")[0] for name in names}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"salad", "baselines"}

    env, work = tmp_path / "env", tmp_path / "work"
    venv.create(env, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", env / "bin/python", "install", "--no-index"]
    subprocess.run([*pip, "--no-deps", "--no-compile", wheel], check=True, capture_output=True)
    (packages,) = env.glob("lib/python*/site-packages")
    # Borrow the dependencies. A folder named in a .pth file brings no editable install with it.
    write(packages / "dependencies.pth", sysconfig.get_path("purelib"))
    write(work / "experiments/mine.yaml", "{datasets: [demo], detectors: [random, never]}")

    def files():
        return {f for f in packages.rglob("*") if f.is_file() and "__pycache__" not in f.parts}

    def salad(*arguments, stdin=None):
        environment = os.environ | {"SALAD_DATA_DIR": str(SHARED / "data"), "PYTHONPATH": ""}
        options = {"cwd": work, "env": environment, "input": stdin, "text": True}
        done = subprocess.run([env / "bin/salad", *arguments], capture_output=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    before = files()
    assert "4 of 4 found" in salad("detector=seasonal_naive")
    assert "2 to run" in salad("experiment=mine", "tracking=none")
    assert "salad_paper" in salad("list")
    lines = salad("stream", "detector=random", stdin="1\n2\n").splitlines()
    assert [json.loads(line)["value"] for line in lines] == [1, 2]
    if SHARED.is_dir():
        assert "10,320 points" in salad("dataset=nyc", "detector=never", "tracking=none")
    assert files() == before
    assert (work / "mlflow.db").exists()
