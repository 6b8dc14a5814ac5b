"""The streaming contract, checked for every file in conf/detector/."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import salad
from salad import paths, recipe
from salad.config import locate, read_option, summary
from salad.core.state import encode
from tests.support import feed, seasonal

PERIOD, B, N = 24, 48, 640
NAMES = list(paths.yaml_files("conf/detector"))
BLIND = {"never", "random"}  # the controls that ignore the values


def is_streaming(name):
    return issubclass(locate(read_option("detector", name)["_target_"]), salad.Detector)


@pytest.fixture(params=NAMES)
def name(request):
    if not is_streaming(request.param):
        pytest.skip("an offline method")
    return request.param


def make(name, period=PERIOD, b=B, **overrides):
    return recipe.build(recipe.compose(name, overrides, period=period, b=b))


def eventful():
    values = seasonal(N)
    values[400] += 90
    values[520:530] -= 60
    return values


@cache
def reference(name):
    return feed(make(name), eventful())


def assert_same(actual, expected):
    for left, right in zip(actual, expected, strict=True):
        np.testing.assert_array_equal(left, right)


def size(node):
    if isinstance(node, np.ndarray):
        return node.nbytes
    if isinstance(node, dict):
        node = list(node.values())
    return sum(map(size, node)) if isinstance(node, list) else 8


def test_warm_up_is_declared_and_silent(name):
    scores, alarms, ready = reference(name)
    warmup = make(name).warmup
    assert warmup < 380
    assert not ready[:warmup].any() and ready[warmup:].all()
    assert not alarms[:warmup].any() and np.isnan(scores[:warmup]).all()
    assert np.isfinite(scores[warmup:]).all()
    assert warmup == 0 or make(name).warmup_hint


def test_verdicts_are_plain_python(name):
    detector = make(name)
    for value in eventful()[:420]:
        verdict = detector.update(value)
        assert isinstance(verdict.score, float)
        assert type(verdict.alarm) is bool and type(verdict.ready) is bool
        json.dumps(dict(verdict.traces))
        assert not {"timestamp", "value", "score", "alarm", "ready"} & set(verdict.traces)


def test_a_prefix_gives_the_prefix_of_the_full_run(name):
    assert_same(feed(make(name), eventful()[:450]), [part[:450] for part in reference(name)])


def test_a_restored_checkpoint_continues_identically(name, tmp_path):
    detector, parts = make(name), []
    for piece in np.split(eventful(), [7, 61, 401]):
        parts.append(feed(detector, piece))
        detector.save(tmp_path / "state.ckpt")
        detector = salad.load(tmp_path / "state.ckpt")
    assert_same([np.concatenate(each) for each in zip(*parts, strict=True)], reference(name))


def test_missing_values_raise_no_alarm_and_poison_nothing(name):
    values = eventful()
    values[[0, 1, 30, 390]] = np.nan
    values[440:470] = np.nan
    values[[480, 481]] = np.inf, -np.inf
    scores, alarms, ready = feed(make(name), values)
    present = np.isfinite(values)
    assert not alarms[~present].any()
    assert ready[440:].all() and np.isfinite(scores[present & ready]).all()


@pytest.mark.parametrize("level", [0.0, 7.3])
def test_a_constant_is_quiet_and_a_later_jump_is_flagged(name, level):
    values = np.full(N, level)
    values[560:] = level + 50
    scores, alarms, ready = feed(make(name), values)
    assert np.isfinite(scores[ready]).all()
    if name not in BLIND:
        assert not alarms[:560].any()
        assert alarms[560:585].any()


def test_zeros_and_negative_values_give_finite_scores(name):
    values = np.round((eventful() - 100) / 10)
    scores, _, ready = feed(make(name), values)
    assert ready[-1] and np.isfinite(scores[ready]).all()


@pytest.mark.parametrize("unit", [1e-11, 1e10])
def test_a_change_of_unit_changes_no_alarm(name, unit):
    scores, alarms, ready = feed(make(name), eventful() * unit)
    assert np.isfinite(scores[ready]).all()
    np.testing.assert_array_equal(alarms, reference(name)[1])


def test_memory_is_bounded(name):
    detector, sizes = make(name, period=12, b=24), []
    for piece in np.split(seasonal(6000, period=12), 12):
        feed(detector, piece)
        sizes.append(size(encode(detector)))
    assert max(sizes[6:]) <= 1.25 * max(sizes[:6]) + 1024


def test_four_days_at_ten_minute_steps_are_enough(name):
    times = pd.date_range("2024-03-01", periods=576, freq="10min")
    scores, _, ready = feed(make(name, period=144, b=144), seasonal(576, period=144), times)
    assert ready[-72:].all() and np.isfinite(scores[ready]).all()


def test_evenly_spaced_timestamps_keep_every_row(name):
    times = pd.date_range("2024-01-01", periods=N, freq="h")
    scores, _, ready = feed(make(name), eventful(), times)
    assert ready[380:].all() and np.isfinite(scores[ready]).all()


@pytest.mark.parametrize("case", ["gap", "2024-02-20", "2024-10-14"])
def test_seasons_keep_their_phase_over_gaps_and_clock_changes(name, case):
    """After the break, a seasonal detector must stay about as quiet as on the unbroken series."""
    if make(name).clock is None:
        pytest.skip("keeps no seasonal phase")
    if case == "gap":
        times = pd.date_range("2024-01-01", periods=N + 59, freq="h").delete(slice(450, 509))
    else:
        times = pd.date_range(case, periods=N, freq="h", tz="America/New_York")
    noise = np.random.default_rng(1).standard_normal(N)
    shape = seasonal(PERIOD, noise=0)
    broken = feed(make(name), shape[times.hour] + noise, times)
    unbroken = feed(make(name), shape[np.arange(N) % PERIOD] + noise)
    assert broken[1][450:].sum() <= 1.5 * unbroken[1][450:].sum() + 4


@pytest.mark.parametrize("any_name", NAMES)
def test_an_unknown_option_is_refused_and_the_file_has_a_summary(any_name):
    with pytest.raises(salad.SaladError, match="no_such_option"):
        make(any_name, no_such_option=1)
    assert summary(paths.yaml_files("conf/detector")[any_name])


@pytest.mark.parametrize("any_name", NAMES)
def test_nonsense_in_any_option_is_refused(any_name):
    for key in read_option("detector", any_name).keys() - {"_target_"}:
        with pytest.raises(salad.SaladError):
            recipe.build(recipe.compose(any_name, {key: "nonsense"}, period=PERIOD, b=B))
