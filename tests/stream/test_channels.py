"""``salad stream channels=...``: one verdict for each row."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import salad
from salad import SaladError
from tests.read.test_channels import NAMES, rows_of, text, wide

JOINT = ("detector=four_sigma", "channels=all")


def columns(run, kind):
    return np.array([run.field(f"{kind}:{name}") for name in NAMES], float).T


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_each_key_has_a_joint_detector_whose_alarms_name_channels(stream):
    hosts = [wide(400, seed).assign(host=f"web{seed}") for seed in (0, 5)]
    hosts[1].loc[350, "memory"] *= 9
    content = text(pd.concat(hosts).sort_values("time", kind="stable"))
    run = stream(content, *JOINT)
    expected = salad.load_detector("four_sigma", channels=NAMES).update_many(rows_of(hosts[1]))
    assert_array_equal(np.array(run.field("score")[1::2], float), expected.score)
    assert_array_equal(columns(run, "value")[1::2], rows_of(hosts[1]))
    assert_array_equal(columns(run, "score")[1::2, 1], expected.traces["score:memory"])
    (alarm,) = stream(content, *JOINT, "alerts_only=true").verdicts
    assert (alarm["row"], alarm["key"], alarm["blame"]) == (701, "web5", ["memory"])


def test_a_bad_cell_is_missing_and_a_row_of_the_wrong_width_is_skipped(stream):
    run = stream("a,b\n1,2\n3,oops\n4\n5,6,7\nno,no\n8,9\n", "channels=[b,a]")
    assert list(zip(run.field("value:a"), run.field("value:b"), strict=True)) == [
        (1, 2),
        (3, None),
        (8, 9),
    ]
    assert "line 3 is judged without 'b'" in run.messages
    assert "line 4 skipped: it has 1 field, not 2" in run.messages


@pytest.mark.parametrize(
    "options",
    [
        *({"resample": "4h", "aggregate": how} for how in ("mean", "sum", "min", "first", "last")),
        {"absent": "zero"},
        {"counter": True},
    ],
)
def test_steps_and_rates_are_those_of_a_file_across_a_restart(stream, tmp_path, options):
    frame = wide().drop(range(30, 41))
    (tmp_path / "rows.csv").write_text(text(frame))
    expected = salad.load_dataset("csv", path="rows.csv", channels="all", **options).values
    given = ["channels=all", "checkpoint=state", *(f"{k}={v}" for k, v in options.items())]
    runs = [stream(text(part), *given) for part in (frame[:22], frame)]
    found = np.vstack([columns(run, "value") for run in runs])
    assert_allclose(found, expected[: -1 if "resample" in options else None])


def test_a_restart_finds_its_channels_by_name_and_refuses_others(stream, tmp_path):
    frame, options = wide(400), (*JOINT, "checkpoint=state")
    whole = stream(text(frame), *JOINT).verdicts
    first, saved = stream(text(frame[:300]), *options), (tmp_path / "state").read_bytes()
    with pytest.raises(SaladError, match="it also has cpu, and it lacks disk"):
        stream(text(frame[300:].rename(columns={"cpu": "disk"})), *options)
    with pytest.raises(SaladError, match="channels was 'all' and is now None"):
        stream(text(frame[300:]), "detector=four_sigma", "checkpoint=state")
    assert (tmp_path / "state").read_bytes() == saved
    rest = stream(text(frame[300:][["valve", "time", "memory", "cpu"]]), *options)
    assert first.verdicts + rest.verdicts == whole


def test_fields_of_json_may_be_late_or_absent(stream):
    records = [{"a": 1, "b": 2}, {"b": 3, "c": 4}, {"a": 5, "c": 6}]
    run = stream(lines(records), "channels=[a,b,c]")
    assert run.field("value:c") == [None, 4, 6] and "no field 'c'" in run.messages
    options = ("channels=all", "checkpoint=state", "resume=live")
    run = stream(lines(records), *options)
    assert run.field("value:a") == [1, None, 5] and run.messages.count("'c' is not judged") == 1
    assert stream(lines([{"b": 7}]), *options).field("value:b") == [7]
    with pytest.raises(SaladError, match="other channels"):
        stream(lines([{"x": 1, "b": 2}]), *options)
