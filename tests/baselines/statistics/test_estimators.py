import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines.statistics.gesd import critical_table, inliers
from baselines.statistics.medcouple import medcouple
from baselines.statistics.order import SortedWindow, median_mad
from baselines.statistics.tdigest import Digest

# Rosner (1983): the logarithms of 54 people's daily intake of vitamin E.
ROSNER = np.fromstring(
    """-0.25 0.68 0.94 1.15 1.20 1.26 1.26 1.34 1.38 1.43 1.49 1.49 1.55 1.56 1.58 1.65 1.69 1.70
    1.76 1.77 1.81 1.91 1.94 1.96 1.99 2.06 2.09 2.10 2.14 2.15 2.23 2.24 2.26 2.35 2.37 2.40 2.47
    2.54 2.62 2.64 2.90 2.92 2.92 2.93 3.21 3.26 3.30 3.59 3.68 4.30 4.64 5.34 5.42 6.01""",
    sep=" ",
)
tied = st.lists(st.integers(-6, 6).map(float), min_size=1, max_size=80)
samples = tied | st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=80)


@given(samples, st.integers(1, 30))
def test_the_sorted_window_and_its_median_and_mad_match_numpy(values, capacity):
    window = SortedWindow(capacity)
    for end, value in enumerate(values, 1):
        window.push(value)
        recent = np.sort(values[max(0, end - capacity) : end])
        np.testing.assert_array_equal(window.ordered, recent)
        median = np.median(recent)
        assert median_mad(recent) == (median, np.median(np.abs(recent - median)))


def naive_medcouple(values):
    distances = np.sort(values) - np.median(values)
    above, below = distances[distances >= 0][:, None], -distances[distances <= 0]
    ties = np.arange((distances == 0).sum())
    with np.errstate(invalid="ignore"):
        pairs = (above - below) / (above + below)
    pairs[np.isnan(pairs)] = np.sign(ties[:, None] - ties).ravel()
    return np.sort(pairs, axis=None)[(pairs.size - 1) // 2]


@given(samples)
def test_the_medcouple_matches_all_pairs(values):
    assert medcouple(np.sort(values)) == pytest.approx(naive_medcouple(values), abs=1e-12)


@pytest.mark.parametrize("decimals", [0, 1, 9])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_medcouple_of_a_large_skewed_sample_matches_all_pairs(sign, decimals):
    values = sign * np.random.default_rng(0).gamma(2, 3, 1001).round(decimals)
    assert medcouple(np.sort(values)) == pytest.approx(naive_medcouple(values), abs=1e-12)


def test_gesd_finds_the_three_outliers_of_rosners_example():
    critical = critical_table(54, 0.05)
    np.testing.assert_allclose(critical[:49:-1], [3.159, 3.151, 3.144, 3.136, 3.128], atol=6e-4)
    assert inliers(ROSNER, 10, critical)[:2] == (0, 51)
    assert inliers(ROSNER, 2, critical)[:2] == (0, 54)  # the third masks the first two


@pytest.mark.parametrize("removed, statistic", [(0, 3.119), (1, 2.943), (2, 3.179), (3, 2.810)])
def test_gesd_has_rosners_statistics(removed, statistic):
    critical = np.full(55, np.inf)
    for margin, left in ((-0.001, 53 - removed), (0.001, 54)):
        critical[54 - removed] = statistic + margin
        start, stop, _, _ = inliers(ROSNER, 10, critical)
        assert stop - start == left


@given(st.integers(0, 10_000), st.integers(1, 29), st.sampled_from([0.0, 1e15]))
def test_gesd_matches_removal_one_by_one(seed, most, spike):
    rest = np.random.default_rng(seed).standard_t(2, 60)
    rest[0] += spike
    ordered = kept = rest = np.sort(rest)
    critical = critical_table(60, 0.05)
    for _ in range(most):
        deviates = np.abs(rest - rest.mean()) / rest.std(ddof=1)
        rest = np.delete(rest, deviates.argmax())
        kept = rest if deviates.max() > critical[len(deviates)] else kept
    start, stop, mean, sigma = inliers(ordered, most, critical)
    np.testing.assert_array_equal(ordered[start:stop], kept)
    assert (mean, sigma) == pytest.approx((kept.mean(), kept.std(ddof=1)))


def digest_of(values, delta=0.01, retention=1.0):
    digest = Digest(delta, retention)
    for value in values:
        digest.add(float(value))
    return digest


@given(samples, st.floats(0.001, 0.49))
def test_a_small_digest_is_exact(values, tail):
    expected = np.quantile(values, [tail, 0.5, 1 - tail], method="hazen")
    np.testing.assert_allclose(digest_of(values).median_and_quantiles(tail), expected, atol=1e-6)


@pytest.mark.parametrize("arrange", [np.array, np.sort])
def test_a_large_digest_is_small_and_sharpest_in_the_tails(arrange):
    values = arrange(np.random.default_rng(0).lognormal(size=30_000))
    digest = digest_of(values)
    ranks = np.array([(values < q).mean() for q in digest.median_and_quantiles(0.00135)])
    assert (np.abs(ranks - [0.00135, 0.5, 0.99865]) < [5e-5, 2e-3, 5e-5]).all()
    assert digest.size < 800


def test_a_fading_digest_gives_the_quantiles_weighted_by_age():
    values = np.random.default_rng(0).standard_normal(8000) + np.linspace(0, 20, 8000)
    weights = 0.999 ** np.arange(8000)[::-1]
    expected = np.quantile(values, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
    ours = digest_of(values, retention=0.999).median_and_quantiles(0.05)
    np.testing.assert_allclose(ours, expected, atol=0.05)
