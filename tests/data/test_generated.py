"""The generators: fixed values stay fixed, and an incident is where and what its label says."""

import numpy as np
import pandas as pd
import pytest

import salad
from salad.core.errors import SaladError
from salad.data.generated.incidents import INCIDENTS, Course
from salad.data.generated.metrics import KINDS, Metric, from_values
from salad.data.generated.mixed import load_mixed
from salad.data.generated.planting import inject, outages
from salad.data.generated.situations import HISTORIES, applies, is_pair, situation, step_and_age
from salad.data.series import Series
from salad.evaluation.fscores import span_mask
from tests.support import seasonal


@pytest.mark.parametrize(
    ("name", "options", "figures"),
    [
        ("demo", {}, (2016, 9957, 23.53578435)),
        ("change", {"kind": "jitter"}, (1920, 1967, 66.22644062)),
        ("generated", {"kind": "traffic"}, (6048, 30578, -410.5984796)),
        ("generated", {"kind": "trend"}, (1680, 8176, 4.935785721)),
        ("generated", {"kind": "walk"}, (5000, 25979, 41.1126284)),
        ("generated", {"kind": "counts"}, (4800, 24250, -1.489736638)),
        ("generated", {"kind": "beats"}, (7755, 37995, 4.066737164)),
        ("generated", {"kind": "machine"}, (7359, 35655, 2.426445722)),
        ("mixed", {"seed": 1}, (1762, 12122, -52.08352734)),
        ("mixed", {"seed": 2}, (2224, 15856, -98.70440209)),
        ("mixed", {"seed": 3, "anomalies": False}, (3328, 0, 29.87665646)),
    ],
)
def test_the_values_of_release_0_2_0(name, options, figures):
    series = load_mixed(**options) if name == "mixed" else salad.load_dataset(name, **options)
    weighted = np.nansum(series.values * np.cos(np.arange(len(series))))
    assert (len(series), series.events.sum(), weighted) == pytest.approx(figures, rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_every_incident_has_its_events_in_rows_that_can_be_judged(kind):
    for number, incident in enumerate(i for i in INCIDENTS if applies(kind, i, "clean")):
        history = HISTORIES[number % len(HISTORIES)]
        history = history if applies(kind, incident, history) else "gap"
        series, earlier, unlearnt, due = situation(kind, incident, history, 5)
        events = series.events
        own = {"none": 0, "worsening": 2, "reversal": 2}.get(incident, 1)
        assert len(events) - earlier == own and (earlier > 0) == (history not in ("clean", "gap"))
        assert ((events[:, 0] <= due) & (due <= events[:, 1])).all()
        assert np.isfinite(series.values[span_mask(events, len(series))]).all()
        assert not unlearnt[events[:, 0]].any()
        assert np.isnan(series.values).any() == (history == "gap")
        if incident == "outage":
            assert not series.values[events[-1, 0] : events[-1, 1] + 1].any()
        if kind in ("utilisation", "availability"):
            assert 0 <= np.nanmin(series.values) <= np.nanmax(series.values) <= 100


def test_an_earlier_spike_leaves_the_incident_as_it_is_alone():
    pairs = 0
    for kind, incident in [("gauge", "reversal"), ("latency", "worsening"), ("jobs", "drift")]:
        for seed in range(4):
            alone, later = (situation(kind, incident, h, seed) for h in ("clean", "huge_spike"))
            if is_pair(alone, later):
                pairs, first = pairs + 1, alone.series.events[0, 0]
                assert np.array_equal(alone.series.values[first:], later.series.values[first:])
            assert not is_pair(alone, situation(kind, incident, "huge_spike", seed + 9))
    assert pairs >= 9


def test_a_spike_is_at_least_seven_deviations_of_gaussian_noise():
    noise = np.random.default_rng(0).standard_normal(2000)
    for seed in range(20):
        course = Course(Metric(np.full(2000, 20.0), lambda mean, loud: mean + loud * noise, 24))
        INCIDENTS["spike"](course, np.random.default_rng(seed), 1500)
        assert course.mean[1500] > 27 and course.mean[1499] == course.mean[1503] == 20


@pytest.mark.parametrize(
    ("rows", "step", "age"), [(168, "1h", "young"), (900, "1h", "old"), (70, "1D", "young")]
)
def test_step_and_age(rows, step, age):
    times = pd.date_range("2024-01-01", periods=rows, freq=step)
    assert step_and_age(Series("a", np.zeros(rows), times)) == (step, age)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"kind": "x"}, "dataset.kind"),
        ({"kind": "errors"}, "has no outage"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_situation_that_cannot_be_is_refused(options, reason):
    with pytest.raises(SaladError, match=reason):
        salad.load_dataset("situation", **options)


def test_the_season_of_a_real_series_is_no_noise():
    values = 100 + 50 * np.sin(np.arange(2000) * np.pi / 12) + np.cos(np.arange(2000) ** 2)
    assert np.std(values - from_values(values, 24, seasonal=True).mean) < 1
    assert np.std(values - from_values(values, 24).mean) > 30


@pytest.mark.parametrize("values", [seasonal(2000), -seasonal(2000), np.zeros(2000)])
def test_injection_changes_the_labelled_rows_and_no_others(values):
    series = Series("mine", np.where(np.arange(2000) % 97 == 0, np.nan, values))
    changed = inject(series, seed=1)
    assert np.array_equal(np.isnan(changed.values), np.isnan(series.values))
    differs = np.abs(changed.values - series.values) > 0
    for first, last in changed.events:
        assert differs[first : last + 1].any()
        differs[first : last + 1] = False
    assert len(changed.events) >= 5 and not differs.any()
    assert not np.array_equal(changed.events, inject(series, seed=2).events)


def test_an_outage_is_planted_in_the_same_rows_a_day_after_each_event():
    times = pd.date_range("2024-01-01", periods=3000, freq="30min")
    series = Series("mine", 500 + seasonal(3000), times, np.array([[1500, 2500]]))
    for seed in range(4):
        planted = outages(series, seed)
        assert list(planted) == ["clean", "shift", "huge_spike", "same"]
        alone = planted.pop("clean")
        ((first, last),), start = alone.series.events, times.get_loc(alone.series.timestamps[0])
        expected = series.values[start : start + len(alone.series)].copy()
        expected[first : last + 1] = 0
        assert np.array_equal(alone.series.values, expected) and not 1500 <= start + first <= 2500
        for later in planted.values():
            assert is_pair(alone, later) and later.series.events[0, 0] == first - 48
            assert not later.series.values[first : last + 1].any()


@pytest.mark.parametrize("values", [np.zeros(900), np.full(900, np.nan), np.ones(20)])
def test_no_outage_is_planted_where_none_could_be_seen(values):
    assert outages(Series("mine", values), 0) == {}
