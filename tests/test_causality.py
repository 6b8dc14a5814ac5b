"""Whole runs on two files that agree up to a row must agree in every verdict up to that row.

Here the reader, the period estimate and the replay hold the whole series, and could leak it.
"""

import numpy as np
import pandas as pd
import pytest

import salad
from tests.support import seasonal, write

N = 1500
TIMES = pd.date_range("2024-01-01", periods=N, freq="h")
DETECTORS = ["gesd", "damp", "salad", "salad_plus"]


def twins(cut):
    """From ``cut`` on, the second has another season, level and range, and it ends sooner."""
    one = seasonal(N)
    one[[200, cut - 2, cut - 1]] = np.nan  # a gap that a look ahead would bridge
    other = np.append(one[:cut], 50 * seasonal(N - cut - 100, period=17, seed=1))
    return [pd.Series(values, TIMES[: len(values)], name="value") for values in (one, other)]


def run(cli, series, *arguments, dataset="csv"):
    series.to_csv("in.csv", index_label="timestamp")
    folder = f"out-{len(series)}"
    quiet = "tracking=none", "figures=false", f"output_dir={folder}"
    done = cli(f"dataset={dataset}", "dataset.path=in.csv", *quiet, *arguments)
    assert done.code == 0, done.err
    return pd.read_parquet(f"{folder}/points.parquet")


def assert_agree(tables, cut):
    one, other = (table[["score", "alarm", "ready"]] for table in tables)
    assert one["ready"].iloc[: cut - 20].any() and not one[: len(other)].equals(other)
    pd.testing.assert_frame_equal(one[:cut], other[:cut], check_exact=True)


@pytest.mark.parametrize("name", DETECTORS)
def test_a_run_sees_nothing_past_the_rows_that_give_its_period(cli, name):
    assert_agree([run(cli, series, f"detector={name}") for series in twins(510)], 510)


def test_with_the_period_given_a_run_never_looks_ahead(cli):
    arguments = "detector=gesd", "dataset.period=24", "alerts=episodes"
    assert_agree([run(cli, series, *arguments) for series in twins(120)], 120)


@pytest.mark.parametrize("name", DETECTORS)
def test_detect_never_looks_ahead_though_it_estimates_the_period(name):
    assert_agree([salad.detect(series, name) for series in twins(300)], 300)


def test_a_reader_that_peeks_is_caught(cli, tmp_path):
    write(tmp_path / "conf/dataset/peeks.yaml", f"_target_: {__name__}.peeking\npath: in.csv\n")
    tables = [run(cli, series, "detector=gesd", dataset="peeks") for series in twins(510)]
    with pytest.raises(AssertionError, match="are different"):
        assert_agree(tables, 510)


def peeking(path):
    series = salad.load_dataset("csv", path=path)
    series.values[:] = pd.Series(series.values).interpolate()
    return series
