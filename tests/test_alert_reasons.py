"""An alert explains itself."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.alerts.reasons import Past, explained
from salad.core.channels import Channels
from salad.core.state import decode, encode
from salad.run_folder.tables import alert_table, possible_trace
from tests.test_alerts import steady


@pytest.mark.parametrize(
    ("value", "traces", "recent", "expected"),
    [
        (11316, {"expected": 13800}, [], "11,316 is 18% below the expected 13,800"),
        (900, {"expected": 20}, [], "900 is 45 times the expected 20"),
        (7, {"expected": 0}, [], "7 is 7 above the expected 0"),
        (-5, {"expected": 2}, [], "-5 is 7 below the expected 2"),
        (-9, {"expected": -3}, [], "-9 is 6 below the expected -3"),
        (1, {"low": 2, "high": 5}, [], "1 is below the usual range of 2 to 5"),
        (5, {"expected": 4, "low": 2, "high": 6}, [], "5 is 25% above the expected 4 but within"),
        (50, {"expected": math.nan}, [90, 100, 300], "50 is 50% below the recent median of 100"),
        (95, {"reason": ""}, [90, 100], "95 is within the recent range of 90 to 100"),
        (3, {"expected": "calm"}, [], "is 3"),
    ],
)
def test_a_reason_compares_the_value_with_what_is_known(value, traces, recent, expected):
    shown = explained(value, traces, (-math.inf, math.inf), recent)
    assert shown["reason"].startswith(f"the value {expected}")


@pytest.mark.parametrize(
    ("values", "low", "high"),
    [
        ([5, 0, -1, 5], [0, 0, -500, -500], [500] * 4),
        ([99, 100, np.nan, 101], [0] * 4, [500, 100, 100, 500]),
        ([0, 0, 1, 2], [0] * 4, [500, 500, 1, 500]),
        ([-3, 0, 0.5, 0], [-500] * 4, [0, 0, 500, 500]),
    ],
)
def test_a_shown_range_stays_within_what_the_series_could_be_so_far(values, low, high):
    points = pd.DataFrame({"value": values, "low": -500.0, "high": 500.0})
    assert [possible_trace(points, name).tolist() for name in ("low", "high")] == [low, high]


@given(
    st.lists(st.tuples(st.sampled_from([0, 1, 100, 7.5, -2, np.nan]), st.booleans()), min_size=1),
    st.sampled_from([{}, {"low": -3.0, "high": 120.0}, {"expected": -1.0}, {"reason": "mine"}]),
)
def test_a_stream_and_a_file_give_the_same_reasons(rows, traces):
    values = np.array([value for value, _ in rows], float)
    raw = np.array([alarm for _, alarm in rows]) & ~np.isnan(values)
    alarm = raw & (np.arange(len(rows)) % 2 == 0)
    table = {"timestamp": range(len(rows)), "value": values, "score": 1.0, "alarm": alarm}
    alerts = alert_table(pd.DataFrame(table | {"raw_alarm": raw} | traces))
    past, names, said = Past(), [*{"reason", *traces}], []
    for value, stands, own in zip(values.tolist(), alarm, raw, strict=True):
        verdict = past.explain(
            value, salad.Verdict(1.0, stands, True, {"raw_alarm": own, **traces})
        )
        said += [[verdict.traces[name] for name in names]] if stands else []
        past = decode(encode(past))
    assert alerts[names].to_numpy().tolist() == said
    assert "reason" not in traces or set(alerts["reason"]) <= {"mine"}


def test_an_alarm_on_channels_is_explained_by_the_worst():
    past, channels = Past(), Channels(["cpu", "disk"])
    for row in [1.0, 10.0], [1.0, np.nan], [2.0, 50.0]:
        verdict = salad.Verdict(1.0, row[1] > 20, True, channels.traces(np.array(row)))
        traces = past.explain(np.array(row), verdict, channels).traces
    assert traces["reason"] == "in disk, the value 50 is 5 times the recent median of 10"


def test_a_run_prints_the_reason_and_the_surprise_and_adds_its_columns_last(cli, tmp_path):
    np.savetxt(tmp_path / "a.csv", steady(700, at_600_601=400))
    options = "dataset=csv", "dataset.path=a.csv", "tracking=none", "figures=false"
    done = cli(*options, "output_dir=out")
    alerts = pd.read_csv(tmp_path / "out/alerts.csv").set_index("start")
    reason, surprise = alerts.loc[600, ["reason", "surprise"]]
    assert f"600: {reason} (spike, surprise {surprise:.3g})" in done.out and "expected" in reason
    assert [name for name in alerts if name != "change"][-3:] == ["surprise", "hindsight", "reason"]
