import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salad.evaluation.judging import judge

ROWS = np.arange(300)


def judged(alarms, events, unlearnt=()):
    return judge(np.isin(ROWS, alarms), np.array(events), np.isin(ROWS, unlearnt))


@pytest.mark.parametrize(
    ("row", "delay", "false"),
    [
        (99, np.nan, 1),
        (100, 0, 0),
        (113, 13, 0),
        (114, np.nan, 0),
        (116, np.nan, 0),
        (117, np.nan, 1),
    ],
)
def test_the_edges_of_an_event(row, delay, false):
    np.testing.assert_equal(judged([row], [[100, 110]])[:2], ([delay], false))


def test_the_third_alert_in_an_event_is_false_and_close_alarms_are_one():
    assert judged([100, 101, 109, 110], [[100, 200]]).false_alerts == 0
    assert judged([100, 110, 120, 206], [[100, 200]]).false_alerts == 2
    assert judged([100, 110, 120, 130], [[100, 119], [120, 140]]).false_alerts == 0


def test_an_alert_on_a_routine_that_is_still_new_is_free():
    counts = [judged([row], [], [50, 51]).false_alerts for row in (49, 50, 54, 55)]
    assert counts == [1, 0, 0, 1]


def test_passing_needs_every_event_and_few_false_alerts():
    assert judged([10, 30, 100], [[100, 100]]).passed and judged([], []).passed
    assert not judged([10, 30, 50, 100], [[100, 100]]).passed
    assert not judged([100], [[100, 100], [200, 200]]).passed


@given(
    st.sets(st.integers(0, 299), max_size=60), st.sets(st.integers(0, 13), max_size=5), st.data()
)
def test_against_a_walk_over_the_alarms(alarms, places, data):
    events = [[20 * p, 20 * p + data.draw(st.integers(0, 19))] for p in sorted(places)]
    alerts = {}
    for row in sorted(alarms):
        owner = max((a for a, b in events if a <= row <= b + 6), default=None)
        if row - alerts.setdefault(owner, [row])[-1] >= 10:
            alerts[owner].append(row)
    false = len(alerts.pop(None, [])) + sum(len(own[2:]) for own in alerts.values())
    delays = [min((r - a for r in alarms if a <= r <= b + 3), default=np.nan) for a, b in events]
    most = max(map(len, alerts.values()), default=0)
    np.testing.assert_equal(tuple(judged(list(alarms), events[::-1])), (delays[::-1], false, most))
