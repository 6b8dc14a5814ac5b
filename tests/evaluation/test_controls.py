import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.evaluation import controls
from salad.evaluation.accuracy import alarm_figures
from salad.evaluation.fscores import alert_counts, paper_counts, runs

N = 40
ROWS = st.sets(st.integers(0, N - 1), min_size=1, max_size=12)


def flags(rows, length=N):
    return np.isin(np.arange(length), list(rows))


def control_scores(alarms, ready, events, tolerance, period):
    return alarm_figures(alarms, ready, events, None, tolerance, period)


def evenly(count, ready):
    rows = np.flatnonzero(ready)
    return [flags(rows[(j + np.arange(count) * len(rows)) // count]) for j in range(len(rows))]


def shifted(alarms, start, period):
    found = []
    for seasons in range(1, (N - start) // period):
        moved = np.zeros(N, bool)
        for phase in range(start, start + period):
            moved[phase::period] = np.roll(alarms[phase::period], seasons)
        found.append(moved)
    return found


@given(st.integers(1, 20), ROWS, ROWS, st.integers(0, 4))
def test_blind_is_the_mean_over_every_phase(count, missing, truth, x):
    ready, events = ~flags(missing), runs(flags(truth))
    scores = [paper_counts(alarms, events, x).f() for alarms in evenly(count, ready)]
    assert controls.blind_f1(count, ready, events, x) == pytest.approx(np.mean(scores))


@given(ROWS, ROWS, st.integers(0, 4), st.integers(0, 9), st.integers(1, 12))
def test_shifted_is_the_mean_over_every_whole_season(rows, truth, x, start, period):
    ready, events = np.arange(N) >= start, runs(flags(truth))
    alarms = flags(rows) & ready
    scores = [paper_counts(moved, events, x).f() for moved in shifted(alarms, start, period)]
    found = control_scores(alarms, ready, events, x, period)["shifted_f1"]
    assert found == pytest.approx(np.mean(scores))


@given(
    st.sets(st.integers(20, N - 1), min_size=1, max_size=3), st.integers(-3, N), st.integers(-1, 9)
)
def test_hit_chances_count_every_placement(rows, first, width):
    ready, alarms = np.arange(N) >= 20, flags(rows)
    span = set(range(first, first + width + 1))
    placed = {
        "chance": itertools.combinations(range(20, N), len(rows)),
        "blind": map(np.flatnonzero, evenly(len(rows), ready)),
        "shifted": map(np.flatnonzero, shifted(alarms, 20, 3)),
    }
    expected = {key: np.mean([bool(span & set(p)) for p in each]) for key, each in placed.items()}
    assert controls.hit_chances(alarms, ready, first, first + width, 3) == pytest.approx(expected)


def test_a_detector_that_knows_only_the_time_of_day_fails_its_control():
    events = np.array([[day * 48 + 4, day * 48 + 9] for day in (11, 30, 47, 80)])
    ready, nightly = np.ones(4800, bool), np.arange(4800) % 48 == 6
    score = paper_counts(nightly, events, 0).f()
    scores = control_scores(nightly, ready, events, 0, 48)
    assert max(scores["chance_f1"], scores["blind_f1"]) < score / 4
    assert scores["control_f1"] == scores["shifted_f1"] == pytest.approx(score)
    assert control_scores(flags(events[:, 0], 4800), ready, events, 0, 48)["control_f1"] < 0.1


def test_one_season_cannot_be_shifted_and_the_other_controls_stand():
    scores = control_scores(flags([5]), np.ones(N, bool), np.array([[0, 9]]), 0, 30)
    assert np.isnan(scores["shifted_f1"])
    assert scores["blind_f1"] == 0.25 <= scores["control_f1"]


def test_a_clock_fails_by_its_blind_control_alone():
    events = np.array([[row, row + 59] for row in range(300, 6000, 800)])
    clock, ready = np.arange(6000) % 60 == 0, np.ones(6000, bool)
    scores = control_scores(clock, ready, events, 0, 4000)
    assert scores["chance_f1"] < scores["paper_f1"] - 0.15 and np.isnan(scores["shifted_f1"])
    assert scores["control_f1"] == scores["blind_f1"] == pytest.approx(scores["paper_f1"])
    assert scores["control_alert_f1"] == pytest.approx(scores["alert_f1"])


def test_luck_comes_from_chance_where_a_clock_has_none():
    # Of two evenly spaced alarms one always falls in the second half, which has no event.
    events = np.array([[row, row] for row in range(20)])
    scores = control_scores(flags([30, 31]), np.ones(N, bool), events, 0, 30)
    assert [scores["luck_paper_f1"], scores["blind_f1"]] == pytest.approx([4 / 22, 2 / 22])


@given(ROWS, ROWS, st.integers(0, 4), st.integers(1, 12))
def test_the_counts_to_pool_are_the_means_over_placements(rows, truth, x, period):
    alarms, ready, events = flags(rows), np.ones(N, bool), runs(flags(truth))
    found = controls.control_counts(alarms, ready, events, x, period)
    placed = {"blind": evenly(len(rows), ready), "shifted": shifted(alarms, 0, period)}
    for name, each in placed.items():
        expected = np.mean([alert_counts(moved, events, x) for moved in each], axis=0)
        assert found[name] == pytest.approx(expected)


def test_luck_is_passed_by_one_placement_in_twenty():
    assert controls.luck(np.arange(100.0)) == 94 and controls.luck(np.arange(19.0)) == 18
