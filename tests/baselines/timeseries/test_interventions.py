import numpy as np
import pytest
from scipy.signal import lfilter

import salad
from baselines.timeseries import interventions as chen_liu
from baselines.timeseries.arima import Arima
from tests.support import feed, seasonal

DECAYS = {chen_liu.ADDITIVE: 0.0, chen_liu.LEVEL_SHIFT: 1.0, chen_liu.TEMPORARY_CHANGE: 0.7}


def autoregression(phi, n=600):
    return lfilter([1], [1, -phi], np.random.default_rng(2).standard_normal(n))


def plant(values, row, decay, size):
    values[row:] += size * decay ** np.arange(len(values) - row)


def test_each_kind_is_found_and_the_model_is_freed_of_them():
    values, planted = autoregression(-0.5), [(100, 0, 12), (250, 2, -14), (400, 3, 15), (580, 1, 6)]
    for row, kind, size in planted:
        plant(values, row, DECAYS.get(kind, -0.5), size)
    arima, naive = Arima(1, 0), Arima(1, 0)
    analysis = chen_liu.analyse(arima, values, 4.0, innovational=True)
    np.testing.assert_array_equal(
        np.array(sorted(analysis.outliers))[:, :2], np.array(planted)[:, :2]
    )
    np.testing.assert_allclose(sorted(analysis.outliers), planted, atol=2)
    naive.fit(values)
    assert abs(arima.ar[1] - 0.5) < 0.07 and abs(naive.ar[1] - 0.5) > 0.3
    assert analysis.sigma == pytest.approx(1, abs=0.1)


def test_the_sizes_are_a_joint_regression_on_patterns_from_scipy():
    values, arima = autoregression(0.4), Arima(1, 1)
    for row, decay, size in [(200, 0, 15), (203, 0.7, 12), (206, 0, -9)]:
        plant(values, row, decay, size)
    outliers = chen_liu.analyse(arima, values, 3.0, innovational=False).outliers
    design = np.zeros((len(outliers), 600))
    for line, (row, kind, _) in zip(design, outliers, strict=True):
        plant(line, row, DECAYS[kind], 1.0)
    sizes = np.linalg.lstsq(lfilter(arima.ar, arima.ma, design).T, arima.errors(values)[0])[0]
    assert {200, 203, 206} <= {found.row for found in outliers}
    np.testing.assert_allclose([found.size for found in outliers], sizes, atol=1e-8)


def test_a_clean_series_has_no_outlier():
    assert chen_liu.analyse(Arima(1, 1), autoregression(0.6), 4.0, True).outliers == []


@pytest.mark.parametrize("kind", DECAYS)
@pytest.mark.parametrize("gap", [False, True])
def test_a_streamed_outlier_alarms_only_until_its_kind_is_known(kind, gap):
    values = seasonal(900, seed=3)
    plant(values, 600, DECAYS[kind], 40)
    if gap:
        values[[606, 624]] = np.nan
    robust, plain = (
        np.flatnonzero(feed(salad.load_detector(name, period=24, **given), values)[1][590:]) + 590
        for name, given in (("robust_outliers", {"critical": 4.5}), ("sarma", {"sigmas": 4.5}))
    )
    assert robust.tolist() == ([600] if kind == chen_liu.ADDITIVE else [600, 601])
    assert kind == chen_liu.ADDITIVE or len(plain) > 4
