from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import salad
from salad.core import mismatch
from salad.core.period import estimate_period, estimate_seasons, window_for
from tests.support import seasonal


@pytest.mark.parametrize(
    ("name", "seasons"), [("nyc", [48, 336]), ("mrt", [21]), ("ecg", [147])], ids=str
)
def test_real_seasons_are_found_without_timestamps(shared, name, seasons):
    assert estimate_seasons(salad.load_dataset(name).values)[: len(seasons)] == seasons


@pytest.mark.parametrize("days", [2, 3, 4])
def test_a_few_noisy_days_snap_to_the_calendar(days):
    assert estimate_period(seasonal(144 * days, 144, noise=8), 600) == 144


def test_a_season_that_is_not_a_day_does_not_snap():
    assert estimate_period(seasonal(900, 130), 600) == 130


@given(st.integers(4, 200), st.floats(-1, 1), st.sampled_from([1e-200, 1.0, 1e200]))
def test_trend_spikes_gaps_and_unit_do_not_matter(period, slope, unit):
    n = max(8 * period, 200)
    values = seasonal(n, period) + slope * np.arange(n)
    values[n // 3] += 1e4
    values[n // 2 : n // 2 + period // 2] = np.nan
    assert estimate_seasons(values * unit) == [period]


@pytest.mark.parametrize("memory", [-0.3, 0.0, 0.9, 1.0])
def test_noise_and_random_walks_seldom_recur(memory):
    noise = lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal((100, 600)))
    assert sum(estimate_period(row) is not None for row in noise) <= 3


@pytest.mark.parametrize("values", [[], [1.0] * 99, [np.nan] * 99, range(99), [0.0] * 99 + [5.0]])
def test_flat_and_empty_input_has_no_season(values):
    assert estimate_period(np.array(values, float)) is None


@given(st.integers(0, 10**6), st.integers(30, 200))
def test_the_mismatch_matches_its_definition(seed, n):
    rng = np.random.default_rng(seed)
    x = np.where(rng.random(n) < 0.1, np.nan, rng.standard_normal(n))
    naive = [np.nanmean((x[lag:] - x[: n - lag]) ** 2) for lag in range(int(0.6 * n))]
    np.testing.assert_allclose(mismatch.mismatch_of(x), naive, atol=1e-8)


def test_the_window_is_whole_seasons():
    assert [window_for(period) for period in (7, 21, 48, 288)] == [35, 42, 96, 288]


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("after", [700, 850, 1000, 1200])
def test_one_step_is_no_season(after, noise):
    values = np.repeat([5.0, 9.0], [1000, after])
    values += noise * np.random.default_rng(0).standard_normal(len(values))
    assert estimate_period(values) is None


@pytest.mark.parametrize(
    "name", ["Twitter_volume_AAPL", "Twitter_volume_FB", "exchange-4_cpc_results"]
)
def test_the_day_is_found_under_bursts(public, name):
    public("nab")
    series = salad.load_dataset("nab", series=name)
    assert estimate_period(series.values, series.step_seconds) == 86_400 / series.step_seconds


@pytest.mark.parametrize("seed", range(3))
def test_a_weak_day_is_found_in_heavy_tailed_noise_and_in_office_hours(seed):
    rng, rows = np.random.default_rng(seed), np.arange(144 * 14)
    bursty = np.exp(0.4 * np.sin(2 * np.pi * rows / 144) + rng.standard_normal(len(rows)))
    assert estimate_period(bursty, 600) == 144 != estimate_period(bursty)
    office = 50 * np.sin(np.pi * (rows % 144) / 60) ** 2 + rng.standard_normal(len(rows))
    assert estimate_seasons(np.where(rows % 144 < 60, office, np.nan), 600) == [144]


@pytest.mark.parametrize("memory", [0.0, 0.9, 1.0])
def test_timestamps_do_not_make_a_day_of_noise_or_a_trend(memory):
    noise = lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal((60, 24 * 14)))
    assert sum(estimate_period(row + 0.02 * np.arange(len(row)), 3600) == 24 for row in noise) <= 2


@given(st.lists(st.floats(1e-9, 4), min_size=7, max_size=80))
def test_the_dips_are_the_lowest_lags_of_the_deep_valleys(numbers):
    curve = np.array([1e-9, *numbers])
    means = [curve[: lag + 1].cumsum()[-1] / max(lag, 1) for lag in range(len(curve))]
    depth = 1 - curve / np.minimum(means, 2)
    stretches = groupby(range(len(curve)), lambda lag: depth[lag] > 0)
    valleys = [list(lags) for inside, lags in stretches if inside]
    dips = [min(lags, key=curve.__getitem__) for lags in valleys if depth[lags].max() >= 0.15]
    dips = [lag for lag in dips if 2 <= lag < 0.97 * len(curve) - 1]
    found = mismatch.dips_in(curve)
    np.testing.assert_allclose(found[0], depth)
    assert found[1].tolist() == dips
    assert found[2].tolist() == [lag for lag in dips if depth[lag] >= 0.7 * depth[dips].max()][:4]


@given(st.integers(0, 99), st.integers(40, 300), st.floats(0, 0.3))
def test_cleaning_takes_the_trend_and_the_spikes_and_keeps_the_gaps(seed, count, share):
    rng, rows = np.random.default_rng(seed), np.arange(count)
    values = rows + rng.standard_normal(count)
    values[1:-1][rng.random(count - 2) < share] = np.nan
    at, x = rows[~np.isnan(values)], values[~np.isnan(values)]
    half, cut = len(x) // 2, 1 + len(x) // 200
    x = x - at * np.median((x[half:] - x[:-half]) / (at[half:] - at[:-half]))
    x = x.clip(*np.sort(x)[[cut, -1 - cut]])
    values, expected = values.copy(), np.full(count, np.nan)
    expected[at] = (x - x.mean()) / x.std()
    np.testing.assert_allclose(mismatch.cleaned(values), expected, atol=1e-9)
