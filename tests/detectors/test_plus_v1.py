"""SALAD+: its kernels against plain twins, its explanations, and its targets."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.data import families, nab
from salad.detectors.plus_v1.records import BLOCK, Records
from salad.detectors.plus_v1.seasons import STEPS, Timeline
from salad.detectors.plus_v1.views import novelty
from salad.evaluation import fscores
from salad.evaluation.nab import corpus_score
from tests.support import feed, seasonal

seeds = st.integers(0, 2**32 - 1)


def detect(values, index=None, **options):
    return salad.detect(pd.Series(values, index), "salad_plus_v1", **options)


def alarms_on(series):
    return feed(salad.load_detector("salad_plus_v1"), series.values, series.stream_times())[1]


@given(seeds, st.integers(8, 40))
def test_novelty_is_the_least_faded_distance_to_an_earlier_moment(seed, size):
    x, shapes, distances = (
        np.random.default_rng(seed).random(60),
        np.zeros(2 * size),
        np.zeros(size),
    )
    ours = [novelty(shapes, distances, seen, value) for seen, value in enumerate(x)]
    for now in (10, 30, 59):
        squares = [
            pd.Series((x[lag : now + 1] - x[: now + 1 - lag]) ** 2).ewm(span=4, adjust=False).mean()
            for lag in range(5, min(size, now - 4) + 1)
        ]
        assert ours[now] == pytest.approx(min(each.iloc[-1] for each in squares) ** 0.5)


@given(seeds, st.integers(1, 9), st.integers(1, 8))
def test_a_forecast_is_the_median_of_the_values_present_in_phase(seed, period, cycles):
    rng, line = np.random.default_rng(seed), Timeline()
    values = np.where(rng.random(80) < 0.3, np.nan, rng.random(80))
    line.jump(STEPS - 40)  # so that the slots wrap round
    for value in values:
        line.jump(1) if np.isnan(value) else line.push(value)
    expected = pd.Series(values[-period::-period][:cycles]).median()
    assert line.in_phase(period, cycles, cycles) == pytest.approx(expected, nan_ok=True)


@given(seeds, st.integers(30, 90))
def test_a_ratio_follows_its_formula(seed, closed):
    readings = np.random.default_rng(seed).exponential(size=closed * BLOCK)
    records = Records(np.ones((1, 2), bool), rank=6, caution=14.0)
    for reading in readings:
        records.judge(np.array([reading]), 1e-12)
    blocks = readings.reshape(-1, BLOCK)[(closed - 2) // 16 : -2]
    means = blocks.mean(axis=1)
    swings = (np.diff(means) ** 2).sum() / (2 * means.var())
    stretch = 1 + 14 / blocks.size**0.5 + 2 / swings**2
    yardstick = np.sort(blocks.max(axis=1))[-6:-3].mean() - means.mean()
    ratio, _ = records.judge(np.array([20.0]), 1e-12)
    assert ratio == pytest.approx((20 - means.mean()) / yardstick / stretch)


@pytest.mark.parametrize(
    ("rows", "factor", "offset", "kinds"),
    [
        (1, 1, 12, {"spike"}),
        (1, 1, -12, {"dip"}),
        (60, 1, 1.5, {"high level", "shift up", "above forecast"}),
        (60, 0, 0, {"too still"}),
    ],
)
def test_an_alarm_names_the_kind_of_deviation_once(rows, factor, offset, kinds):
    values = np.random.default_rng(1).standard_normal(3060)
    values[3000 : 3000 + rows] = factor * values[3000 : 3000 + rows] + offset
    table = detect(values)[2000:]
    (kind,) = table["kind"][table["alarm"]]
    assert kind in kinds and table["alarm"].idxmax() >= 3000


def test_it_finds_a_day_and_a_week_and_says_what_it_expected():
    times = pd.date_range("2024-01-01", periods=24 * 7 * 8, freq="h")
    clean = seasonal(len(times), noise=0) * np.where(times.day_of_week >= 5, 0.6, 1)
    values = clean + np.random.default_rng(0).standard_normal(len(times))
    values[1254] -= 30  # well within the series' range
    table = detect(values, times)
    row = table.iloc[1254]
    assert (row["period"], row["long_period"], row["alarm"], row["kind"]) == (24, 168, True, "dip")
    assert row["value"] < row["low"] < clean[1254] < row["high"]
    assert row["expected"] == pytest.approx(clean[1254], abs=2)
    assert table["alarm"][600:].sum() == 1


def test_a_wild_glitch_does_not_blind_it():
    values = np.random.default_rng(2).standard_normal(3000)
    values[1000], values[2000] = 1e15, 10
    assert detect(values)["alarm"][[1000, 2000]].all()


def test_a_gap_in_a_season_raises_no_alarm():
    times = pd.date_range("2024-01-01", periods=3000, freq="5min")
    kept = np.r_[:2380, 2520:3000]  # from the season's top to its foot
    assert not detect(seasonal(3000, period=288)[kept], times[kept])["alarm"][1500:].any()


@pytest.mark.parametrize("period", [None, 24, 288])
def test_noise_raises_at_most_one_alert_in_5000_points(period):
    noise = np.random.default_rng(7).standard_normal(40_000)
    values = noise + (seasonal(len(noise), period, noise=0) if period else 0)
    assert detect(values)["alarm"].sum() <= len(values) / 5000


def test_parts_switch_off():
    values = families.load_generated("walk").values
    table = detect(values, threshold=0.8, quiet=20)
    assert table["alarm"].sum() > 5
    assert "too still" in set(table["kind"])
    assert "too still" not in set(detect(values, threshold=0.8, without=["stillness"])["kind"])
    plain = detect(values, without=["afterglow"])
    np.testing.assert_array_equal(plain["score"].clip(upper=1), plain["surprise"].clip(upper=1))
    assert (detect(values)["score"] > plain["score"]).any()


@pytest.mark.parametrize("wander", [0, 0.01])
def test_a_season_whose_phase_wanders_has_no_routine(wander):
    rng, detector = np.random.default_rng(0), salad.load_detector("salad_plus_v1")
    speed = np.repeat(1 + wander * np.sin(np.arange(40) / 5), 100) / 100
    feed(detector, np.sin(2 * np.pi * speed.cumsum()) + 0.005 * rng.standard_normal(len(speed)))
    assert detector.seasons.main in (99, 100, 101)
    assert detector.routine.holds == (not wander)


@pytest.mark.parametrize("kind", families.KINDS)
def test_it_finds_most_anomalies_of_each_generated_family(kind):
    drawn = [families.load_generated(kind, seed) for seed in (11, 12, 13)]
    counts = [fscores.event_counts(alarms_on(s), s.events, s.tolerance) for s in drawn]
    found, false, missed = np.sum(counts, axis=0)
    assert found + missed == 12 and found > missed and false < 3 * found


@pytest.mark.parametrize(("name", "least"), [("nyc", 0.967), ("mrt", 0.95)])
def test_the_papers_series(public, name, least):
    public("nab", "taipei-mrt")
    series = salad.load_dataset(name)
    assert fscores.paper_counts(alarms_on(series), series.events, series.tolerance).f() >= least


def test_the_nab_score_is_above_75(public):
    public("nab", "taipei-mrt")
    corpus = [nab.load_nab(name) for name in nab.series_names()]
    assert corpus_score([alarms_on(s) for s in corpus], [s.windows for s in corpus]) > 75
