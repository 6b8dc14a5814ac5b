import os
import signal
import subprocess

import pandas as pd
import pytest

from salad.studies.report import Report
from salad.text import csv_safe
from tests.studies.probes import project, starts
from tests.support import SALAD, mlflow_runs, salad_command, seasonal, wait_for, write

CELLS = "outputs/studies/mine/tables/cells.csv"


def test_cells_that_go_wrong_become_rows(tmp_path):
    study = """
        datasets: [demo]
        detectors:
          - probe
          - {name: probe, label: crasher, fate: crashes}
          - {name: probe, label: dawdler, fate: dawdles}
          - {name: probe, label: killer, fate: dies}
          - {name: seasonal_naive, label: "=<script>x</script>", period: 5000}
          - adv
        budget_seconds: 2
        paper: {demo: {probe: {paper_f1: 0.99}}}
    """
    project(tmp_path, study)
    done = salad_command("experiment=mine", cwd=tmp_path)
    assert done.returncode == 0 and "Traceback" not in done.stderr
    cells = pd.read_csv(tmp_path / CELLS)
    assert cells["status"].tolist() == ["ok", "failed", "timed out", "failed", "refused", "ok"]
    for row, reason in ((1, "ZeroDivisionError"), (3, "worker died"), (4, "too short")):
        assert reason in cells["reason"][row]
    assert cells["detector"][4].startswith("'=")
    page = (tmp_path / "outputs/studies/mine/report.html").read_text()
    assert "<script>x" not in page and "adv (offline)" in page and "not reproduced" in page
    assert page.count("<img") == page.count('src="data:image/png') == 1
    _, runs = mlflow_runs(tmp_path, "mine")
    (parent,) = [run for run in runs if "mlflow.parentRunId" not in run.data.tags]
    children = [r for r in runs if r.data.tags.get("mlflow.parentRunId") == parent.info.run_id]
    assert sorted(run.info.status for run in children) == ["FAILED"] * 4 + ["FINISHED"] * 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_stopped_study_finishes_only_what_is_missing(tmp_path, stop):
    project(tmp_path, "{datasets: [demo], detectors: [probe], seeds: 4}")
    hold, arguments = write(tmp_path / "hold", ""), ["experiment=mine", "launcher.workers=1"]
    first = subprocess.Popen(
        [*SALAD, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(
        lambda: len(list(tmp_path.rglob("cells/*/run.json"))) == 2 and len(starts(tmp_path)) == 3
    )
    os.killpg(first.pid, stop) if stop == signal.SIGINT else first.kill()
    assert "Traceback" not in first.communicate(timeout=60)[1] and first.returncode != 0
    hold.unlink()
    assert "2 stored, 2 to run" in salad_command(*arguments, cwd=tmp_path).stdout
    assert starts(tmp_path) == ["lives 0", "lives 1", "lives 2", "lives 2", "lives 3"]
    _, runs = mlflow_runs(tmp_path, "mine")
    assert [run.info.status for run in runs] == ["FINISHED"] * 5


def test_changed_config_code_or_data_reruns_just_those_cells(tmp_path):
    study = "{datasets: [demo, {name: csv, path: my.csv}], detectors: [probe, never]}"
    project(tmp_path, study)

    def run(values):
        pd.Series(values, name="value").to_csv(tmp_path / "my.csv", index=False)
        return salad_command("experiment=mine", "tracking=none", cwd=tmp_path).stdout

    assert "0 stored, 4 to run" in run(seasonal(300))
    write(tmp_path / "probe_limit.py", "LIMIT = 1e9")  # a module that the detector imports
    assert "2 stored, 2 to run" in run(seasonal(300))
    assert not pd.read_csv(tmp_path / CELLS)["alarms"].any()
    assert "2 stored, 2 to run" in run(seasonal(300, seed=1))
    write(
        tmp_path / "experiments/mine.yaml",
        study.replace("[demo", "[{name: demo, label: demo, b: 7}"),
    )
    assert "2 stored, 2 to run" in run(seasonal(300, seed=1))


def test_a_timed_study_marks_the_latency_of_a_detector_that_waited(tmp_path, cli, no_workers):
    study = """
        datasets: [{name: csv, path: my.csv}]
        detectors: [{name: probe, fate: dawdles}]
        timed: true
    """
    project(tmp_path, study)
    pd.Series(seasonal(10), name="value").to_csv(tmp_path / "my.csv", index=False)
    cli("experiment=mine", "tracking=none")
    page = (tmp_path / "outputs/studies/mine/report.html").read_text()
    assert "In 1 cell the detector had its core for under 90%" in page and "ms†" in page


def test_names_stay_plain_text_in_a_report():
    name, report = "<img src=x> | [a](b)", Report("<b>")
    report.text(f"On {name}: `code`.")
    report.table("t", pd.DataFrame({name: [name, "@cmd", "-1.5 (-2.0 to 3.0)"]}), name)
    files = {path: content.decode() for path, content in report.render().items()}
    assert "<img" not in files["report.html"] and "<code>code</code>" in files["report.html"]
    assert files["report.md"].count(r"\<img src=x> \| \[a](b)") == 4
    assert files["tables/t.csv"].splitlines()[2:] == ["'@cmd", "-1.5 (-2.0 to 3.0)"]
    assert csv_safe("-2+cmd|x") == "'-2+cmd|x"
