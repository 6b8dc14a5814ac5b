"""Every file in conf/detector/ passes ``salad.check_detector``, and what more we ask of ours."""

import copy
import inspect
import json
import re
from functools import cache
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import salad
from baselines.pipeline import Pipeline
from salad import paths, recipe
from salad.alerts import Episodes
from salad.config import locate, read_option, summary, targets
from salad.core.state import _CLASSES
from salad.detectors.per_channel import PerChannel
from tests.support import ROOT, feed, seasonal

PERIOD, B, N = 24, 48, 640
ROWS, DROP = 430, 410  # of the table of channels
NAMES = list(paths.yaml_files("conf/detector"))
BLIND = {"never", "random"}  # the controls that ignore the values
#: As published, HBOS standardises each row across its channels, which mixes their units.
MIXES_UNITS = {"hbos"}
#: A network is trained briefly. Single precision rounds its batches unlike its single points.
NEURAL = {"cnn", "lstm_ad", "autoencoder", "usad"}
BRIEFLY = {"train_rows": 300, "window": 12, "trainer.max_epochs": 2}


def class_of(name):
    return locate(read_option("detector", name)["_target_"])


def installed(names):
    """The names as parameters, skipped where a detector's extra is missing."""
    for name in names:
        packages = {target.partition(".")[0] for target in targets(read_option("detector", name))}
        lacks = [extra for extra in ("river", "pyod") if extra in packages and not find_spec(extra)]
        yield pytest.param(name, marks=[pytest.mark.skip(f"needs {extra}") for extra in lacks])


STREAMING = [name for name in NAMES if issubclass(class_of(name), salad.Detector)]
OFFLINE = [name for name in NAMES if name not in STREAMING]
every_detector = pytest.mark.parametrize("any_name", list(installed(NAMES)))


@pytest.fixture(params=installed(STREAMING))
def name(request):
    return request.param


def make(name, period=PERIOD, b=B, **overrides):
    return recipe.build(composed(name, overrides, period, b))


def composed(name, overrides, period, b):
    return copy.deepcopy(composed_once(name, period, b, **overrides))


@cache
def composed_once(name, period, b, **overrides):
    return recipe.compose(name, (BRIEFLY if name in NEURAL else {}) | overrides, period=period, b=b)


def eventful():
    values = seasonal(N)
    values[400] += 90
    values[520:530] -= 60
    return values


def holed():
    """Missing and infinite values, and timestamps with two gaps."""
    times = pd.date_range("2024-01-01", periods=N + 33, freq="h").delete(np.r_[90:93, 560:590])
    values = eventful()
    values[[0, 1, 30, 390]] = np.nan
    values[440:470] = np.nan
    values[[480, 481]] = np.inf, -np.inf
    return values, times


def singly(detector, values, times=None):
    times = [None] * len(values) if times is None else times
    return salad.Verdicts.collect(map(detector.update, values, times), len(values))


@cache
def reference(name):
    return singly(make(name), eventful())


def assert_same(actual, expected, rows=slice(None), name=""):
    """``actual`` is those rows of ``expected``. A trace that it lacks is blank there."""

    def assert_equal(left, right, **options):
        if name in NEURAL and right.dtype.kind == "f":
            np.testing.assert_allclose(left, right, rtol=1e-4, atol=1e-5, **options)
        else:
            np.testing.assert_array_equal(left, right, **options)

    for left, right in zip(actual[:3], expected[:3], strict=True):
        assert_equal(left, right[rows], strict=True)
    assert actual.traces.keys() <= expected.traces.keys()
    for key, column in expected.traces.items():
        if key in actual.traces:
            assert_equal(actual.traces[key], column[rows], err_msg=key)
        else:
            assert all(
                item != item or item is False or item == "" for item in column[rows].tolist()
            )


def rounding(name):
    return 1e-4 if name in NEURAL else 0


@every_detector
@pytest.mark.filterwarnings("error:invalid value encountered in cast")
def test_it_keeps_the_contract(any_name):
    salad.check_detector(lambda: make(any_name, period=12, b=24), rtol=rounding(any_name))


@every_detector
def test_it_keeps_the_contract_on_channels(any_name):
    """Copies for each channel have the memory that the test above has checked."""
    apart = type(on_rows(any_name)) is PerChannel or any_name in NEURAL
    skip = ["bounded memory", "same seed"] * apart + ["channels"] * (any_name in MIXES_UNITS)
    salad.check_detector(lambda: on_rows(any_name), skip=skip, rtol=rounding(any_name))


@pytest.mark.parametrize("mixing", MIXES_UNITS)
def test_one_that_mixes_units_is_still_free_of_the_order_and_of_a_common_unit(mixing):
    moved = on_rows(mixing, CHANNELS[::-1]).detect(rows()[:, ::-1] * 1e8)
    np.testing.assert_array_equal(moved.alarms, on_rows(mixing).detect(rows()).alarms)


@pytest.mark.parametrize("adapter", list(installed(["river_hst", "pyod_knn"])))
def test_what_cannot_be_saved_is_refused_and_leaves_no_file(adapter, tmp_path):
    with pytest.raises(salad.SaladError, match="checkpoint"):
        make(adapter).save(tmp_path / "state.ckpt")
    assert not list(tmp_path.iterdir())


def test_warm_up_is_declared_and_silent(name):
    scores, alarms, ready, _ = reference(name)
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


def test_it_takes_the_alerts_stage(name):
    detector = make(name, alerts="episodes")
    expected = Episodes().treat_many(reference(name), eventful())
    assert_same(detector.update_many(eventful()[:402]), expected, slice(402), name)
    assert_same(singly(detector, eventful()[402:430]), expected, slice(402, 430), name)


@pytest.mark.parametrize("offline", list(installed(OFFLINE)))
def test_an_offline_method_passes_over_missing_values_and_takes_the_alerts_stage(offline):
    values = holed()[0]
    plain, treated = (make(offline, alerts=a).detect(values, 3600) for a in ("none", "episodes"))
    assert np.isfinite(plain.scores).tolist() == np.isfinite(values).tolist()
    assert not plain.alarms[~np.isfinite(values)].any()
    raw = salad.Verdicts(plain.scores, plain.alarms, np.ones(N, bool), plain.traces)
    expected = Episodes().treat_many(raw, values)
    np.testing.assert_array_equal(treated.scores, expected.score)
    np.testing.assert_array_equal(treated.alarms, expected.alarm)


def test_one_spike_among_ties_raises_no_later_alarms(name):
    """A subsequence holds the spike for a period at most. SALAD's paper has an echo of its own."""
    values = np.zeros(N)
    values[400] = 9
    detector = make(name)
    after = np.flatnonzero(detector.update_many(values).alarm) - 400
    if isinstance(detector, Pipeline):
        assert after.tolist() == [0]
    elif name not in BLIND:
        echoes = class_of(name).__name__ == "Salad" or name == "salad_plus_v1"
        assert len(after) and after.min() >= 0 and (echoes or after.max() <= PERIOD)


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


CHANNELS = ["load", "flow", "late"]


def rows():
    """A drop in one channel, missing cells and rows, and a channel that starts late."""
    table = np.column_stack([seasonal(ROWS, period=12, seed=seed) for seed in range(3)])
    table[DROP, 1] = 1
    table[:40, 2] = table[380:384, 0] = table[390] = np.nan
    return table


def on_rows(name, channels=CHANNELS, **overrides):
    plan = composed(name, overrides, 12, 24)
    return recipe.build(recipe.on_channels(plan, channels))


def test_rows_are_judged_with_missing_cells_and_each_channel_has_a_score(name):
    scores, alarms, ready, traces = on_rows(name).update_many(rows())
    warmup, present = on_rows(name).warmup, np.isfinite(rows())
    assert not ready[:warmup].any() and not alarms[~ready].any() and ready[380:].all()
    assert np.isfinite(scores[380:]).tolist() == present[380:].any(axis=1).tolist()
    own = np.column_stack([traces[f"score:{channel}"] for channel in CHANNELS])
    assert np.isnan(own[~present]).all() and np.isfinite(own[DROP:]).all()
    if name not in BLIND:
        assert own[DROP:, 1].max() > own[380:DROP, 1][present[380:DROP, 1]].max()


@every_detector
def test_an_unknown_option_is_refused_and_the_file_has_a_summary(any_name):
    with pytest.raises(salad.SaladError, match="no_such_option"):
        make(any_name, no_such_option=1)
    assert summary(paths.yaml_files("conf/detector")[any_name])


@every_detector
def test_nonsense_in_any_option_is_refused(any_name):
    for key in read_option("detector", any_name).keys() - {"_target_", "_recursive_"}:
        with pytest.raises(salad.SaladError):
            recipe.build(recipe.compose(any_name, {key: "nonsense"}, period=PERIOD, b=B))


@pytest.mark.parametrize("name", [f.stem for f in sorted(ROOT.glob("conf/detector/*.yaml"))])
def test_each_key_is_explained_by_its_class_or_one_that_it_names(name):
    import baselines.timeseries.sarma  # noqa: F401

    config = recipe.compose(name, period=12, b=24)["detector"]
    target = locate(config.pop("_target_"))
    config.pop("_recursive_", None)
    known = {cls.__name__: cls for cls in _CLASSES.values()} | vars(inspect.getmodule(target))
    named = [known.get(each, object) for each in re.findall(r":class:`(\w+)`", target.__doc__)]
    text = "".join(base.__doc__ or "" for cls in [target, *named] for base in cls.__mro__)
    assert [key for key in config if not re.search(rf"\b{key}(, \w+)*:|``{key}``", text)] == []
