import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad import SaladError
from salad.data.nab import load_nab, series_names
from salad.evaluation import nab
from salad.evaluation.fscores import runs

PROFILE = st.sampled_from(list(nab.PROFILES))


@st.composite
def files(draw):
    """Scores with ties and gaps, and separate windows."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.integers(1, 90))
    scores = rng.choice([np.nan, *range(draw(st.integers(1, 30)))], n)
    return scores, runs(np.repeat(rng.random(n) < 0.3, draw(st.integers(1, 9)))[:n])


def naive_raw(alarms, windows, profile):
    def g(y):
        return -1 if y > 3 else 2 / (1 + math.exp(5 * y)) - 1

    false_alarm, miss = nab.PROFILES[profile]
    first = min(math.floor(0.15 * len(alarms)), 750)
    rows, total = [i for i in np.flatnonzero(alarms) if i >= first], 0.0
    for s, e in windows[windows[:, 1] >= first]:
        inside = [i for i in rows if s <= i <= e]
        total += g(-(e - inside[0] + 1) / (e - s + 1)) / g(-1) if inside else -miss
    for i in rows:
        if not any(s <= i <= e for s, e in windows):
            s, e = ([(0, 0)] + [w for w in windows if w[1] < i])[-1]
            total += false_alarm * (g((i - e) / (e - s)) if e > s else -1)
    return total


def test_published_alarms_give_the_published_scores(shared):
    series = {name: load_nab(name) for name in series_names()}
    alarms = pd.read_csv(shared / "expected/nab_alarms.csv", dtype=str, keep_default_na=False)
    rows = alarms.set_index(["detector", "profile", "series"])["rows"].to_dict()
    for detector, profile, score in pd.read_csv(shared / "expected/nab_scores.csv").to_numpy():
        flags = [
            np.isin(np.arange(len(one)), np.array(rows[detector, profile, name].split(), int))
            for name, one in series.items()
        ]
        windows = [one.windows for one in series.values()]
        assert nab.corpus_score(flags, windows, profile) == pytest.approx(score, abs=0.001)


@given(files(), PROFILE)
def test_raw_score_matches_the_definition(file, profile):
    scores, windows = file
    expected = naive_raw(scores > 3, windows, profile)
    assert nab.raw_score(scores > 3, windows, profile) == pytest.approx(expected)


@given(st.lists(files(), min_size=1, max_size=3), PROFILE)
def test_the_sweep_finds_the_best_of_all_thresholds(corpus, profile):
    scores, windows = zip(*corpus, strict=True)

    def at(level):
        return nab.corpus_score([each >= level for each in scores], windows, profile)

    threshold, score = nab.best_threshold(scores, windows, profile)
    assert score == pytest.approx(max(map(at, [*range(30), math.inf])), nan_ok=True)
    assert score == pytest.approx(at(threshold), nan_ok=True)


def test_the_scale_runs_from_silence_to_perfection():
    rows, windows = np.arange(100), [np.array([[40, 49], [45, 60]])]
    assert nab.corpus_score([rows < 0], windows) == 0
    assert nab.corpus_score([rows == 40], windows) == 100
    assert math.isnan(nab.corpus_score([rows == 40], [np.empty((0, 2), int)]))


def test_bad_input_is_refused():
    with pytest.raises(SaladError, match="did you mean standard"):
        nab.raw_score(np.zeros(9, bool), np.array([[1, 2]]), "standart")
    with pytest.raises(SaladError, match="not within"):
        nab.raw_score(np.zeros(9, bool), np.array([[1, 9]]))
