"""A series that stops while the others go on is reported, and one with a habit is not."""

import numpy as np
import pandas as pd
import pytest

import salad
from salad.read.silence import Watch

START = pd.Timestamp("2025-01-06")
MINUTE, HOUR, DAY = 60, 3600, 86_400
ALWAYS = np.arange(0, 28 * DAY, 10 * MINUTE)


def reports(**series):
    """The series and last time of each silence, with the points taken in the order of time."""
    watch, found = Watch(), []
    for moment, name in sorted((t, name) for name, times in series.items() for t in times):
        watch.see(name, float(moment), moment)
        found += watch.overdue()
    return [(each.series, each.since) for each in (*found, *watch.rest())]


def in_a_table(**series):
    parts = [
        pd.DataFrame({"time": START + pd.to_timedelta(times, "s"), "host": name, "value": 1.0})
        for name, times in series.items()
    ]
    return salad.detect(pd.concat(parts), "never").attrs["silences"]


def without(times, *spans):
    return times[~np.any([(first < times) & (times < last) for first, last in spans], axis=0)]


@pytest.mark.parametrize("step", [MINUTE, 10 * MINUTE, HOUR, DAY])
def test_a_series_is_silent_after_five_of_its_own_steps(step):
    witness = np.arange(0, 60 * step, min(step, 10 * MINUTE))
    own = np.arange(0, 60 * step, step)
    assert reports(a=witness, b=without(own, (20 * step, 25 * step))) == []
    assert reports(a=witness, b=without(own, (20 * step, 27 * step))) == [("b", 20 * step)]


def test_each_silence_is_reported_once():
    own = without(ALWAYS, (DAY, DAY + 5 * HOUR), (3.3 * DAY - 720, 3.5 * DAY), (9.5 * DAY, np.inf))
    assert reports(a=ALWAYS, b=own) == [("b", DAY), ("b", 3.3 * DAY - 720), ("b", 9.5 * DAY)]


OFFICE = ALWAYS[(ALWAYS % DAY >= 8 * HOUR) & (ALWAYS % DAY < 18 * HOUR) & (ALWAYS // DAY % 7 < 5)]
BURSTS = ALWAYS[ALWAYS % (7 * HOUR) < 4 * HOUR]


@pytest.mark.parametrize(("own", "at_first"), [(OFFICE, 2), (BURSTS, 3)], ids=["office", "bursts"])
def test_a_habit_is_learnt_in_a_stream_and_known_in_a_table(own, at_first):
    assert len(reports(a=ALWAYS, b=own)) == at_first
    assert in_a_table(a=ALWAYS, b=own) == []
    assert reports(a=ALWAYS, b=own[own <= 22.5 * DAY])[at_first:] == [
        ("b", own[own <= 22.5 * DAY][-1])
    ]


def test_a_habit_at_night_excuses_no_gap_by_day():
    own = without(OFFICE, (15 * DAY + 10 * HOUR, 15 * DAY + 12 * HOUR))
    assert reports(a=ALWAYS, b=own)[2:] == [("b", 15 * DAY + 10 * HOUR)]
    with pytest.warns(UserWarning, match="b value: silent for 2 h"):
        assert len(in_a_table(a=ALWAYS, b=own)) == 1


def test_what_is_no_silence():
    rng = np.random.default_rng(0)
    shared = without(ALWAYS, (5 * DAY, 6 * DAY))
    assert reports(a=shared, b=shared + 7, hourly=shared[::6]) == []
    random = {str(n): rng.exponential(HOUR, 700).cumsum() for n in range(20)}
    lossy = {f"l{n}": ALWAYS[rng.random(len(ALWAYS)) > 0.2] for n in range(3)}
    late = ALWAYS[2000:] + rng.normal(0, 60, len(ALWAYS) - 2000)
    series = {name: own[own < 25 * DAY] for name, own in (random | lossy | {"late": late}).items()}
    assert len(reports(**series)) <= 1


def test_a_wrong_timestamp_silences_no_one_and_hides_no_silence():
    watch, found = Watch(), []
    for n, moment in enumerate(ALWAYS[:100].tolist()):
        watch.see("a", moment + 1e9 * (n == 30), n)
        for name in "bc"[: 1 + (n < 60)]:
            watch.see(name, moment, n)
        found += watch.overdue()
    assert [silence[:2] for silence in found] == [("c", 59)]


def test_a_column_that_turns_empty_is_silent():
    frame = pd.DataFrame({"a": 1.0, "b": 2.0}, START + pd.to_timedelta(ALWAYS[:100], "s"))
    frame.iloc[80:, 1] = np.nan
    with pytest.warns(UserWarning, match="b: silent for 3.333 h"):
        found = salad.detect(frame, "never").attrs["silences"]
    ends = {"start": str(frame.index[79]), "end": str(frame.index[-1])}
    assert found == [{"series": "b", **ends, "came_back": False}]
    for patience in ("4h", "never"):
        assert salad.detect(frame, "never", silent_after=patience).attrs["silences"] == []
