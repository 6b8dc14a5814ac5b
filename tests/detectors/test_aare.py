import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad.core.errors import SaladError
from salad.detectors.aare import Aare, Threshold, aare_for, averaging
from tests.support import seasonal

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


@given(st.lists(st.integers(0, 99), min_size=1, max_size=30), st.sampled_from([1, 3, 7]))
def test_the_fading_aare_starts_as_a_mean_and_goes_on_as_pandas_does(errors, b):
    aare, plain = aare_for("average", "fading", b, 0.01), (b + 1) // 2
    ours = [(aare.add(1, 500), aare.redo(1, 1 + error))[1] for error in errors]
    start = pd.Series(errors[:plain]).expanding().mean().tolist()
    rest = pd.Series([start[-1], *errors[plain:]]).ewm(span=b, adjust=False).mean().tolist()
    assert ours == pytest.approx(start + rest[1:])


@pytest.mark.parametrize(("average", "echoes"), [("b", True), ("fading", False)])
def test_a_dip_alarms_again_b_rows_later_unless_errors_fade(average, echoes):
    values = seasonal(900)
    values[700] = 40
    detector = salad.load_detector("salad", b=48, average1=average, backend="last_value")
    alarms = [detector.update(value).alarm for value in values]
    assert alarms[700] and any(alarms[748:750]) == echoes
