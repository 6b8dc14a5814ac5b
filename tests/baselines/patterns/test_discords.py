"""SAX, Sequitur and the discord searches, against brute force and GrammarViz's own results."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import norm

import salad
from baselines.patterns.neighbours import nearest_match, running_sums
from baselines.patterns.sax import Sax
from baselines.patterns.sequitur import ROOT, Grammar
from tests.support import feed, seasonal

seeds = st.integers(0, 2**32 - 1)


def brute_force(values, start, length, normalise):
    pieces = sliding_window_view(values, length)
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    if normalise:
        pieces = pieces / pieces.std(axis=1, keepdims=True)
    apart = np.abs(np.arange(len(pieces)) - start) >= length
    return np.linalg.norm(pieces[apart] - pieces[start], axis=1).min(initial=np.inf)


@given(seeds, st.integers(3, 25), st.booleans())
def test_the_nearest_match_is_the_brute_force_one(seed, length, normalise):
    rng = np.random.default_rng(seed)
    values, start = rng.standard_normal(70).cumsum(), int(rng.integers(70 - length))
    likely = rng.integers(0, 70, 5)
    found = nearest_match(running_sums(values), start, length, likely, 0.0, 0.0, normalise)
    assert found == pytest.approx(brute_force(values, start, length, normalise), abs=1e-5)


@given(seeds, st.integers(6, 30), st.integers(1, 6), st.integers(2, 10))
def test_sax_words_follow_the_definition(seed, length, parts, letters):
    values = np.random.default_rng(seed).standard_normal(length)
    means = np.repeat((values - values.mean()) / values.std(), parts).reshape(parts, -1).mean(1)
    digits = np.searchsorted(norm.ppf(np.arange(1, letters) / letters), means + 1e-9)
    assert Sax(length, parts, letters).words(values).item() == np.polyval(digits, letters)


@given(st.lists(st.integers(0, 3), max_size=150))
def test_a_grammar_expands_to_its_input_and_keeps_both_of_sequiturs_rules(tokens):
    grammar = Grammar(tokens)

    def expand(rule):
        return [t for s in grammar.body(rule) for t in ([s] if s >= 0 else expand(~s))]

    assert expand(ROOT) == tokens
    bodies = [list(grammar.body(rule)) for rule in grammar.uses]
    used = Counter(~symbol for body in bodies for symbol in body if symbol < 0)
    assert set(used) == set(grammar.uses) - {ROOT} and all(n >= 2 for n in used.values())
    places = {}
    for rule, body in enumerate(bodies):
        for index, pair in enumerate(pairwise(body)):
            assert places.setdefault(pair, (rule, index)) in ((rule, index), (rule, index - 1))
    for rule, first, size in grammar.occurrences():
        assert tokens[first : first + size] == expand(rule)


def test_hot_sax_finds_the_five_published_discords(public):
    public("grammarviz")
    detector = salad.load_detector("grammarviz", period=99, method="hotsax")
    found = detector.discords(salad.load_dataset("ecg").values)
    assert [discord.start for discord in found] == [430, 318, 2080, 25, 1198]
    distances = [discord.distance for discord in found]
    assert distances == pytest.approx([5.27908, 4.17576, 2.39300, 2.37554, 2.06493], abs=1e-5)


def test_rra_puts_its_first_discord_on_the_odd_beat(public):
    public("grammarviz")
    detector = salad.load_detector("grammarviz", period=99, paa_size=5, alphabet_size=5)
    assert detector.discords(salad.load_dataset("ecg").values)[0].start == 430


@pytest.mark.parametrize("method", ["rra", "density", "hotsax"])
def test_grammarviz_flags_a_reversed_cycle_and_no_missing_row(method):
    values = seasonal(1200, period=40, noise=0.3)
    values[600:640] = 200 - values[600:640]
    values[900] = np.nan
    detector = salad.load_detector("grammarviz", period=40, method=method, discords=1)
    result = detector.detect(values)
    rows = np.flatnonzero(result.alarms)
    assert len(rows) and rows.min() > 540 and rows.max() < 700
    assert np.isnan(result.scores[900])


def test_grammarviz_on_a_constant_and_on_too_little():
    detector = salad.load_detector("grammarviz", period=20)
    assert not detector.detect(np.full(300, 4.0)).alarms.any()
    with pytest.raises(salad.SaladError, match="minimum is 63"):
        detector.detect(np.arange(50.0))


def test_streaming_hot_sax_scores_the_newest_subsequence_exactly():
    values = seasonal(500)
    options = {"period": 24, "window": 200, "normalise": True, "min_variance": 0}
    scores = feed(salad.load_detector("hotsax", **options), values)[0]
    for row in (150, 333, 499):
        window = values[max(row - 199, 0) : row + 1]
        assert scores[row] == pytest.approx(brute_force(window, len(window) - 20, 20, True))


@pytest.mark.parametrize("name", ["hotsax", "rra"])
def test_the_odd_heartbeat_peaks_and_a_normal_one_in_its_place_does_not(public, name):
    public("grammarviz")
    ((first, last),) = salad.load_dataset("ecg", beats="late").events
    for beats, odd in (("late", True), ("cut", False)):
        detector = salad.load_detector(name, period=147, window=2000, pattern_length=40)
        scores, alarms, _ = feed(detector, salad.load_dataset("ecg", beats=beats).values)
        peak = 600 + scores[600:].argmax()  # before that, every beat is new
        assert (first <= peak <= last and alarms[peak]) == odd


def test_hot_sax_scores_do_not_depend_on_its_words():
    coarse, fine = (
        feed(salad.load_detector("hotsax", period=24, paa_size=n, alphabet_size=n), seasonal(400))[
            0
        ]
        for n in (2, 5)
    )
    assert np.nanmax(coarse) > 0 and coarse == pytest.approx(fine, nan_ok=True)
