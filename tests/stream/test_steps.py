"""A stream lays its points on even steps as a file does."""

import numpy as np
import pandas as pd
import pytest

from salad import SaladError
from tests.read.logs import LOG, SHAPES, counts_of, with_absent_steps

COUNT = ("aggregate=count", "resample=1h")


def series_of(verdicts, key=None):
    own = [verdict for verdict in verdicts if verdict.get("key") == key]
    return {pd.Timestamp(verdict["timestamp"]): verdict["value"] for verdict in own}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_log_is_counted_and_its_refusal_says_how(stream, shape):
    with pytest.raises(SaladError, match="aggregate=count") as refusal:
        stream(SHAPES[shape])
    assert "missing=" not in str(refusal.value)
    run = stream(SHAPES[shape], *COUNT)
    assert run.field("value") == counts_of(LOG, "1h").tolist()


@pytest.mark.parametrize("how", ["mean", "sum", "min", "max", "first", "last"])
@pytest.mark.parametrize(("step", "theirs"), [("45min", "45min"), ("1d", "1D")])
def test_resampling_matches_pandas(stream, how, step, theirs):
    times = pd.DatetimeIndex(LOG["time"] + pd.Timedelta(days=80), tz="UTC")[::3]
    data = pd.Series(np.arange(300.0) % 17, times.tz_convert("Europe/Rome"), name="value")
    expected = data.resample(theirs).agg(how).where(data.resample(theirs).size() > 0)
    run = stream(data.to_csv(), f"resample={step}", f"aggregate={how}")
    np.testing.assert_allclose(np.array(run.field("value"), float), expected)
    assert len(series_of(run.verdicts).keys() - set(expected.index)) <= (step == "1d")


@pytest.mark.parametrize("order", [["time"], ["host", "time"]], ids=["by time", "by key"])
def test_a_key_with_no_more_events_counts_zero_and_a_restart_changes_nothing(stream, order):
    log = LOG[(LOG["host"] == "a") | (LOG["time"] < "2025-01-09")].sort_values(order)
    text = log.to_csv(index=False)
    whole = stream(text, *COUNT).verdicts
    counts = counts_of(log[log["host"] == "b"], "1h")
    steps = counts_of(log, "1h")[counts.index[0] :].index
    assert series_of(whole, "b") == counts.reindex(steps, fill_value=0).to_dict()
    saved = (*COUNT, "checkpoint=state")
    first = stream("".join(text.splitlines(keepends=True)[:300]), *saved).verdicts
    both = first + stream(text, *saved).verdicts
    assert len(both) > len(whole) / 2 and both == whole[: len(both)]
    with pytest.raises(SaladError, match="another config: resample"):
        stream(text, *saved, "resample=2h")


@pytest.mark.parametrize(
    ("step", "zone"), [("h", None), ("h", "Europe/Rome"), ("D", "Europe/Rome"), ("ME", None)]
)
def test_absent_steps_count_as_zero(stream, step, zone):
    whole, rows = with_absent_steps(step, zone)
    run = stream(rows.to_csv(), "absent=zero", *[f"timezone={zone}"] * bool(zone))
    assert list(series_of(run.verdicts).items()) == list(whole.items())


def test_an_outage_is_judged_while_it_lasts(stream):
    hours = pd.date_range("2025-01-06", periods=20, freq="h")
    lines = [f"{t},{key},5\n" for n, t in enumerate(hours) for key in "ab"[: 1 + (n < 10)]]
    verdicts = stream("time,key,n\n" + "".join(lines), "absent=zero").verdicts
    assert list(series_of(verdicts, "b").values()) == [5] * 10 + [0] * 10
    first_zero = next(verdict["row"] for verdict in verdicts if verdict["value"] == 0)
    assert verdicts[first_zero - 1]["timestamp"] == str(hours[11])


def test_a_step_ends_while_the_stream_waits(stream):
    run = stream(["2025-01-06 10:00,x\n2025-01-06 10:40,x\n", 2.7 * 3600], *COUNT, "checkpoint=s")
    assert run.field("value") == [2, 0, 0]


def test_a_wrong_clock_brings_no_flood_of_zeros(stream):
    times = ["2025-01-06 10:00", "2125-01-06 10:00", "2025-01-06 11:00", "2025-01-06 13:00"]
    run = stream("".join(f"{time},x\n" for time in times), *COUNT)
    assert run.field("value") == [1, 1, 1, 0, 1]
    assert "the steps between are left out" in run.messages


def test_a_log_that_ends_within_a_step_ends_in_no_false_dip(stream):
    times = pd.date_range("2025-01-06", "2025-01-06 05:10", freq="min")
    assert stream("\n".join(map(str, times)), *COUNT).field("value") == [60] * 5 + [None]


def test_a_stream_needs_its_step(stream):
    with pytest.raises(SaladError, match="resample=1h"):
        stream("", "aggregate=count")
