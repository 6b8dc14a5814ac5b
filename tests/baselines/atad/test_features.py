"""The 37 features as a whole: their values, their causality, the period and the cache."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from baselines.atad.features import cache, windows
from baselines.atad.features.extractor import EXPECTED, FLOOR, RAW, Extractor
from baselines.atad.features.filters import REMAINDER, TREND, linear_filters
from baselines.atad.features.names import NAMES
from baselines.atad.features.period import find_season
from baselines.atad.features.stream import FeatureStream, extract
from salad import paths
from salad.data.series import Series
from tests.support import seasonal


def test_every_raw_feature_matches_a_naive_twin():
    p, prior, tile, x = 80, 30, 10, seasonal(900, 80, noise=4) + np.arange(900) / 20
    rows = Extractor(x[:p], prior, True).run(x[p:])
    window, errors = x[-p:], (x[p:] - rows[:, EXPECTED])[-p:]
    past = np.lib.stride_tricks.sliding_window_view(x, 4 * p)[-p:]
    remainder, trend = (past @ linear_filters(p, p, True)[row] for row in (REMAINDER, TREND))
    pairs = past[:, -2 * tile :].reshape(p, 2, tile)
    twin = {
        "Original_data": x[-1],
        "Mean": window.mean(),
        "Var": window.var(),
        "Crossingpoint": np.diff(window > window.mean()).sum(),
        "ACF1": windows.autocorrelation(window),
        "ACFremainder": windows.autocorrelation(remainder),
        "Trend": max(0, 1 - remainder.var() / (trend + remainder).var()),
        "Linearity": windows.linearity_and_curvature(trend)[0],
        "Curvature": windows.linearity_and_curvature(trend)[1],
        "Entropy": windows.spectral_entropy(window, windows.goertzel_factors(p)),
        "ARCHtest.p": windows.arch_p(remainder, False),
        "GARCHtest.p": windows.arch_p(remainder, True),
        "Max_level_shift": np.ptp(stats.trim_mean(pairs, 0.1, axis=2), axis=1).max(),
        "Max_var_shift": np.ptp(pairs.var(axis=2), axis=1).max(),
        "Max_KL_shift": max(windows.divergence(pair.ravel()) for pair in pairs),
        "Lumpiness": remainder.reshape(-1, tile).var(axis=1).var(),
        "Flatspots": windows.flat_spots(window),
    }
    for name, lag in {"p/2": 40, "p": 80, "2p": 160, "wpr": 30, "wpr/2": 15}.items():
        twin[f"Diff-{name}"] = x[-1] - x[-1 - lag]
    for name, n in {"point": 1, "tile": tile, "window": p}.items():
        e, share = errors[-n:], errors[-n:] / x[-n:]
        means = {"ME": e, "MAE": abs(e), "MPE": share, "MAPE": abs(share)}
        twin |= {f"{metric} ({name})": terms.mean() for metric, terms in means.items()}
        twin[f"RMSE ({name})"] = np.sqrt((e**2).mean())
    assert len(twin) == 37
    assert dict(zip(NAMES, rows[-1, RAW:EXPECTED], strict=True)) == pytest.approx(twin)


@pytest.mark.parametrize(("name", "root", "has_unit"), [("Var", 2, True), ("ACF1", 1, False)])
def test_a_feature_is_normalised_by_its_own_past(name, root, has_unit):
    x, column = seasonal(300, noise=3), NAMES.index(name)
    rows = Extractor(x[:24], 24, True).run(x[24:])
    *past, now = rows[:, RAW + column] ** (1 / root)
    unit = np.std(past) + FLOOR * (x[:-1].std() if has_unit else 1)
    assert rows[-1, column] == pytest.approx(np.arcsinh((now - np.mean(past)) / unit), rel=1e-3)


@given(st.integers(4, 150), st.integers(0, 100))
def test_the_dft_finds_the_period_despite_trend_spikes_and_holes(period, seed):
    x = seasonal(10 * period + 57, period, noise=1, seed=seed) + np.arange(10 * period + 57) / 50
    x[5], x[40:43] = np.nan, np.nan
    x[-9] += 300 * (period > 10)
    assert abs(find_season(x) - period) <= period // 50


def test_noise_walks_and_constants_have_no_season():
    noise = np.random.default_rng(0).standard_normal(2000)
    for x in (noise, noise.cumsum(), np.ones(500), np.full(500, np.nan), noise[:5], noise[:0]):
        assert find_season(x, (24,)) is None


def test_a_stream_leaves_a_wrong_prior_and_then_forecasts_better():
    x, stream = seasonal(5000, 37), FeatureStream(24)
    errors = np.abs(x - stream.extend(x)[:, EXPECTED])
    assert (stream.period, stream.seasonal) == (37, True)
    assert errors[-100:].mean() < 1.5 < errors[72:96].mean()
    stream.extend(seasonal(8000, 50))
    assert stream.period == 50


@given(st.lists(st.integers(0, 420), max_size=5), st.sampled_from([1, 7, 24]))
def test_rows_depend_neither_on_the_future_nor_on_how_the_values_arrive(cuts, prior):
    x = seasonal(420, 37)
    x[[0, 1, 20, 95, 96, 300]] = np.nan
    stream = FeatureStream(prior)
    pieces = [stream.extend(piece) for piece in np.split(x, sorted(cuts))]
    np.testing.assert_array_equal(np.vstack(pieces), FeatureStream(prior).extend(x))


@given(st.lists(st.floats() | st.sampled_from([0.0, 1.0]), min_size=1, max_size=12))
def test_any_values_give_finite_features(pattern):
    x = np.r_[np.zeros(70), np.repeat(np.tile(pattern, 3), 4), np.ones(40)]
    rows = FeatureStream(12).extend(x)[60:]
    assert np.isfinite(rows[np.isfinite(x[60:])]).all()


def test_a_glitch_does_not_hide_a_later_spike():
    x = seasonal(2500)
    x[500], x[-1] = 1e12, x[-1] + 300
    assert FeatureStream(24).extend(x)[-1, NAMES.index("MAE (point)")] > 1.5


def test_the_cache_follows_data_period_and_code_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("SALAD_CACHE_DIR", str(tmp_path))
    calls = []
    monkeypatch.setattr(cache, "extract", lambda series: calls.append(1) or extract(series))
    x = seasonal(200)

    def computes(values=x, **fields):
        series, before = Series("s", values, **fields), len(calls)
        np.testing.assert_array_equal(cache.cached_features(series), extract(series))
        return len(calls) > before

    assert computes() and not computes() and not computes(events=[[3, 4]])
    (file,) = (paths.cache_folder() / "atad").iterdir()
    file.write_bytes(file.read_bytes()[:-148])
    assert computes() and not computes()
    assert computes(x + 1) and computes(period=12)
    assert computes(timestamps=pd.date_range("2024", periods=200, freq="h"))
    monkeypatch.setattr(cache, "_code_digest", lambda: "edited")
    assert computes()
    monkeypatch.setenv("SALAD_CACHE_DIR", str(file))  # not a folder
    assert computes() and computes()
