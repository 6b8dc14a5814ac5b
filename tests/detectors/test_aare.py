import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.core.errors import SaladError
from salad.detectors.aare import Aare, Threshold, averaging

NUMBERS = st.integers(-1000, 1000).map(lambda n: n / 8)
POINTS = st.lists(st.tuples(NUMBERS, NUMBERS, st.none() | NUMBERS), min_size=1, max_size=30)


@given(POINTS, st.none() | st.integers(1, 6), st.sampled_from([0.01, 0.5]))
def test_the_aare_is_the_mean_of_the_last_relative_errors(points, length, floor):
    aare, sizes, errors = Aare(length, floor), [], []
    for value, expected, second_try in points:
        ours = aare.add(value, expected)
        if second_try is not None:
            ours, expected = aare.redo(value, second_try), second_try
        sizes.append(abs(value))
        divisor = max(abs(value), floor * np.mean(sizes))
        errors.append(abs(value - expected) / divisor if divisor else float(expected != 0))
        assert ours == pytest.approx(np.mean(errors[-length:] if length else errors))


@given(st.lists(NUMBERS.map(abs), min_size=1, max_size=30), st.sampled_from([1.0, 3.0]))
def test_the_threshold_counts_the_current_value(values, sigmas):
    threshold = Threshold(sigmas)
    for value in values[:-1]:
        threshold.add(value)
    expected = np.mean(values) + sigmas * np.std(values)
    assert threshold.given(values[-1]) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("value", [0, -1, 2.5, "most", None])
def test_a_bad_averaging_window_names_the_choices(value):
    with pytest.raises(SaladError, match="average1 must be all, b or a count"):
        averaging("average1", value, 10)
