"""SALAD+ on kinds of series that users bring. Each test draws several of its kind."""

import numpy as np
import pandas as pd
import pytest

from salad import paths, recipe
from salad.config import read_yaml
from salad.data.generated import families
from salad.detectors.plus.detector import SaladPlus
from salad.evaluation import fscores
from salad.studies.plus import trial

SEEDS = range(6)


def alarms(values, times=None, **options):
    return np.flatnonzero(SaladPlus(**options).update_many(values, times).alarm).tolist()


def wave(seed, count, period=24, height=20.0, noise=1.0):
    rng = np.random.default_rng(seed)
    phase = 2 * np.pi * (np.arange(count) / period + rng.random())
    return 100 + height * np.sin(phase) + noise * rng.standard_normal(count)


def stamps(count, step="h"):
    return pd.date_range("2024-01-01", periods=count, freq=step)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("height", "signs"), [(0, [1]), (0, [1, -1]), (10, [1])])
def test_a_spike_that_recurs_is_found_each_time(seed, height, signs):
    rng, rows = np.random.default_rng(seed), np.arange(1, 20) * 137 + 20 * seed
    values = wave(seed, 2900, height=height)
    values[rows] += rng.uniform(25, 70, 19) * rng.choice(signs, 19)
    found = alarms(values, stamps(2900) if seed % 2 else None)
    assert set(rows) <= set(found) and len(found) <= 20


@pytest.mark.parametrize("seed", SEEDS)
def test_a_nightly_job_stops_alarming(seed):
    rng, values = np.random.default_rng(seed), wave(seed, 288 * 12, height=0)
    rows = np.arange(12) * 288 + 100 + rng.integers(0, 2, 12)
    values[rows] += 40 + rng.standard_normal(12)
    values[3000] += 40
    found = alarms(values, stamps(len(values), "5min"))
    assert [row for row in found if row > 288 * 4] == [3000]


def test_the_first_days_of_minute_data_are_quiet():
    times = stamps(4 * 1440, "min")
    drawn = [wave(s, len(times), 1440, height) for s in SEEDS for height in (5, 30, 100)]
    assert sum(len(alarms(values, times)) for values in drawn) <= len(drawn) / 3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("apart", [10, 40, 90])
def test_a_second_incident_gets_its_own_alarm_and_no_normal_row_does(seed, apart):
    values = wave(seed, 800, noise=2)
    values[[500, 500 + apart]] += 70, 120
    assert alarms(values, stamps(800)) == [500, 500 + apart]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rate", [0, 0.01, 0.05])
def test_a_burst_among_zeros_has_no_echo(seed, rate):
    values = np.random.default_rng(seed).poisson(rate, 2000).astype(float)
    values[1500 : 1501 + seed % 3] = 20 * (1 + seed)
    found = SaladPlus().update_many(values, stamps(2000, "5min")).alarm
    ((first, last),) = 1000 + fscores.runs(found[1000:])  # neighbouring alarms are one alert
    assert first == 1500 and last <= 1500 + seed % 3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("first", [20, 52])
def test_an_early_spike_is_found_and_hides_no_later_one(seed, first):
    values = np.round(35 + 3 * np.random.default_rng(seed).standard_normal(120))
    values[[first, 100]] = 500, 120
    assert alarms(values, stamps(120, "D")) == [first, 100]


@pytest.mark.parametrize("seed", SEEDS)
def test_five_years_of_months_get_verdicts(seed):
    values, times = wave(seed, 60, 12, height=10) + 0.2 * np.arange(60), stamps(60, "MS")
    assert SaladPlus().update_many(values, times).ready.sum() == 48 and not alarms(values, times)
    values[45] += 60
    assert alarms(values, times) == [45]


@pytest.mark.parametrize("gap", [1, 2, 5, 12, 30, 100, 500, 24 * 30 + 7, 40_000])
@pytest.mark.parametrize("as_nan", [False, True])
def test_a_gap_raises_no_alarm_and_the_season_survives_it(gap, as_nan):
    for seed in SEEDS:
        values, times = wave(seed, 700 + gap), stamps(700 + gap)
        values[560 + gap] += 15  # well within the season's range for most phases
        kept = np.r_[: 500 + seed, 500 + seed + gap : 700 + gap]
        if as_nan:
            values[500 + seed : 500 + seed + gap], kept = np.nan, np.arange(len(values))
        found = SaladPlus().update_many(values[kept], None if as_nan else times[kept])
        assert kept[found.alarm].tolist() == [560 + gap]
        assert found.traces["period"][-1] == 24


@pytest.mark.parametrize("seed", SEEDS)
def test_an_outage_of_weeks_in_minute_data_keeps_the_day(seed):
    count = 1440 * 36
    values, kept = wave(seed, count, 1440), np.r_[: 1440 * 6, 1440 * 34 + 100 * seed : count]
    values[-500] += 12
    found = SaladPlus().update_many(values[kept], stamps(count, "min")[kept])
    assert [row for row in kept[found.alarm] if row > 1440 * 5] == [count - 500]
    assert set(found.traces["period"][1440 * 6 :]) == {1440}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_gap_where_there_is_no_season_raises_no_alarm(seed):
    rng, times = np.random.default_rng(seed), stamps(1500)
    kept = np.r_[:600, 612:900, 1100:1500]
    noise = rng.standard_normal(1500)
    for values in (noise, noise + 0.2 * np.arange(1500), noise.cumsum()):
        found = alarms(values[kept], times[kept])
        assert not [row for row in found if 600 <= row < 700 or 888 <= row < 988]


@pytest.mark.parametrize("seed", SEEDS)
def test_office_hours_have_a_day(seed):
    times = stamps(144 * 28, "10min")
    kept = np.flatnonzero((times.hour >= 8) & (times.hour < 18))
    values = wave(seed, len(times), 144)[kept]
    values[1500] += 12
    found = SaladPlus().update_many(values, times[kept])
    assert found.traces["period"][-1] == 144
    assert (400 + np.flatnonzero(found.alarm[400:])).tolist() == [1500]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lasting_anomaly_ranks_high_throughout_and_is_one_alert(seed):
    values = wave(seed, 5000, 100, height=3)
    values[3000:3600] += 12
    found = SaladPlus().update_many(values)
    assert found.score[3000:3600].min() > np.quantile(found.score[500:3000], 0.99)
    assert found.alarm[3000] and found.alarm[3000:3600].sum() <= 2


@pytest.mark.parametrize("period", [40, 150, 400])
def test_an_odd_cycle_of_a_long_pattern_ranks_first(period):
    """Its values and its moves are ordinary: one cycle runs backwards."""
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        phase = np.arange(period) / period
        cycle = sum(np.sin(2 * np.pi * k * phase) / k for k in (1, 2, 3))
        values = np.tile(cycle, 40)
        values[30 * period : 31 * period] = cycle[::-1]
        scores = SaladPlus().update_many(values + 0.05 * rng.standard_normal(len(values))).score
        assert 30 <= 10 + scores[10 * period :].argmax() / period < 31.5


def test_noise_raises_at_most_one_alert_in_5000_points_on_the_studys_own_seeds():
    seeds = read_yaml(paths.ROOT / "experiments/salad_plus.yaml")["noise_seeds"]
    rates = trial.false_alerts(None, recipe.compose("salad_plus"), seeds)
    assert len(rates) == 7 and max(rates.values()) <= 1, rates


@pytest.mark.parametrize("kind", families.KINDS)
def test_it_finds_most_anomalies_of_each_generated_family(kind):
    drawn = [families.load_generated(kind, seed) for seed in (11, 12, 13)]
    found = [SaladPlus().update_many(s.values, s.batch_times()).alarm for s in drawn]
    counts = map(fscores.alert_counts, found, [s.events for s in drawn], [12] * 3)
    hits, false, missed = np.sum(list(counts), axis=0)
    assert hits + missed == 12 and hits > missed and false < hits
