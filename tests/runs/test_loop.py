import time

import numpy as np
import pandas as pd
import pytest

import salad
from salad.data.series import Series
from salad.replay import TimedOut, point_table, run_batch, run_detector
from tests.support import seasonal


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Berlin"])
def test_an_untimed_run_gives_the_timed_runs_table(zone):
    times = pd.date_range("2024-03-15", periods=700, freq="h", tz=zone).delete(slice(500, 507))
    values = seasonal(len(times))
    values[[3, 450]], values[600] = np.nan, 300
    series = Series("gaps", values, times)
    first, second = (
        salad.load_detector("stl_mu_sigma", period=24, alerts="episodes") for _ in "ab"
    )
    timed, untimed = (
        run_detector(first, series).points,
        point_table(series, run_batch(second, series)),
    )
    assert timed["alarm"][600]
    pd.testing.assert_frame_equal(
        *(table.drop(columns="latency_us") for table in (timed, untimed)), check_like=True
    )


def test_an_untimed_run_stops_soon_after_its_budget():
    class Slow(salad.Detector):
        seen = 0

        def _step(self, value):
            self.seen += 1
            time.sleep(0.005)
            return salad.Verdict(value, False)

    with pytest.raises(TimedOut):
        run_batch(slow := Slow(), Series("long", np.zeros(10_000)), budget_seconds=0.1)
    assert slow.seen <= 48


class Remarking(salad.Detector):
    def __init__(self, usual):
        self.usual = usual

    def _step(self, value):
        return salad.Verdict(value, False, traces={"n": 1, "kind": "high" if value else self.usual})


def test_a_trace_may_be_none_before_it_is_text_but_not_a_number():
    series = Series("s", np.isin(np.arange(3000), [1500, 2900]))
    points = run_detector(Remarking(None), series).points
    assert np.flatnonzero(points["kind"] == "high").tolist() == [1500, 2900]
    assert points.to_parquet() and (points["n"] == 1).all()
    with pytest.raises(salad.SaladError, match="kind must be a number, a flag or text"):
        run_detector(Remarking(2.0), series)
