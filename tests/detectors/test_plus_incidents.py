"""No incident hides another, and routines are learnt. Each case is drawn at several sizes."""

import re

import numpy as np
import pandas as pd
import pytest

import salad
from salad.detectors.plus.detector import SaladPlus
from salad.evaluation.judging import judge

pytestmark = pytest.mark.parametrize("seed", range(3))


class Draw:
    """A metric's level, noise and step, which differ by seed."""

    def __init__(self, seed, days, steps=("5min", "10min", "15min")):
        self.rng, step = np.random.default_rng(seed), steps[seed % len(steps)]
        self.day = pd.Timedelta("1D") // pd.Timedelta(step)
        self.times = pd.date_range("2025-01-06", periods=days * self.day, freq=step)
        self.count, self.level = len(self.times), 100.0 * 7**seed
        self.row = int(0.8 * self.count) + 11 * seed
        self.swing = (1 - np.cos(2 * np.pi * np.arange(self.count) / self.day)) / 2

    def noisy(self, course=1.0, share=0.03):
        return self.level * course * (1 + share * self.rng.standard_normal(self.count))

    def check(self, values, *events, learning=0, false=0):
        """Each event is a first row and a length. Returns the verdicts."""
        found = SaladPlus().update_many(values, self.times)
        spans = np.array([(first, first + rows - 1) for first, rows in events])
        judgement = judge(found.alarm, spans, np.arange(self.count) < learning)
        assert judgement.found.all() and judgement.false_alerts <= false, np.flatnonzero(
            found.alarm
        )
        return found


@pytest.mark.parametrize("factor", [1.5, 0.6])
def test_an_outage_a_day_after_a_deploy(seed, factor):
    d = Draw(seed, 12)
    values, outage = d.noisy(1 + seed % 2 * d.swing), d.row + d.day
    values[d.row :] *= factor
    values[outage : outage + 12] = 0
    found = d.check(values, (d.row, 3), (outage, 12))
    assert found.traces["kind"][outage] == "dip"
    assert re.fullmatch(r"0 is 100% below the expected [\d,.]+", found.traces["reason"][outage])


@pytest.mark.parametrize("later", [5, 24, 70])
def test_errors_that_get_ten_times_worse(seed, later):
    d = Draw(seed, 12)
    rate = np.full(d.count, 5.0)
    rate[d.row : d.row + later], rate[d.row + later : d.row + later + 24] = 30, 300
    found = d.check(d.rng.poisson(rate), (d.row, later), (d.row + later, 24), false=1)
    assert found.alarm[d.row + later]


@pytest.mark.parametrize("later", [3, 6, 30])
def test_an_outage_right_after_a_surge(seed, later):
    d = Draw(seed, 12)
    values = d.noisy(1 + 0.6 * d.swing)
    values[d.row : d.row + 3] *= 3
    values[d.row + later : d.row + later + 24] = 0
    assert d.check(values, (d.row, 3), (d.row + later, 24)).alarm[d.row + later]


@pytest.mark.parametrize("later", [20, 72, 200])
def test_a_threefold_latency_after_a_fiftyfold_one(seed, later):
    d = Draw(seed, 14)
    values = d.noisy(share=0.05)
    values[d.row : d.row + 6] *= 50
    values[d.row + later : d.row + later + 12] *= 3
    d.check(values, (d.row, 6), (d.row + later, 12))


def test_a_holiday_in_two_weeks_running(seed):
    d = Draw(seed, 200, ["1D"])
    values, monday = d.noisy(np.where(d.times.day_of_week >= 5, 0.3, 1)), 7 * (12 + 4 * seed)
    values[[monday, monday + 7]] *= 0.3
    d.check(values, (monday, 1), (monday + 7, 1), learning=21)


def test_an_outage_at_night(seed):
    d = Draw(seed, 21)
    values, night = d.rng.poisson(d.noisy(0.4 + 10 * d.swing**2)), 17 * d.day + 2
    values[night : night + 6] = 0
    assert np.nanmin(d.check(values, (night, 6)).traces["low"]) >= 0


@pytest.mark.parametrize("left", [0, 0.66])
def test_a_bad_day_in_a_young_series(seed, left):
    d = Draw(seed, 45 + 7 * seed, ["1D"])
    values = d.noisy(np.where(d.times.day_of_week >= 5, 0.4, 1), 0.025)
    values[-1] *= left
    d.check(values, (d.count - 1, 1), learning=21)


def test_a_noisy_processor_that_is_pinned(seed):
    d = Draw(seed, 14)
    values = (35 + 45 * d.swing + 12 * d.rng.standard_normal(d.count)).clip(0, 100).round(1)
    values[d.row : d.row + 36] = 100
    assert np.nanmax(d.check(values, (d.row, 36), false=1).traces["high"][d.row :]) <= 100


def test_a_doubled_latency_among_blips(seed):
    d = Draw(seed, 14)
    values = d.noisy(share=0.1) * np.where(
        d.rng.random(d.count) < 0.04, d.rng.uniform(2, 8, d.count), 1
    )
    values[d.row : d.row + 36] *= 2
    d.check(values, (d.row, 36), learning=100, false=1)


def test_an_availability_with_the_odd_failed_request(seed):
    d = Draw(seed, 14)
    values = (100 - 100 * d.rng.poisson(0.03, d.count) / d.rng.poisson(2000, d.count)).round(3)
    values[d.row] = 97
    d.check(values, (d.row, 1), false=2)


def test_a_weekly_job_is_learnt_and_then_missed(seed):
    d = Draw(seed, 84, ["1h", "30min"])
    jobs = np.flatnonzero((d.times.day_of_week == 6) & (d.times.hour == 2))
    values = d.noisy(1 + 0.5 * d.swing, 0.05)
    skipped = jobs[d.times[jobs].isocalendar().week == 9 + seed]
    values[np.setdiff1d(jobs, skipped)] += 3 * d.level
    d.check(values, (skipped[0], len(skipped)), learning=21 * d.day)


@pytest.mark.parametrize("when", ["is_month_start", "is_month_end"])
def test_a_monthly_peak_is_learnt_and_then_missed(seed, when):
    d = Draw(seed, 730, ["1D"])
    peaks, values = np.flatnonzero(getattr(d.times, when)), d.noisy()
    values[np.delete(peaks, 15 + seed)] *= 3
    d.check(values, (peaks[15 + seed], 1), learning=125, false=1)


def test_a_weekday_like_a_weekend_has_no_echo(seed):
    d = Draw(seed, 56, ["1h"])
    low, wednesday = d.times.day_of_week >= 5, 24 * (30 + 7 * seed)
    low[wednesday : wednesday + 24] = True
    d.check(
        d.noisy((0.1 + d.swing) * np.where(low, 0.45, 1), 0.04), (wednesday, 22), learning=24 * 15
    )


def test_a_leak_under_a_sawtooth(seed):
    d = Draw(seed, 14, ["5min"])
    heap, onset = np.zeros(d.count), 2300 + 150 * seed
    for row in range(1, d.count):
        heap[row] = (heap[row - 1] + d.rng.uniform(10, 40)) * (heap[row - 1] < 380)
    leak = 0.4 * np.arange(-onset, d.count - onset).clip(0)
    d.check(300 + heap + leak, (onset, d.count - onset), learning=d.day, false=1)


def test_a_return_from_a_short_outage_is_no_news(seed):
    d = Draw(seed, 10)
    values = d.noisy(1 + d.swing)
    values[d.row : d.row + 20 + 10 * seed] = 0
    assert np.flatnonzero(d.check(values, (d.row, 1)).alarm).tolist() == [d.row]


#: Each shared case: the first and last row of each event, and the false alerts that it may raise.
SHARED = {
    "deploy_then_outage": ([(2304, 2304), (2592, 2603)], 0),
    "worsening": ([(3456, 3459), (3480, 3503)], 0),
    "spike_then_drop": ([(3606, 3608), (3612, 3635)], 0),
    "after_50x": ([(1440, 1445), (1512, 1523)], 0),
    "holiday_next_week": ([(140, 140), (147, 147)], 0),
    "night_outage": ([(2463, 2468)], 0),
    "young_zero_day": ([(44, 44)], 0),
    "cpu_pinned": ([(3606, 3641)], 0),
    "p99_heavy": ([(3556, 3591)], 5),
    "availability": ([(3556, 3556)], 2),
    "weekly_job": ([], 2),
    "month_first": ([], 2),
    "weekday_like_weekend": ([(1056, 1079)], 2),
    "leak_saw": ([(2592, 4031)], 2),
}


def test_the_shared_cases(shared, seed):
    for name, (events, false) in list(SHARED.items())[seed::3]:
        series = salad.load_dataset("csv", path=shared / f"cases/{name}.csv")
        alarms = SaladPlus().update_many(series.values, series.batch_times()).alarm
        judgement = judge(alarms, np.array(events))
        assert judgement.found.all() and judgement.false_alerts <= false, (
            name,
            np.flatnonzero(alarms),
        )
