"""SALAD, RePAD and ReRe against the papers' pseudo-code, written out with whole histories.

Both sides forecast with the same stand-in for the LSTM. ``last_value`` cannot tell one model from
another, so ``Drift`` is used too: its forecast depends on what it was trained on.
"""

import numpy as np
import pytest

import salad
from salad.lstm.backend import Backend
from tests.support import feed, seasonal


class Drift(Backend):
    """Repeats the last step of its training data."""

    def fit(self, sequence, training, rng):
        return sequence[-1:] - sequence[-2:-1]

    def forecast(self, weights, sequence):
        return float(sequence[-1] + weights[0])


def train(data, drifts):
    step = data[-1] - data[-2] if drifts else 0.0
    return lambda last: last + step


def aare(actual, forecast, first, t, length):
    first = first if length == "all" else max(first, t - length + 1)
    return np.mean([abs(actual[y] - forecast[y]) / actual[y] for y in range(first, t + 1)])


def three_sigma(history):
    return np.mean(list(history)) + 3 * np.std(list(history))


def salad_figure_1(v, b, length, drifts):
    forecast, errors, a, retrains = {}, {}, {}, []
    for t in range(b - 1, len(v)):
        if t >= b:
            errors[t] = aare(v, forecast, b, t, length)
        if t < 2 * b - 1:
            m1 = train(v[t - b + 1 : t + 1], drifts)
        else:
            if errors[t] > three_sigma(errors.values()):
                m1 = train(v[t - b : t], drifts)
                forecast[t] = m1(v[t - 1])
                errors[t] = aare(v, forecast, b, t, length)
                retrains.append(t)
            a[t] = errors[t]
        forecast[t + 1] = m1(v[t])
    return a, retrains


def double_check(v, first, first_error, ready, b, length, drifts, selective=False):
    """SALAD's Figure 2 and RePAD's Figure 1: rows of (t, AARE, threshold, retrained)."""
    forecast, errors, rows = {}, {}, []
    for t in range(first + b - 1, max(v) + 1):
        if t >= first_error:
            errors[t] = aare(v, forecast, first + b, t, length)
        if t < ready:
            model = train([v[y] for y in range(t - b + 1, t + 1)], drifts)
        else:
            threshold = three_sigma(errors.values())
            retrained = errors[t] > threshold
            if retrained:
                new = train([v[y] for y in range(t - b, t)], drifts)
                forecast[t] = new(v[t - 1])
                errors[t] = aare(v, forecast, first + b, t, length)
                if errors[t] <= threshold:
                    model = new
            rows.append((t, errors[t], threshold, retrained))
            if retrained and selective:
                del errors[t]
        forecast[t + 1] = model(v[t])
    return np.array(rows).T


def eventful():
    values = seasonal(420, noise=2.0)
    values[[150, 260, 261, 380]] *= [3, 0.2, 0.3, 0.02]
    values[310:330] += 40 * np.arange(20)  # a ramp, which a retrained Drift can follow
    return values


def assert_matches(verdicts, t, scores, alarms):
    our_scores, our_alarms, ready = verdicts
    np.testing.assert_array_equal(np.flatnonzero(ready), t)
    np.testing.assert_allclose(our_scores[ready], scores, rtol=1e-3, atol=1e-5)
    np.testing.assert_array_equal(our_alarms[ready], alarms)


@pytest.mark.parametrize("drifts", [False, True])
@pytest.mark.parametrize(
    ("name", "length1", "length2"), [("salad", 12, 1), ("salad_printed", "all", "all")]
)
def test_salad_follows_its_two_figures(name, length1, length2, drifts):
    v, b = eventful(), 12
    detector = salad.load_detector(name, b=b, backend="last_value", scaling2="training")
    if drifts:
        detector.conversion.lstm.backend = detector.detection.lstm.backend = Drift()
    a, retrains = salad_figure_1(v, b, length1, drifts)
    t, scores, thresholds, retrained = double_check(
        a, 2 * b - 1, 2 * b + 2, 2 * b + 4, 3, length2, drifts
    )
    assert_matches(feed(detector, v), t, scores, scores > thresholds)
    assert (scores > thresholds).any() == (name == "salad")  # as printed, it misses them all
    assert detector.retrains == sum(when >= t[0] for when in retrains) + retrained.sum()


def judged(name, b, average, drifts):
    options = {"b": b, "average": average, "scaling": "training", "backend": "last_value"}
    detector = salad.load_detector(name, **options)
    for judge in detector.judges if drifts else ():
        judge.lstm.backend = Drift()
    return detector, feed(detector, eventful())


@pytest.mark.parametrize("drifts", [False, True])
@pytest.mark.parametrize("b", [3, 5])
def test_repad_follows_its_figure(b, drifts):
    v = dict(enumerate(eventful()))
    t, scores, thresholds, retrained = double_check(v, 0, 2 * b - 1, 2 * b + 1, b, b, drifts)
    detector, verdicts = judged("repad", b, "b", drifts)
    assert_matches(verdicts, t, scores, scores > thresholds)
    assert detector.retrains == retrained.sum() and (scores > thresholds).any()


@pytest.mark.parametrize("average", [3, "all"])
def test_rere_alarms_when_both_of_its_detectors_do(average):
    v = dict(enumerate(eventful()))
    first, second = (double_check(v, 0, 5, 7, 3, average, True, picky) for picky in (False, True))
    one, other = first[1] > first[2], second[1] > second[2]
    detector, (_, alarms, ready) = judged("rere", 3, average, True)
    np.testing.assert_array_equal(alarms[ready], one & other)
    assert (one & other).any() and (one != other).any()
    assert detector.retrains == first[3].sum() + second[3].sum()


@pytest.mark.parametrize("f", [1, 2, 5])
def test_repad_forecasts_from_values_f_steps_old(f):
    values, detector = seasonal(60), salad.load_detector("repad", f=f, backend="last_value")
    expected = [detector.update(value).traces.get("expected") for value in values]
    assert expected[5 + f] is None
    np.testing.assert_allclose(expected[6 + f :], values[6:-f], rtol=1e-5)
