"""The alerts stage, against its definition."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad import recipe
from salad.alerts import Episodes, untreated
from salad.core.state import decode
from salad.data.series import Series
from salad.studies.scoring import score_cell
from tests.support import salad_command, seasonal


def raw(scores, level=3):
    scores = np.array(scores, float)
    return salad.Verdicts(scores, scores > level, np.ones(len(scores), bool), {})


@given(st.lists(st.sampled_from([0, 0, 0, 1, 4, 5, 20]), max_size=200), st.integers(0, 6))
def test_an_episode_alarms_at_its_start_and_when_it_gets_far_worse(scores, calm):
    episodes = []
    for row in np.flatnonzero(np.array(scores) > 3):
        last = episodes[-1] if episodes else None
        if last and row - last[-1] - 1 < calm + min((last[-1] - last[0] + 1) // 2, 60):
            last.append(row)
        else:
            episodes.append([row])
    expected = [
        row
        for rows in episodes
        for i, row in enumerate(rows)
        if not i or scores[row] > 3 * max(scores[before] for before in rows[:i])
    ]
    assert np.flatnonzero(Episodes(calm).treat_many(raw(scores)).alarm).tolist() == expected


def standing(verdicts):
    return np.flatnonzero(verdicts.alarm).tolist()


@pytest.mark.parametrize(
    ("length", "calm"), [(1, 3), (2, 4), (40, 23), (119, 62), (120, 63), (122, 63), (900, 63)]
)
def test_a_longer_episode_needs_half_its_length_more_calm_up_to_a_cap(length, calm):
    for pause, expected in (calm - 1, [0]), (calm, [0, length + calm]):
        assert standing(Episodes().treat_many(raw([4] * length + [0] * pause + [4]))) == expected


def test_a_new_episode_forgets_the_length_and_the_peak_of_the_last():
    scores = [100] * 40 + [0] * 23 + [4, 13, 0, 0, 0, 0, 4]
    assert standing(Episodes().treat_many(raw(scores))) == [0, 63, 64, 69]


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([-2, -2, -1], [0]), ([0, 0, 1], [0]), ([2, 6, 18.1], [0, 2]), ([9, 1, 26], [0])],
)
def test_only_a_positive_score_escalates_and_only_past_the_highest(scores, expected):
    assert standing(Episodes().treat_many(raw(scores, -9))) == expected
    surprising = raw([1, 10, 100], -9)._replace(traces={"surprise": np.array(scores, float)})
    assert standing(Episodes().treat_many(surprising)) == expected


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e6, 0), (0.1, -5)])
def test_a_score_fades_by_half_in_a_half_life_on_any_scale(unit, origin):
    scores = origin + unit * np.array([0, 8.0] + [0] * 10 + [np.nan] + [0] * 10)
    faded = (Episodes(half_life=10).treat_many(raw(scores)).score - origin) / unit
    assert faded[[0, 1, 11, 12, 22]] == pytest.approx([0, 8, 4, np.nan, 2], nan_ok=True)


def test_no_detector_gets_it_twice_and_each_can_be_read_without_it():
    values = seasonal(700)
    values[500:504] += 200
    plus, again = (salad.load_detector("salad_plus", alerts=a) for a in ("none", "episodes"))
    found = plus.update_many(values)
    for left, right in zip(found[:3], again.update_many(values)[:3], strict=True):
        np.testing.assert_array_equal(left, right)
    assert untreated(found).alarm[500:504].all() and found.alarm[500:504].sum() == 1
    plain, treated = (salad.load_detector("sdar", alerts=a) for a in ("none", "episodes"))
    stripped = untreated(treated.update_many(values))
    np.testing.assert_array_equal(stripped.score, plain.update_many(values).score)


def test_a_run_and_a_stream_take_it(cli, tmp_path):
    values = seasonal(300)
    values[200:203] += 500
    text = "".join(f"{value:.3f}\n" for value in values)
    (tmp_path / "a.csv").write_text(text)
    options = "dataset=csv", "dataset.path=a.csv", "tracking=none", "figures=false"
    assert cli("detector=four_sigma", "alerts=episodes", *options, "output_dir=out").code == 0
    points = pd.read_parquet(tmp_path / "out/points.parquet")[100:]
    assert points["raw_alarm"].sum() == 3 and points.index[points["alarm"]].tolist() == [200]
    arguments = "stream", "detector=four_sigma", "alerts=episodes", "alerts_only=true"
    lines = salad_command(*arguments, cwd=tmp_path, stdin=text).stdout.splitlines()
    assert len(lines) == pd.read_parquet(tmp_path / "out/points.parquet")["alarm"].sum()


@pytest.mark.parametrize("key", ["calm", "escalation", "half_life"])
def test_a_bad_option_is_named(key):
    with pytest.raises(salad.SaladError, match=key):
        salad.load_detector("sdar", alerts="episodes", **{f"alerts.{key}": -1})


def test_an_alarm_stands_again_on_a_new_side_or_at_a_far_larger_change():
    change = [5, 6, np.nan, 17, 52, -1, 50, -2, -7, 0, *[np.nan] * 9, 1, -1]
    scores = [4, 400, 4000, *[4] * 7, *[0] * 9, 4, 4]  # their growth counts for nothing
    verdicts = raw(scores)._replace(traces={"change": np.array(change)})
    found = Episodes().treat_many(verdicts)
    assert np.flatnonzero(found.alarm).tolist() == [0, 4, 5, 8, 19, 20]
    stepped, treated = Episodes(), Episodes()
    for row, (s, c) in enumerate(zip(map(float, scores), map(float, change), strict=True)):
        verdict = treated.treat(salad.Verdict(s, s > 3, True, {"change": c}))
        assert stepped.step(s, s > 3, s, c) == verdict[:2] == (found.score[row], found.alarm[row])
    np.testing.assert_array_equal(Episodes().treat_many(found).alarm, found.alarm)


def test_an_open_episode_of_release_0_2_0_goes_on():
    state = np.array([3, 3.0, 0.5, 10, 40, 5.0, 8.0])  # 40 rows long, and calm for 10
    old = {"class": "salad:Episodes", "version": 1, "fields": {"state": state}}
    found = decode(old).treat_many(raw([4, 16]), [1.0, 1.0])
    assert standing(found) == [1] and found.score[0] == 6


def steady(count=3000, seed=0, **changes):
    """Noise around 100. ``at_5_9=0`` moves the rows from 5 up to 9 to that level."""
    values = np.random.default_rng(seed).uniform(97, 103, count)
    noise = values - 100
    for rows, level in changes.items():
        rows = slice(*map(int, rows.split("_")[1:]))
        values[rows] = level + noise[rows]
    return values


def beyond(values, reach=20, **traces):
    """A detector whose score says nothing of size or side."""
    alarm = np.abs(values - 100) > reach
    columns = {name: np.full(len(values), float(value)) for name, value in traces.items()}
    return salad.Verdicts(alarm * 1.0, alarm, np.ones(len(values), bool), columns)


@pytest.mark.parametrize("traces", [{}, {"expected": 100}, {"low": 90, "high": 110}], ids=str)
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"at_500_506": 300, "at_506_530": 0}, [500, 506]),
        ({"at_500_524": 130, "at_524_540": 400}, [500, 524]),
        ({"at_500_3000": 150, "at_900_912": 0}, [500, 900]),
        ({"at_500_3000": 150, "at_548_551": 190, "at_800_803": 125}, [500, 548, 800]),
        ({"at_500_3000": 150, "at_547_550": 190}, [500]),  # too young for a level of its own
        ({"at_500_3000": 150, "at_600_601": 9000, "at_700_701": 190}, [500, 600, 700]),
        ({"at_500_3000": 150, "at_900_901": 153}, [500]),
    ],
)
def test_the_values_show_a_second_incident_in_an_episode(traces, changes, expected):
    values = steady(**changes)
    verdicts = beyond(values, **traces)
    assert standing(Episodes().treat_many(verdicts)) == [500]
    assert standing(Episodes().treat_many(verdicts, values)) == expected
    assert standing(Episodes().treat_many(beyond(values, change=np.nan), values)) == [500]


def test_four_sigma_finds_a_spike_soon_after_a_lasting_shift():
    values = steady(at_2300_3000=150, at_2360_2362=200)
    detector = salad.load_detector("four_sigma", alerts="episodes")
    assert standing(detector.update_many(values)) == [2300, 2360]


def test_an_ordinary_value_has_no_side():
    values = steady(at_500_501=300)
    verdicts = beyond(values)
    verdicts.alarm[500:530] = True  # as a detector of windows does
    assert standing(Episodes().treat_many(verdicts, values)) == [500]


def test_the_return_from_a_spike_is_no_dip_though_the_forecast_followed_it():
    values = steady(at_500_501=300, at_900_901=300, at_901_902=0)
    forecast = np.r_[100, values[:-1]]
    verdicts = raw(np.abs(values - forecast) > 50, 0)._replace(traces={"expected": forecast})
    assert standing(Episodes().treat_many(verdicts, values)) == [500, 900, 901]
    assert standing(Episodes(direction="down").treat_many(verdicts, values)) == [901]


@given(
    st.lists(st.tuples(st.sampled_from([0, 1, 2, -9, 50, np.nan]), st.booleans()), max_size=150),
    st.sampled_from([{}, {"expected": 1}, {"low": 0, "high": 2}, {"change": -1}]),
    st.sampled_from([{}, {"direction": "up", "min_change": "150%", "mute": "rows 9-20"}]),
    st.integers(0, 150),
)
def test_rows_one_by_one_and_in_batches_are_treated_alike(rows, traces, rules, cut):
    values = np.array([value for value, _ in rows], float)
    ready = np.arange(len(rows)) > 3
    alarm = np.array([alarm for _, alarm in rows], bool) & ready & ~np.isnan(values)
    score = np.where(ready, np.abs(values), np.nan)
    single, batched = Episodes(**rules), Episodes(**rules)
    ones = [
        single.treat(salad.Verdict(s, a, r, traces), x)
        for s, a, r, x in zip(score, alarm, ready, values, strict=True)
    ]
    for part in slice(cut), slice(cut, None):
        columns = {name: np.full(len(rows), x)[part] for name, x in traces.items()}
        given = salad.Verdicts(score[part], alarm[part], ready[part], columns)
        many = batched.treat_many(given, values[part])
        assert many.alarm.tolist() == [verdict.alarm for verdict in ones[part]]
        np.testing.assert_array_equal(many.score, [verdict.score for verdict in ones[part]])


def test_a_trace_of_text_is_not_taken_for_a_change():
    values = steady(at_500_506=300, at_506_530=0)
    words = {name: np.full(len(values), "big", object) for name in ("change", "expected")}
    verdicts = beyond(values)._replace(traces=words)
    assert standing(Episodes().treat_many(verdicts, values)) == [500, 506]
    assert Episodes().treat(salad.Verdict(1.0, True, True, {"change": "big"}), 1.0).alarm


def test_a_study_gives_the_stage_the_values(tmp_path):
    series = Series("two", steady(at_2500_2506=300, at_2506_2530=0))
    plan = recipe.compose("four_sigma")
    figures = score_cell(tmp_path, series, plan, points=False, equal_terms=True)
    assert (figures["treated_alarms"], figures["untreated_alarms"]) == (2, 30)


def test_a_late_alarm_takes_its_direction_from_the_odd_value_before_it():
    values = steady(at_500_501=0, at_502_503=104, at_900_901=300, at_902_903=96)
    late = raw(np.isin(np.arange(3000), np.r_[502:540, 902:940]), 0)
    assert standing(Episodes(direction="down").treat_many(late, values)) == [502]


def test_a_dip_at_the_top_of_a_swing_is_a_drop_even_after_a_huge_unnoticed_value():
    values = steady(at_1200_1201=-1e5) + 200 * np.sin(np.arange(3000) * 2 * np.pi / 1000)
    values[1250] -= 60
    found = Episodes(direction="down").treat_many(raw(np.arange(3000) == 1250, 0), values)
    assert standing(found) == [1250]


def test_a_dip_from_a_lasting_high_level_is_a_drop():
    values = steady(at_500_3000=200, at_700_701=150)
    found = Episodes(direction="down").treat_many(beyond(values, expected=100), values)
    assert standing(found) == [700]


def test_a_change_escalates_only_past_its_sides_largest():
    verdicts = raw([4] * 4)._replace(traces={"change": np.array([-9, -1, -27, -82])})
    assert standing(Episodes().treat_many(verdicts)) == [0, 3]
