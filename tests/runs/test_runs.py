import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import salad
from salad import paths
from salad.config.command_line import compose_all
from salad.replay import run_detector
from salad.run_folder.tables import alert_table
from tests.support import ROOT, feed, mlflow_runs, seasonal, write

QUICK = ("detector=seasonal_naive", "figures=false", "tracking=none")
KEYS = """points alarms retrains stream_seconds latency_mean_us latency_std_us latency_p50_us
latency_p99_us latency_max_us paper_precision paper_recall paper_f1 chance_f1 point_f1 event_f1
nab_standard vus_pr"""


def test_the_default_run_writes_its_files_and_logs_the_same_without_pytorch(tmp_path):
    slow = "{'torch', 'scipy.signal'}"
    script = f"import sys, salad.cli as c; c.main(); assert not {slow} & sys.modules.keys()"
    command = [sys.executable, "-c", script, "output_dir=out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "4 of 4 found" in done.stdout
    out, demo = tmp_path / "out", salad.load_dataset("demo")
    metrics, points = (
        json.loads((out / "metrics.json").read_text()),
        pd.read_parquet(out / "points.parquet"),
    )
    assert set(KEYS.split()) <= metrics.keys()
    scores, alarms, _ = feed(salad.load_detector("salad", b=demo.b), demo.values)
    np.testing.assert_array_equal(points["score"], scores)
    assert metrics["alarms"] == alarms.sum() == pd.read_csv(out / "alerts.csv")["points"].sum()
    assert metrics["latency_mean_us"] == pytest.approx(points["latency_us"].mean())
    assert {f.stem for f in out.glob("*.png")} == {"series", "forecast", "aare", "score", "latency"}

    client, (run,) = mlflow_runs(tmp_path)
    assert run.info.status == "FINISHED" and run.data.metrics["paper_f1"] == metrics["paper_f1"]
    assert (run.data.params["seed"], run.data.params["detector.b"]) == ("0", str(demo.b))
    assert run.data.tags["data_checksum"] == demo.checksum
    assert run.data.tags["code_version"].startswith(salad.__version__)
    assert {"points.parquet", "series.png"} <= {
        a.path for a in client.list_artifacts(run.info.run_id)
    }
    assert 100 < len(client.get_metric_history(run.info.run_id, "latency_curve_us")) <= 200


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("detector=salda", "did you mean salad?"),
        ("dataset=nyk", "csv, demo, ecg"),
        ("experiment=nba", "salad_paper"),
        ("detector=gesd detector.alhpa=1", "did you mean alpha?"),
        ("sede=1", "did you mean seed?"),
        ("+colour=red", "unknown option 'colour'"),
        ("+detector.colour=red", "unexpected keyword argument 'colour'"),
        ("detector.b=-3", "b must be a whole number"),
        ("seed=x", "seed must be a whole number"),
        ("seed=1,2", "add -m"),
        ("detector=gesd backend=lightning", "backend does not apply to gesd"),
        ("launcher=ray", "launcher applies to a sweep"),
        ("hydra/launcher=joblib", "launcher=local, ray or slurm"),
        ("experiment=nab detector=gesd", "use experiment.detectors="),
        ("experiment.seeds=3", "only with experiment=NAME"),
        ("dataset=nab", "give dataset.series="),
        ("detector=adv filter=rise_fall", "offline"),
        (
            "detector=seasonal_naive dataset.period=1500",
            "minimum is 3001; to need fewer, lower period",
        ),
        ("output_dir=/dev/null/x", "cannot make the folder"),
        ("strem", "did you mean stream?"),
        ("--fast", "unknown flag"),
    ],
)
def test_a_mistake_gets_one_clear_line(cli, arguments, message):
    done = cli(*arguments.split(), "tracking=none")
    assert done.code == 2 and done.err.count("\n") == 1
    assert message in done.err


def test_every_config_composes(cli):
    listed = cli("list").out
    for group in ("dataset", "detector", "backend", "filter", "launcher", "tracking"):
        names = list(paths.yaml_files(f"conf/{group}"))
        if group != "detector":  # the contract's tests compose each of those
            plans = compose_all([f"{group}={','.join(names)}"], sweep=True)
            assert [plan.choices[group] for plan in plans] == names
        if group != "tracking":
            assert all(f"\n  {name} " in listed for name in names)


def test_a_failed_run_is_marked_failed_and_keeps_earlier_results(cli, tmp_path):
    assert cli(*QUICK, "output_dir=out").code == 0
    before = (tmp_path / "out/metrics.json").read_bytes()
    assert cli("detector.b=5000", "output_dir=out").code == 2
    assert (tmp_path / "out/metrics.json").read_bytes() == before
    _, (run,) = mlflow_runs(tmp_path)
    assert run.info.status == "FAILED" and "too short" in run.data.tags["reason"]


def test_a_second_run_removes_only_the_first_ones_files(cli, tmp_path):
    mine = write(tmp_path / "out/notes.txt", "mine")
    cli("detector=seasonal_naive", "tracking=none", "output_dir=out")
    assert (tmp_path / "out/forecast.png").exists()
    cli(*QUICK, "output_dir=out")
    assert not (tmp_path / "out/forecast.png").exists() and mine.exists()


def test_a_sweep_runs_each_combination(cli, tmp_path):
    done = cli(
        "-m",
        "launcher.workers=2",
        "detector=random",
        "detector.rate=0.1,0.5",
        "seed=0,1",
        "figures=false",
        "output_dir=out",
    )
    table = pd.read_csv(tmp_path / "out/summary.csv")
    expected = [
        (np.random.default_rng(s).random(2016) >= 1 - r).sum() for r in (0.1, 0.5) for s in (0, 1)
    ]
    assert done.code == 0 and table["alarms"].tolist() == expected
    assert len({run.info.run_name for run in mlflow_runs(tmp_path)[1]}) == 4


def test_an_unlabelled_file_gets_alerts_but_no_accuracy(cli, tmp_path):
    values = seasonal(900)
    values[700] += 200
    times = pd.date_range("2024-01-01", periods=900, freq="h", tz="Asia/Tokyo")
    pd.DataFrame({"time": times, r"$\bad{$ 温度": values}).to_csv(
        tmp_path / "my (1).csv", index=False
    )
    done = cli("dataset=csv", "dataset.path=my (1).csv", "tracking=none", "output_dir=out")
    assert done.code == 0 and "salad_plus" in done.out and "assumed" in done.out
    assert "paper_f1" not in json.loads((tmp_path / "out/metrics.json").read_text())
    assert str(times[700]) in pd.read_csv(tmp_path / "out/alerts.csv")["start"].tolist()


def test_rescoring_equals_a_run_with_those_settings(cli, tmp_path):
    cli(*QUICK, "output_dir=a")
    cli(*QUICK, "output_dir=b", "dataset.tolerance=60")
    assert cli("rescore", "a", "tolerance=60").code == 0
    again = pd.read_csv(tmp_path / "a/rescored-1.csv").iloc[0]
    first, direct = (json.loads((tmp_path / n / "metrics.json").read_text()) for n in "ab")
    assert again["paper_f1"] == pytest.approx(direct["paper_f1"]) != first["paper_f1"]
    write(tmp_path / "events.csv", "start,end\n2024-01-16 10:00,2024-01-16 11:00\n")
    assert "1 of 1 found" in cli("rescore", "a", "events=events.csv").out


def test_rescoring_with_nabs_labels(cli, public):
    public("nab")
    cli(*QUICK, "dataset=nyc", "output_dir=a")
    assert " of 5 found" in cli("rescore", "a", "labels=windows").out


def test_the_documented_detector_and_dataset_work_from_a_users_folder(cli, tmp_path):
    page = (ROOT / "docs/extending.md").read_text()
    blocks = [block.split("\n", 2)[1:] for block in page.split("```")[1::2]]
    for name, text in (block for block in blocks if block[0].startswith("# file: ")):
        write(tmp_path / name.removeprefix("# file: "), text)
    done = cli("dataset=ramp", "detector=jump", "tracking=none", "figures=false")
    assert done.code == 0 and "1 of 1 found; 0 false alarms" in done.out
    detector = salad.load_detector("jump", limit=2)
    detector.update(1)
    detector.save("jump.ckpt")
    assert salad.load("jump.ckpt").update(4).alarm
    write(tmp_path / "conf/detector/gesd.yaml", "_target_: mine.Jump")
    assert "name of a built-in" in cli("detector=gesd").err


def test_alerts_merge_neighbours_and_keep_suppressed_ones():
    points = pd.DataFrame({"timestamp": range(7), "value": 0.0, "score": [0, 2, 5, 3, 0, 4, 9.0]})
    points = points.assign(alarm=points.index.isin([1, 2, 3, 6]), suppressed=points.index == 5)
    rows = alert_table(points)[["start", "end", "peak_score", "suppressed"]].to_numpy().tolist()
    assert rows == [[1, 3, 5, False], [5, 5, 4, True], [6, 6, 9, False]]


def test_compilation_is_left_out_of_the_timings(monkeypatch):
    from numba.core.compiler_lock import global_compiler_lock

    now = [0]
    monkeypatch.setattr("time.perf_counter_ns", lambda: now[0])

    class Compiling(salad.Detector):
        def _step(self, value):
            with global_compiler_lock:
                now[0] += 10**9
            now[0] += 3000
            return salad.Verdict(0.0, False)

    outcome = run_detector(Compiling(), salad.load_dataset("demo"))
    assert set(outcome.points["latency_us"]) == {3.0}
    assert outcome.seconds == pytest.approx(2016 * 3e-6)


def test_detect_keeps_the_index_and_equals_update():
    index = pd.date_range("2024-03-01", periods=500, freq="h", tz="Europe/Oslo")
    data = pd.Series(seasonal(500), index).mask(index == index[300])
    frame = salad.detect(data)
    scores, alarms, _ = feed(salad.load_detector("salad_plus"), data, index)
    assert frame.index.equals(index) and frame["alarm"].tolist() == alarms.tolist()
    np.testing.assert_array_equal(frame["score"], scores)
    assert len(salad.detect(data, "adv")) == 500
    with pytest.raises(salad.SaladError, match="row 1.*'busy' is not a number"):
        salad.detect(pd.Series([1, "busy"]))


def test_importing_salad_loads_nothing_heavy():
    heavy = "{'pandas', 'numba', 'mlflow', 'torch', 'sklearn', 'hydra'}"
    subprocess.run(
        [sys.executable, "-c", f"import sys, salad; assert not {heavy} & set(sys.modules)"],
        check=True,
    )
