"""Runs on channels: their files and console, and the commands and studies around them."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import salad
from salad.data.generated.planting import inject
from salad.run_folder.detection import read_detection
from tests.support import ROOT, seasonal, write

QUICK = ("detector=seasonal_naive", "detector.sigmas=7", "tracking=none", "figures=false")
FILE = ("dataset=csv", "dataset.path=my.csv", "dataset.channels=all")
TIMES = pd.date_range("2024-01-01", periods=400, freq="h", name="time")


@pytest.fixture
def wide(tmp_path):
    names = ["1", "NA", "a, b"]  # a table's reader must not take these for anything else
    frame = pd.DataFrame({name: seasonal(400, seed=n) for n, name in enumerate(names)}, TIMES)
    frame.iloc[300, :] += [60, 0, 90]
    frame.iloc[395, 1] -= 50
    frame.to_csv(tmp_path / "my.csv")
    return frame


def test_a_run_names_the_channels_to_blame_and_is_read_back(cli, tmp_path, wide):
    done = cli(*FILE, *QUICK[:-1], "output_dir=out")
    assert (
        done.code == 0 and "400 rows of 3 channels" in done.out and "in NA, the value" in done.out
    )
    alerts = pd.read_csv(tmp_path / "out/alerts.csv", keep_default_na=False).set_index("start")
    both, one = alerts.loc[str(TIMES[300])], alerts.loc[str(TIMES[395])]
    assert (both["blame"], one["blame"]) == ("a, b, 1", "NA")
    assert both["value"] == pytest.approx(wide.iloc[300, 2])
    assert re.match(r"in a, b, the value \S+ is .* above the expected", both["reason"])
    series, points = read_detection(tmp_path / "out")
    assert series.checksum == salad.load_dataset("csv", path="my.csv", channels="all").checksum
    alone = salad.detect(wide["NA"], "seasonal_naive", period=24, sigmas=7)
    np.testing.assert_allclose(points["score:NA"], alone["score"])
    assert {"series.png", "report.html"} <= {file.name for file in (tmp_path / "out").iterdir()}


def test_a_run_on_single_values_stores_nothing_of_channels(cli, tmp_path):
    assert cli(*QUICK, "output_dir=out").code == 0
    assert "channels" not in (tmp_path / "out/series.json").read_text()
    assert "blame" not in (tmp_path / "out/alerts.csv").read_text()


def test_the_first_rows_are_judged_in_hindsight(cli, tmp_path, wide):
    wide.iloc[5, 1] += 400
    wide.to_csv(tmp_path / "my.csv")
    assert cli(*FILE, *QUICK, "output_dir=out").code == 0
    alerts = pd.read_csv(tmp_path / "out/alerts.csv", keep_default_na=False)
    assert alerts[alerts["hindsight"]][["start", "blame"]].values.tolist() == [
        [str(TIMES[5]), "NA"]
    ]


def test_the_manuals_joint_detector_finds_a_broken_relation(cli, tmp_path):
    page = (ROOT / "docs/channels.md").read_text()
    for name, text in re.findall(r"# file: (\S+)\n(.*?)```", page, re.DOTALL):
        write(tmp_path / name, text)
    frame = pd.DataFrame({name: seasonal(400, noise=0.5, seed=n) for n, name in enumerate("abc")})
    frame.loc[300:305, "b"] = frame["b"][312:318].to_numpy()  # values that it has every day
    frame.to_csv(tmp_path / "my.csv", index=False)
    assert cli(*FILE, "detector=spread", "tracking=none", "output_dir=out").code == 0
    alerts = pd.read_csv(tmp_path / "out/alerts.csv")
    assert set(alerts["blame"]) == {"b"} and alerts["start"].between(300, 305).all()


def test_a_sweep_is_compared_and_scored_again(cli, tmp_path):
    sweep = ("-m", "dataset=system", "detector=four_sigma,seasonal_naive", "launcher.workers=1")
    assert cli(*sweep, *QUICK[2:], "output_dir=out").code == 0
    assert "agree on" in cli("compare", "out").out and cli("compare", "out/0").code == 0
    write(tmp_path / "events.csv", "start,end\n742,743\n")
    assert cli("rescore", "out").code == cli("rescore", "out", "events=events.csv").code == 0
    stored = json.loads((tmp_path / "out/1/metrics.json").read_text())
    assert pd.read_csv(tmp_path / "out/rescored-1.csv")["vus_pr"][1] == pytest.approx(
        stored["vus_pr"]
    )
    assert stored["events_found"] >= 4  # of five; one is a broken relation


def test_recommend_injects_into_single_channels(cli, tmp_path, wide):
    series = salad.load_dataset("system")
    planted = inject(series, 0)
    changed = np.nan_to_num(planted.values) != np.nan_to_num(series.values)
    for (first, last), names in zip(planted.events, planted.faulty_channels, strict=True):
        assert names == tuple(np.array(series.channels)[changed[first : last + 1].any(axis=0)])
    assert (
        len({*planted.faulty_channels} - {("backup",), ("replicas",)})
        == len({*planted.faulty_channels})
        > 1
    )
    study = ("experiment=recommend", "experiment.detectors=[four_sigma,seasonal_naive]")
    done = cli(*study, *FILE, "experiment.trials=1", "launcher.workers=1", "tracking=none")
    assert done.code == 0, done.err


@pytest.mark.parametrize("command", ["label", "fit-filter"])
def test_commands_for_single_values_refuse_channels(cli, command):
    done = cli(command, "dataset=system")
    assert done.code and "takes a series of single values, and system has channels" in done.err
