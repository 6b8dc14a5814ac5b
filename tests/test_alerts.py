"""The alerts stage, against its definition."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.alerts import Episodes, untreated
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
