import numpy as np
import pytest

from baselines.shesd.detectors import Adt, Adv
from baselines.shesd.method import hybrid_esd
from benchmarks.stl import statsmodels_shesd
from salad import SaladError, recipe
from tests.support import seasonal


def flagged(detector, values, step=None):
    return np.flatnonzero(detector.detect(values, step).alarms).tolist()


def spiky(n=960):
    values = seasonal(n)
    values[[100, 700]] += 20
    values[400] -= 20
    return values


@pytest.mark.parametrize("direction", ["both", "pos", "neg"])
def test_heavy_tails_give_the_rows_of_a_statsmodels_twin(direction):
    values = seasonal(1200, noise=0) + np.random.default_rng(0).standard_t(3, 1200)
    expected = statsmodels_shesd(values, 24, direction)
    assert expected and flagged(Adv(24, direction=direction), values) == expected


def test_scores_rank_the_alarms_first_and_expected_values_ignore_them():
    result = Adv(24).detect(spiky())
    assert sorted(np.argsort(result.scores)[-3:]) == [100, 400, 700]
    assert np.abs(result.traces["expected"] - seasonal(960, noise=0)).max() < 2


def test_of_equal_outliers_the_earliest_are_taken():
    sample = np.r_[np.arange(101) % 3 - 1.0, 9.0, -9.0, 9.0]
    assert hybrid_esd(sample, 1, "both", 0.05).tolist() == [101]
    assert hybrid_esd(sample, 2, "pos", 0.05).tolist() == [101, 103]


def test_missing_values_get_no_score_and_hide_nothing():
    values = spiky()
    values[[0, 959, *range(500, 560)]] = np.nan
    values[7::24] = np.inf
    result = Adv(24).detect(values)
    np.testing.assert_array_equal(np.isnan(result.scores), ~np.isfinite(values))
    assert np.flatnonzero(result.alarms).tolist() == [100, 400, 700]


@pytest.mark.parametrize("values", [np.full(240, 7.3), np.tile(seasonal(24), 10)])
def test_a_series_with_no_noise_is_quiet(values):
    result = Adv(24).detect(values)
    assert not result.alarms.any() and not result.scores.any()


def test_the_long_term_mode_finds_what_a_trend_hides():
    values = spiky(1000) + 0.03 * np.arange(1000)
    values[990] += 20
    assert len(flagged(Adv(24), values)) < 4
    assert flagged(Adv(24, longterm_period=168), values) == [100, 400, 700, 990]
    assert flagged(Adt(longterm_weeks=1), values, 3600) == [100, 400, 700, 990]
    values[168:336] = np.nan
    assert flagged(Adv(24, longterm_period=168), values) == [100, 400, 700, 990]


def test_without_timestamps_adt_takes_the_period_of_the_dataset():
    detector = recipe.build(recipe.compose("adt", period=24))
    assert flagged(detector, spiky()) == flagged(Adv(24), spiky()) != []


@pytest.mark.parametrize(
    "detector, step, message",
    [
        (Adv(481), None, "962 values, and the series has 960"),
        (Adt(), 1800, "two periods of 1440"),
        (Adv(24, longterm_period=40), None, "piece has 40"),
        (Adt(untimed_period="auto"), None, "set period"),
        (Adt(24, longterm_weeks=2), None, "needs timestamps"),
    ],
)
def test_refusals_name_the_cause(detector, step, message):
    with pytest.raises(SaladError, match=message):
        detector.detect(spiky(), step)


@pytest.mark.parametrize("size", [100, 4032])
@pytest.mark.parametrize("season", [[0.0], [7.3], [2.0] * 14 + [9.0] * 10])
def test_among_exact_repeats_only_the_odd_rows_are_flagged(size, season):
    values = np.resize(season, size)
    assert flagged(Adv(24), values) == []
    values[[3, 40]], values[80] = np.nan, values[80] + 9
    assert flagged(Adv(24), values) == [80]
    values[11] -= 4
    assert flagged(Adv(24, max_anoms=0.1), values) == [11, 80]
    assert flagged(Adv(24, max_anoms=0.1, direction="neg"), values) == [11]
