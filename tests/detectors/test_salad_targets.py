"""What SALAD's defaults must reach on the paper's two series, with seeds that tuned nothing."""

import numpy as np

import salad
from salad.evaluation.fscores import chance_f1, hits, paper_counts
from tests.support import feed


def stream(name, series, seed):
    return feed(salad.load_detector(name, b=series.b, seed=seed), series.values)[1:]


def test_salad_is_well_above_chance_on_nyc(shared):
    nyc, figures = salad.load_dataset("nyc"), []
    for seed in range(5):  # the salad_paper study runs ten
        alarms, ready = stream("salad", nyc, seed)
        score = paper_counts(alarms, nyc.events, nyc.tolerance).f()
        figures.append((score, chance_f1(alarms.sum(), ready, nyc.events, nyc.tolerance, 100)))
    score, chance = np.median(figures, axis=0)
    assert score >= 0.75 and score >= chance + 0.10


def test_salad_finds_the_holiday_on_mrt_with_most_seeds(shared):
    mrt = salad.load_dataset("mrt")
    found = [hits(stream("salad", mrt, s)[0], mrt.events, mrt.tolerance).all() for s in range(10)]
    assert sum(found) >= 8
