import numpy as np
import pytest

from salad.evaluation.bootstrap import mean_interval


def test_independent_series_give_the_normal_interval():
    values = np.random.default_rng(0).standard_normal(200)
    half = 1.96 * values.std() / np.sqrt(200)
    expected = values.mean() - half, values.mean() + half
    assert mean_interval(values, list(map(str, range(200)))) == pytest.approx(expected, abs=0.015)


def test_copies_of_a_series_add_no_certainty():
    values, groups = np.random.default_rng(0).random(20), list("abcdefghijklmnopqrst")
    assert mean_interval(np.tile(values, 9), groups * 9) == pytest.approx(
        mean_interval(values, groups)
    )
    assert np.isnan(mean_interval(values, ["a"] * 20)).all()
