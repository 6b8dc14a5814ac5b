"""Several series at once, on the command line and in Python, and a file's first rows."""

import json

import numpy as np
import pandas as pd
import pytest

import salad
from tests.support import seasonal

TIMES = pd.date_range("2024-01-01", periods=300, freq="h", name="time")
NAIVE = ("detector=seasonal_naive", "tracking=none", "figures=false", "output_dir=out")


@pytest.fixture
def wide():
    frame = pd.DataFrame({name: seasonal(300, seed=n) for n, name in enumerate("abc")}, TIMES)
    frame.iloc[290, :2] += [100, 900]
    return frame


def test_each_key_is_ranked_and_alerts_that_coincide_are_shown(cli, tmp_path, wide):
    long = wide.melt(var_name="host", ignore_index=False)
    long = pd.concat(
        [long, long[:5].assign(host="young"), long[:50].assign(host="door", value="on")]
    )
    long.to_csv(tmp_path / "my.csv")
    done = cli(
        "dataset=csv", "dataset.path=my.csv", "dataset.key=all", "launcher.workers=1", *NAIVE
    )
    assert done.code == 0 and f"{TIMES[290]}: a, b" in done.out
    summary, alerts = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("summary", "alerts"))
    assert summary["series"].tolist() == ["b", "a", "c", "young", "door"]
    assert summary["status"].tolist() == ["ok"] * 3 + ["refused"] * 2
    shared = alerts[alerts["start"] == str(TIMES[290])]
    assert shared[["series", "with"]].to_numpy().tolist() == [["a", "b"], ["b", "a"]]
    alone = salad.detect(wide["b"], "seasonal_naive", period=24)
    np.testing.assert_allclose(
        pd.read_parquet(tmp_path / "out/1/points.parquet")["score"], alone["score"]
    )


@pytest.mark.parametrize("detector", ["seasonal_naive", "never"])
def test_a_silent_series_is_reported_and_changes_no_other_figure(cli, tmp_path, wide, detector):
    wide.iloc[100:130, 0] = wide.iloc[250:, 2] = np.nan
    wide.melt(var_name="host", ignore_index=False).dropna().to_csv(tmp_path / "my.csv")

    def run(out, *more):
        dataset = ("dataset=csv", "dataset.path=my.csv", "dataset.key=all")
        done = cli(*dataset, f"detector={detector}", *NAIVE[1:3], f"output_dir={out}", *more)
        return done.out, *(pd.read_csv(f"{out}/{name}.csv") for name in ("summary", "alerts"))

    said, summary, alerts = run("on")
    assert f"c: silent for 2.083 d after {TIMES[249]}, to the end" in said
    by_name = summary.set_index("series")
    assert by_name["silences"].to_dict() == {"a": 1, "b": 0, "c": 1}
    assert by_name["silent_since"].dropna().to_dict() == {"c": str(TIMES[249])}
    silent = alerts[alerts["kind"] == "silent"]
    assert silent[["series", "start", "end"]].to_numpy().tolist() == [
        ["a", str(TIMES[99]), str(TIMES[130])],
        ["c", str(TIMES[249]), str(TIMES[-1])],
    ]
    _, plain_summary, plain = run("off", "dataset.silent_after=never")
    pd.testing.assert_frame_equal(summary.iloc[:, :-2], plain_summary.iloc[:, :-2])
    others = alerts.drop(silent.index)[plain.columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(others, plain, check_dtype=False)


def test_one_series_cannot_be_all_of_them(tmp_path, wide):
    wide.to_csv(tmp_path / "my.csv")
    with pytest.raises(salad.SaladError, match="name one with"):
        salad.load_dataset("csv", path=tmp_path / "my.csv", value_column="all")


def test_a_dataframe_gives_each_series_its_own_verdicts(wide):
    def detect(data):
        return salad.detect(data, "seasonal_naive", period=24)

    alone = detect(wide["b"])
    pd.testing.assert_frame_equal(detect(wide)["b"], alone)
    as_text = wide.reset_index().astype({"time": str})
    np.testing.assert_array_equal(detect(as_text)["b"]["score"], alone["score"])
    long = wide.melt(var_name="host", ignore_index=False).sort_index(kind="stable")
    pd.testing.assert_frame_equal(
        detect(long)["value"][long["host"] == "b"], alone, check_freq=False
    )
    with pytest.raises(salad.SaladError, match="key_column='room'"):
        detect(long.rename(columns={"host": "room"}))


def test_detect_takes_missing_values_and_counters_and_warns(wide):
    data = wide["c"].copy()
    data.iloc[[10, 20, 30]] = -9999
    with pytest.warns(UserWarning, match=r"missing=\[-9999\]"):
        salad.detect(data, "never")
    assert salad.detect(data, "never", missing=[-9999])["value"].isna().sum() == 3
    with pytest.warns(UserWarning, match="counter=True"):
        salad.detect(wide["c"].cumsum(), "never")
    rates = salad.detect(wide["c"].cumsum(), "never", counter=True)["value"]
    np.testing.assert_allclose(rates[1:], wide["c"][1:])
    with pytest.warns(UserWarning, match="out of order"):
        salad.detect(wide["c"].sample(frac=1, random_state=0), "never")


@pytest.mark.parametrize("length", [60, 300])
def test_a_spike_in_the_warm_up_is_found_in_hindsight_only(cli, tmp_path, length):
    values = 35 + np.random.default_rng(0).standard_normal(length)
    values[20] = 500
    frame = pd.DataFrame({"value": values, "mark": np.arange(length) == 20}, TIMES[:length])
    frame.to_csv(tmp_path / "my.csv")

    def alerts(*more):
        arguments = ("dataset=csv", "dataset.path=my.csv", *NAIVE[1:], "detector=sdar", *more)
        assert cli(*arguments).code == 0
        return pd.read_csv(tmp_path / "out/alerts.csv")

    found = alerts()
    assert found[found["hindsight"]]["start"].tolist() == [str(TIMES[20])]
    metrics = json.loads((tmp_path / "out/metrics.json").read_text())
    assert metrics["alarms"] == found[~found["hindsight"]]["points"].sum()
    assert not pd.read_parquet(tmp_path / "out/points.parquet")["alarm"][20]
    assert "hindsight" not in alerts("dataset.label_column=mark")


def test_a_key_stays_as_typed(cli, tmp_path, wide):
    wide.set_axis(["1.1", "1.10", "2"], axis=1).melt(var_name="host", ignore_index=False).to_csv(
        "my.csv"
    )
    assert cli("dataset=csv", "dataset.path=my.csv", "dataset.key=1.10", *NAIVE).code == 0
    np.testing.assert_allclose(pd.read_parquet(tmp_path / "out/points.parquet")["value"], wide["b"])
