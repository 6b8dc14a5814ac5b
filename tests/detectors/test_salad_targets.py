"""What the modified SALAD reaches on the paper's two series, with seeds that tuned nothing.

The `random` detector takes each test too, and must fail it.
"""

import numpy as np
import pytest

import salad
from salad.evaluation.accuracy import alarm_figures
from salad.evaluation.vus import vus
from tests.support import feed

CASES = pytest.mark.parametrize(("name", "passes"), [("salad", True), ("random", False)])


def stream(name, series, seed):
    options = {"b": series.b} if name == "salad" else {}
    return feed(salad.load_detector(name, seed=seed, **options), series.values)


@CASES
def test_it_is_above_the_best_control_on_nyc(public, name, passes):
    public("nab")
    nyc, gains = salad.load_dataset("nyc"), []
    for seed in range(5):  # the salad_paper study runs ten
        _, alarms, ready = stream(name, nyc, seed)
        figures = alarm_figures(alarms, ready, nyc.events, None, nyc.tolerance, nyc.period)
        gains.append(figures["paper_f1"] - figures["control_f1"])
    assert (np.median(gains) >= 0.05) == passes


@CASES
def test_its_scores_are_higher_in_mrts_holiday(public, name, passes):
    """Any few alarms hit so long an event, so finding it would prove nothing."""
    public("taipei-mrt")
    mrt = salad.load_dataset("mrt")
    areas = [vus(stream(name, mrt, seed)[0], mrt.events, 0)[0] for seed in range(10)]
    assert (np.median(areas) >= 0.57) == passes
