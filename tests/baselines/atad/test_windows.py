"""Each window statistic against statsmodels, SciPy or a naive twin."""

from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import het_arch
from statsmodels.tsa.stattools import acf

from baselines.atad.features import windows

with_ties = st.lists(st.integers(-20, 20), min_size=24, max_size=70).map(
    lambda x: np.array(x, float)
)


@st.composite
def noisy(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.integers(24, 100))
    wave = draw(st.floats(0, 5)) * np.sin(np.arange(n) / 3)
    return (wave + rng.standard_t(4, n) + draw(st.floats(-100, 100))) * 10.0 ** draw(
        st.integers(-9, 9)
    )


def bins(x):
    return np.minimum((x - x.min()) * 10 // max(np.ptp(x), 1), 9).astype(int)


@given(noisy())
def test_moments_and_autocorrelation(x):
    assert windows.moments(x) == pytest.approx((x.mean(), x.var()), rel=1e-9, abs=0)
    assert windows.autocorrelation(x) == pytest.approx(acf(x, nlags=1)[1], abs=1e-9)


@given(noisy())
def test_entropy_is_that_of_the_periodogram(x):
    power = np.abs(np.fft.rfft(x - x.mean())[1:]) ** 2
    ours = windows.spectral_entropy(x, windows.goertzel_factors(len(x)))
    assert ours == pytest.approx(stats.entropy(power, base=len(power)))


@pytest.mark.filterwarnings("ignore::FutureWarning")
@given(noisy())
def test_arch_and_garch_tests(x):
    z = stats.zscore(x)
    assert windows.arch_p(x, False) == pytest.approx(het_arch(z, nlags=2)[1])
    variance = [1.0]
    for value in z[:-1]:
        variance.append(0.1 + 0.1 * value**2 + 0.8 * variance[-1])
    assert windows.arch_p(x, True) == pytest.approx(het_arch(z / np.sqrt(variance), nlags=2)[1])


@given(with_ties)
def test_linearity_and_curvature_use_orthonormal_polynomials(x):
    basis = np.linalg.qr(np.vander(np.arange(len(x)), 3, increasing=True))[0]
    expected = x @ (basis * np.sign(basis[-1]))[:, 1:]
    np.testing.assert_allclose(windows.linearity_and_curvature(x), expected, atol=1e-8)


@given(with_ties)
def test_counts_ranks_and_histograms(x):
    assert windows.trimmed_mean(x) == pytest.approx(stats.trim_mean(x, 0.1))
    assert windows.crossings(x, 0.5) == len(list(groupby(x > 0.5))) - 1
    assert windows.flat_spots(x) == max(len(list(run)) for _, run in groupby(bins(x)))
    even = x[: len(x) // 2 * 2]
    older, newer = (np.bincount(half, minlength=10) + 0.5 for half in np.split(bins(even), 2))
    assert windows.divergence(even) == pytest.approx(stats.entropy(newer, older), abs=1e-12)
    assert windows.lumpiness(x, 6) == pytest.approx(x[len(x) % 6 :].reshape(-1, 6).var(1).var())


def test_a_constant_window_gives_neutral_figures():
    x = np.full(24, 7.3)
    assert windows.moments(x) == (7.3, 0)
    assert windows.autocorrelation(x) == windows.trend_strength(x, 0 * x) == 0
    assert windows.spectral_entropy(x, windows.goertzel_factors(24)) == 0
    assert windows.arch_p(x, False) == windows.arch_p(x, True) == 1
