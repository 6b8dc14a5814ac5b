"""SALAD+: its kernels against plain twins, its options and explanations, and its targets."""

import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

import salad
from salad.core.state import encode
from salad.data import nab
from salad.detectors.plus import autoregression, discords, layout, network
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.detector import SaladPlus
from salad.detectors.plus.parts import ALIASES, INPUTS, PARTS
from salad.detectors.plus.past import padded, sort_columns
from salad.detectors.plus.seasonal import STEPS, forecast
from salad.evaluation import fscores
from salad.evaluation.nab import corpus_score
from tests.stored.make import SAVED_AT, TIMES, VALUES
from tests.support import feed, seasonal

seeds = st.integers(0, 2**32 - 1)


def tables(values):
    pieces = [each for _, each in SaladPlus().describe(values)]
    return [np.concatenate(parts) for parts in zip(*pieces, strict=True)]


def ewm(values, span):
    """An exponential average that starts as the plain mean."""
    found = np.array(values, float)
    for i in range(1, len(found)):
        found[i] = found[i - 1] + max(2 / (span + 1), 1 / (i + 1)) * (found[i] - found[i - 1])
    return found


@pytest.mark.parametrize("count", [300, 5000])
def test_a_shape_is_the_least_faded_distance_to_an_earlier_stretch(count):
    rows = np.random.default_rng(count).standard_normal((count, layout.COLUMNS))
    stage, readings = discords.Discords(), np.zeros((count, len(layout.VIEWS)), np.float32)
    for part in np.array_split(np.arange(count), 7):  # the memory grows, and then wraps round
        stage.reserve(len(part))
        span = slice(part[0], part[-1] + 1)
        discords.read_shapes(
            *stage.arrays(), stage.count, stage.most_lags, rows[span], readings[span]
        )
        stage.count += len(part)
    x = rows[:, layout.VALUE] - ewm(rows[:, layout.VALUE], 8)
    weights = 2 / 9 * (7 / 9) ** np.arange(60)[::-1]
    lags = range(7, min(count - 60, 2048) + 1)
    least = min(weights @ (x[-60:] - x[-60 - lag : -lag]) ** 2 for lag in lags) ** 0.5
    nearest, inherited, typical, _ = readings[-1, layout.SHAPE : layout.SHAPE + 4]
    assert nearest == pytest.approx(least, rel=1e-3) or (count == 300 and nearest < least)
    assert nearest <= inherited and nearest <= typical


def test_an_odd_shape_that_returns_matches_itself_but_inherits_its_distance():
    values = seasonal(3000, noise=0.2)
    values[[2000, 2000 + 24 * 10]] += 30
    readings = tables(values)[1][np.array([2000, 2240]) - 12, layout.SHAPE : layout.SHAPE + 2]
    (first, _), (nearest, inherited) = readings
    assert nearest < 0.1 * first and inherited > 0.8 * first


@given(seeds, st.integers(40, 400))
def test_the_forecast_is_a_ridge_regression(seed, count):
    rng = np.random.default_rng(seed)
    x, y = rng.standard_normal((count, 28)), rng.standard_normal(count)
    weights, gram = np.zeros(28), x.T @ x
    autoregression.refit(np.vstack([gram, y @ x]), float(count), weights)
    ridge = gram[0, 0] * 16 * (1 + np.arange(28) % 24) / count**2
    expected = np.linalg.solve(gram + np.diag(ridge), y @ x)
    np.testing.assert_allclose(weights, expected, atol=1e-5)


@given(seeds, st.integers(1, 9))
def test_a_seasonal_forecast_is_the_median_of_the_latest_values_in_phase(seed, period):
    rng, slots = np.random.default_rng(seed), np.full(STEPS, np.nan, np.float32)
    values = np.where(rng.random(200) < 0.3, np.nan, rng.random(200)).astype(np.float32)
    slots.put(np.arange(STEPS - 90, STEPS + 110), values, "wrap")
    expected = pd.Series(values[-period::-period][:21]).dropna()[:7].median()
    assert forecast(slots, STEPS + 110, period, np.empty(7)) == pytest.approx(expected, nan_ok=True)


@given(seeds, st.integers(1, 260))
def test_columns_sort(seed, count):
    table = np.random.default_rng(seed).integers(0, 50, (count, 52)).astype(np.float32)
    expected = np.sort(table, axis=0)
    np.testing.assert_array_equal(sort_columns(padded(table))[:, : table.shape[1]], expected)


@pytest.mark.parametrize("count", [200, 3000, 70_000])
def test_a_z_is_in_units_of_the_pasts_90th_percentile(count):
    values = 50 + 3 * np.random.default_rng(count).standard_normal(count)
    values[-1] = 50 + 3 * 12.8
    z, sigma = tables(values)[2][-1, [FEATURES.index("z:level_1"), FEATURES.index("sigma:level_1")]]
    assert np.expm1(z) == pytest.approx(10, rel=0.3)
    assert np.expm1(sigma) == pytest.approx(12.8, rel=0.15)


@pytest.mark.parametrize("name", ["ranking", "alerts"])
def test_a_network_is_its_formula(name):
    members = json.loads(network.BUNDLED.read_text())[name]
    features = np.random.default_rng(0).standard_normal((388, len(INPUTS)), np.float32)
    outputs = []
    for member in members:
        x = np.c_[features[:, [INPUTS.index(n) for n in member["features"]]], np.ones(388)]
        hidden = (x @ np.transpose(member["hidden"])).clip(0) @ member["output"]
        outputs.append(logsumexp(x @ np.transpose(member["experts"]), axis=1) + hidden)
    found = network.evaluate(tuple(network.build(members)), features)
    np.testing.assert_allclose(found, logsumexp(outputs, 0) - np.log(len(members)), atol=1e-3)


@pytest.mark.parametrize(
    ("rows", "factor", "offset", "kinds"),
    [
        (1, 1, 12, {"spike"}),
        (1, 1, -12, {"dip"}),
        (90, 1, 3, {"high level", "step up", "shift up", "above forecast", "spike"}),
        (200, 0, 0, {"too still"}),
    ],
)
def test_an_alarm_says_why(rows, factor, offset, kinds):
    values = np.random.default_rng(1).standard_normal(3000 + rows)
    values[3000:] = factor * values[3000:] + offset
    table = salad.detect(pd.Series(values))[2000:]
    assert table["alarm"].idxmax() >= 3000 and table["kind"][table["alarm"]].iloc[0] in kinds


def test_it_finds_a_day_and_a_week_and_says_what_it_expected():
    times = pd.date_range("2024-01-01", periods=24 * 7 * 8, freq="h")
    clean = seasonal(len(times), noise=0) * np.where(times.day_of_week >= 5, 0.6, 1)
    values = clean + np.random.default_rng(0).standard_normal(len(times))
    values[1254] -= 30  # well within the series' range
    table = salad.detect(pd.Series(values, times))
    row = table.iloc[1254]
    assert (row["period"], row["long_period"], row["alarm"], row["kind"]) == (24, 168, True, "dip")
    assert row["value"] < row["low"] < clean[1254] < row["high"]
    assert row["expected"] == pytest.approx(clean[1254], abs=2)
    assert table["alarm"][600:].sum() == 1


@pytest.mark.parametrize("row", [0, 5, 1000])
@pytest.mark.parametrize("glitch", [1e15, -1e308])
def test_a_wild_glitch_does_not_blind_it(row, glitch):
    values = np.random.default_rng(2).standard_normal(3000)
    values[row], values[2000] = glitch, 12
    found = SaladPlus().update_many(values)
    assert found.alarm[2000] and found.alarm[1000] == (row == 1000)
    assert np.isfinite(found.score[12:]).all()


def test_the_released_options_do_what_they_say():
    values = np.random.default_rng(3).standard_normal(900)
    values[[300, 330, 600]] += 15, 14, 8

    def run(**options):
        batched = salad.load_detector("salad_plus", **options).update_many(values)
        singly = feed(salad.load_detector("salad_plus", **options), values)
        np.testing.assert_array_equal(batched[:3], singly)
        return batched

    plain = run()
    assert np.flatnonzero(plain.alarm).tolist() == [300, 330, 600]
    assert np.flatnonzero(run(quiet=64).alarm).tolist() == [300, 600]
    assert not run(threshold=1.01 * np.nanmax(plain.traces["surprise"])).alarm.any()
    assert (run(caution=50).traces["surprise"] < plain.traces["surprise"])[300]
    assert run(rank=1).traces["surprise"][600] != plain.traces["surprise"][600]
    np.testing.assert_array_equal(run(without=["afterglow"]).score, plain.traces["raw_score"])


@pytest.mark.parametrize(("old", "new"), ALIASES.items())
def test_a_parts_released_name_still_works(old, new):
    one, other = (SaladPlus(without=[name]).update_many(seasonal(200)).score for name in (old, new))
    np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("part", PARTS)
def test_each_part_switches_off(part):
    times, values = pd.date_range("2024-01-01", periods=700, freq="h"), seasonal(700)
    on, off = (SaladPlus(without=w).update_many(values, times) for w in ([], [part]))
    changed = (on.score != off.score) | (on.traces["surprise"] != off.traces["surprise"])
    assert changed[12:].any() and np.isfinite(off.score[12:]).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "cannot read"),
        ("[1]", "does not hold weights"),
        ('{"format": "salad-plus-weights", "version": 1, "ranking": []}', "does not hold weights"),
        ('{"format": "salad-plus-weights", "version": 3}', "newer release"),
    ],
)
def test_bad_weights_are_refused(tmp_path, text, cause):
    if text:
        (tmp_path / "w.json").write_text(text)
    with pytest.raises(salad.SaladError, match=cause):
        salad.load_detector("salad_plus", weights=tmp_path / "w.json")


def test_a_copy_and_a_restored_detector_go_on_alone(tmp_path):
    values, detector = seasonal(500), salad.load_detector("salad_plus")
    detector.update_many(values[:300])
    detector.save(tmp_path / "a.ckpt")
    others = [copy.deepcopy(detector), pickle.loads(pickle.dumps(detector))]
    expected = detector.update_many(values[300:]).score
    for other in (*others, detector.restore(tmp_path / "a.ckpt")):
        np.testing.assert_array_equal(other.update_many(values[300:]).score, expected)


def test_a_checkpoint_without_a_baseline_gets_the_one_that_its_values_give():
    migrated = salad.load(Path(__file__).parents[1] / "stored/0.2.0/detectors/salad_plus.ckpt")
    unbroken, later = SaladPlus(), seasonal(600, period=12, seed=1)[SAVED_AT:]
    unbroken.update_many(VALUES[:SAVED_AT], TIMES[:SAVED_AT])
    later[3] -= 20  # well within the season's range
    ours, theirs = (detector.update_many(later) for detector in (migrated, unbroken))
    assert np.flatnonzero(ours.alarm).tolist() == [3]
    for trace in ("expected", "low", "high"):
        np.testing.assert_allclose(ours.traces[trace], theirs.traces[trace], rtol=1e-4)


def test_a_checkpoint_of_the_first_design_continues_and_is_saved_again(tmp_path):
    stored = Path(__file__).parents[1] / "stored/0.1.0/detectors/salad_plus.ckpt"
    detector, values = salad.load_detector("salad_plus").restore(stored), seasonal(90, period=12)
    detector.save(tmp_path / "a.ckpt")
    expected = feed(salad.load(stored), values)[0]
    assert np.isfinite(expected).all()
    np.testing.assert_array_equal(
        salad.load(tmp_path / "a.ckpt").update_many(values).score, expected
    )


@pytest.mark.parametrize(("count", "most"), [(100, 75_000), (80_000, 1_000_000)])
def test_its_state_is_small_while_young_and_bounded_later(count, most):
    detector = SaladPlus()
    detector.update_many(seasonal(count))
    assert len(pickle.dumps(encode(detector))) < most


@pytest.mark.parametrize(("name", "least"), [("nyc", 0.9), ("mrt", 0.95)])
def test_the_papers_series(public, name, least):
    public("nab", "taipei-mrt")
    series = salad.load_dataset(name)
    alarms = SaladPlus().update_many(series.values, series.batch_times()).alarm
    assert fscores.paper_counts(alarms, series.events, series.tolerance).f() >= least


def test_the_nab_score(public):
    public("nab")
    corpus = [nab.load_nab(name) for name in nab.series_names()]
    alarms = [SaladPlus().update_many(s.values, s.batch_times()).alarm for s in corpus]
    assert corpus_score(alarms, [series.windows for series in corpus]) > 70


@pytest.mark.parametrize("setting", [{"threshold": 1000}, {"caution": 1e6}])
def test_a_setting_that_is_changed_on_a_running_detector_takes_effect(setting):
    values = np.random.default_rng(0).standard_normal(700) + 12 * (np.arange(700) == 600)
    plain, changed, stepped = SaladPlus(), SaladPlus(), SaladPlus()
    for detector in (plain, changed, stepped):
        detector.update_many(values[:500])
    for detector in (changed, stepped):
        vars(detector).update(setting)
    assert plain.update_many(values[500:]).alarm[100]
    assert not changed.update_many(values[500:]).alarm.any()
    assert not any(stepped.update(value).alarm for value in values[500:])
