"""SALAD+ on whole systems: what it must find, what must not matter, and its kernels."""

import copy
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import salad
from salad.core.state import encode
from salad.data.generated.parts import drifting
from salad.data.generated.system_situations import system_situation
from salad.detectors.plus.fields import blank
from salad.detectors.plus.joint import novelty, pooling, relations, roles
from salad.evaluation.judging import judge


def run(rows, times=None, **options):
    names = [f"c{at}" for at in range(rows.shape[1])]
    return salad.load_detector("salad_plus", channels=names, **options).update_many(rows, times)


def alerts(rows, **options):
    return np.flatnonzero(run(rows, **options).alarm).tolist()


def noise(rows, width, seed=0):
    return 100 + np.random.default_rng(seed).standard_normal((rows, width))


@cache
def situation(incident, width, **options):
    series, _, unlearnt, _ = system_situation(incident, width, seed=7)
    detector = salad.load_detector("salad_plus", channels=series.channels, **options)
    verdicts = detector.update_many(series.values, series.batch_times())
    return series, verdicts, judge(verdicts.alarm, series.events, unlearnt)


def three_incidents():
    """A spike in one channel, an outage of two, and a pair that comes apart."""
    rows, rng = noise(1500, 5), np.random.default_rng(1)
    rows[:, 4] = 2 * rows[:, 3] + 0.1 * rng.standard_normal(1500)
    rows[700, 0] += 15
    rows[1000:1020, 1:3] = 0
    rows[1300:1350, 4] = 200 + 2 * rng.standard_normal(50)
    return rows


@pytest.mark.parametrize(
    ("incident", "width"),
    [
        ("one_channel", 100),
        ("slight_in_many", 20),
        ("cascade", 20),
        ("broken_relation", 20),
        ("lagged_relation", 20),
    ],
)
def test_an_incident_raises_one_alert_that_blames_a_faulty_channel(incident, width):
    series, verdicts, judged = situation(incident, width)
    assert judged.found.all() and judged.most_alerts == 1 and judged.false_alerts <= 1
    row = series.events[0, 0] + int(judged.delays[0])
    worst = verdicts.traces["blame"][row].split(", ")[0]
    assert worst in series.faulty_channels[0] and worst in verdicts.traces["reason"][row]


def test_only_the_relations_find_a_lagged_one_and_they_name_both_channels():
    series, verdicts, _ = situation("lagged_relation", 20)
    (row,) = np.flatnonzero(verdicts.alarm)
    assert set(verdicts.traces["blame"][row].split(", ")[:2]) == set(series.faulty_channels[0])
    assert verdicts.traces["kind"][row] == "broken relation"
    assert "rows later" in verdicts.traces["reason"][row]
    assert not situation("lagged_relation", 20, without=("relation",))[2].found.any()


def test_a_gap_breaks_no_lagged_relation():
    rows = noise(1000, 2)
    rows[:, 1] = np.roll(rows[:, 0], 10) + 0.02 * rows[:, 1]
    rows[900:905] = np.nan
    assert not run(rows).alarm[900:].any()
    assert run(np.delete(rows, range(900, 905), axis=0)).alarm[900:].any()


def test_a_change_too_small_for_any_channel_alone_is_found_in_many():
    rows = noise(1200, 60)
    rows[1000:1040] += np.resize([0.9, -0.9], 60)
    found = run(rows)
    (row,) = np.flatnonzero(found.alarm)
    assert 1000 <= row < 1040 and found.traces["kind"][row] == "many channels"
    assert not alerts(rows, without=["many"])


def test_a_spike_of_one_row_is_found_in_one_channel_of_a_hundred():
    rows = noise(720, 100)
    rows[700, 42] += 12
    found = run(rows)
    assert np.flatnonzero(found.alarm).tolist() == [700] and found.traces["blame"][700] == "c42"


def test_a_hundred_clean_channels_raise_no_more_than_one_alert():
    series, verdicts, _ = situation("none", 100)
    assert verdicts.alarm.sum() <= 1 < situation("none", 100, without=("system",))[1].alarm.sum()


def test_an_outage_is_a_new_alert_soon_after_a_shift_in_other_channels():
    rows = noise(1200, 8)
    rows[900:, :4] += 30
    rows[930:940, 6] = 0
    found = run(rows)
    assert np.flatnonzero(found.alarm).tolist() == [900, 930]
    assert found.traces["blame"][930].startswith("c6")
    assert found.traces["change"][930] == pytest.approx(-100, abs=1)


def test_flags_are_context_unless_they_are_all_there_is():
    rows = np.column_stack([noise(1000, 2), np.zeros(1000), np.arange(1000) % 20 < 2])
    rows[800:830, 2] = 1
    by_chance = alerts(rows[:, :2])
    assert alerts(rows) == by_chance
    assert alerts(rows[:, 2:])[-1] in range(800, 804)
    rows[:, 2] = 3 - 3 * rows[:, 2]  # no flag, but a constant that breaks
    assert [row for row in alerts(rows) if row not in by_chance] == [800]


def test_a_command_explains_what_its_channel_does_and_its_failure_is_found():
    rows, command = noise(2400, 3), np.zeros(2400)
    for first in (60, 190, 410, 530, 800, 1010, 1290, 1600, 1930, 2200):
        command[first : first + 12] = 1
    rows[:2100, 0] += 20 * command[:2100]
    with_command = [row for row in alerts(np.column_stack([rows, command])) if row > 300]
    assert len(with_command) == 1 and 2200 <= with_command[0] < 2212
    assert not [row for row in alerts(rows) if row >= 2200]


def test_a_frequent_command_hides_no_outage_of_channels_that_follow_each_other():
    command, rng = (np.arange(1200) % 37 < 5).astype(float), np.random.default_rng(3)
    load = 100 + rng.standard_normal(1200)
    load[1100:1110] = 0
    rows = np.column_stack([load + 3 * command, load - 3 * command, command])
    rows[:, :2] += 0.05 * rng.standard_normal((1200, 2))
    assert 1100 in alerts(rows)


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows[:, ::-1] * [1e-6, 3, 1e9, 1, 7],
        lambda rows: np.column_stack([rows, rows[:, 3], 5 * rows[:, 4]]),
        lambda rows: np.column_stack([rows, np.full((1500, 20), 7.0)]),
        lambda rows: np.column_stack([rows, noise(1500, 20, seed=5)]),
    ],
    ids=["order and units", "copies", "constants", "noise"],
)
def test_the_alerts_do_not_depend_on(change):
    plain, changed = alerts(three_incidents()), alerts(change(three_incidents()))
    assert plain[:2] == [700, 1000] and 1300 <= plain[2] < 1306
    assert changed == pytest.approx(plain, abs=2)


def test_one_channel_gets_the_verdicts_of_a_single_series():
    values = three_incidents()[:, 1]
    single, one = salad.load_detector("salad_plus").update_many(values), run(values[:, None])
    np.testing.assert_array_equal(one.score, single.score)
    assert np.flatnonzero(one.alarm).tolist() == np.flatnonzero(single.alarm).tolist() == [1000]
    assert alerts(np.column_stack([values, np.ones(1500)])) == [1000]


def test_rows_batches_checkpoints_and_copies_agree_on_untidy_data(tmp_path):
    rows, rng = three_incidents(), np.random.default_rng(2)
    rows = np.column_stack([rows, rng.random(1500) < 0.1, np.arange(1500) // 600])
    rows[rng.random(rows.shape) < 0.01], rows[:300, 2], rows[[5, 400, 401]] = np.nan, np.nan, np.nan
    times = pd.date_range("2024", periods=1530, freq="h").delete(range(500, 530))
    whole, names = run(rows, times.to_numpy()), [f"c{at}" for at in range(7)]
    assert whole.alarm.sum() >= 3
    detector, verdicts = salad.load_detector("salad_plus", channels=names), []
    for at, (row, time) in enumerate(zip(rows, times, strict=True)):
        if at == 310:
            detector.save(tmp_path / "state")
            detector = salad.load(tmp_path / "state")
        elif at in (650, 1010):
            detector = (
                copy.deepcopy(detector) if at == 650 else pickle.loads(pickle.dumps(detector))
            )
        verdicts.append(detector.update(row, time))
    stepped = salad.Verdicts.collect(verdicts, len(rows))
    assert stepped.alarm.tolist() == whole.alarm.tolist()
    assert stepped.ready.tolist() == whole.ready.tolist()
    assert stepped.traces["reason"].tolist() == whole.traces["reason"].tolist()
    for name in ("raw_score", "surprise", "score:c2", "score:c6"):
        np.testing.assert_allclose(stepped.traces[name], whole.traces[name], rtol=1e-6)


def test_a_glitch_or_an_empty_channel_does_not_stop_it():
    rows = three_incidents()
    rows[200, 0], rows[:, 2] = 1e305, np.nan
    found = run(rows)
    assert np.isfinite(found.score[12:]).all() and found.alarm[[200, 1000]].all()
    assert np.isnan(found.traces["score:c2"]).all()


def test_the_state_stays_under_a_megabyte_a_channel():
    def size(node):
        if isinstance(node, dict | list):
            return sum(map(size, node.values() if isinstance(node, dict) else node))
        return getattr(node, "nbytes", 8)

    detector = salad.load_detector("salad_plus", channels=["a", "b"])
    detector.update_many(noise(40_000, 2))
    assert 0.3e6 < size(encode(detector)) / 2 < 1e6


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 32), st.integers(0, 2**32 - 1))
def test_a_fit_finds_the_partners_and_weights_that_made_a_channel(lag, seed):
    rng = np.random.default_rng(seed)
    past = np.column_stack([drifting(rng, 768, 0.5) for _ in range(6)]) * [1, 1e-4, 1, 1, 1e5, 1]
    past[:, 0] = 7 + 3e4 * np.roll(past[:, 1], lag) - 1e-5 * past[:, 4] + 0.02 * past[:, 0]
    past[400, 0] += 500
    fitted = relations.Relations(6)
    fitted.fit(past, np.ones(6, bool), np.zeros(6, bool), 768)
    partners, found_lag = fitted.partners_of(0)
    assert (partners[:2], found_lag) == ([1, 4], lag) and not fitted.each["peak"][[2, 3, 5]].any()
    np.testing.assert_allclose(fitted.each["weights"][0, :2], [3e4, -1e-5], rtol=0.01)


@settings(deadline=None)
@given(arrays(float, (8, 3), elements=st.sampled_from([0.0, 1.0, 5.0, np.nan])))
def test_a_role_follows_from_the_values_that_a_channel_has_had(rows):
    learnt = roles.Roles(3, context=True)
    learnt.learn(rows, True)
    for column, role in zip(rows.T, learnt.of_each, strict=True):
        values = set(column[~np.isnan(column)])
        by_count = [roles.CONSTANT, roles.CONSTANT, roles.SWITCH, roles.MEASURED]
        assert role == (roles.FLAG if values == {0, 1} else by_count[len(values)])


@settings(deadline=None)
@given(st.lists(st.integers(1, 50), max_size=20))
def test_the_highest_values_count_once_each(values):
    highest = np.full(3, -np.inf)
    for value in values:
        pooling._insert(highest, float(value))
    assert highest[highest > 0].tolist() == sorted(set(values), reverse=True)[:3]


@settings(max_examples=10, deadline=None)
@given(st.integers(0, 2**32 - 1))
def test_a_window_is_novel_once_and_stays_known_as_the_memory_thins(seed):
    values = np.random.default_rng(seed).standard_normal(9000)
    values[1000:1600] *= 0.1
    values[8000:8600] *= 0.1
    (own,) = blank(novelty.NOVELTY).view(novelty.NOVELTY)
    found = np.array([novelty.novelty(own, x) for x in values])
    assert found[1100:1140].min() > 2 * max(found[600:1000].mean(), found[8100:8600].max())
    mean = pd.Series(values).ewm(span=64, adjust=False).mean().to_numpy()
    assert own["halvings"] == 3 and own["kept"] == 141
    np.testing.assert_allclose(own["windows"][0, 10:141], mean[640::64], atol=1e-5)
