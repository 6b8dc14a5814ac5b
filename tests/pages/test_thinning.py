import base64
import json
import re
import zlib

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from salad.data.series import Series
from salad.pages import html
from salad.pages.run import run_view
from salad.pages.thinning import keep_rows


@given(st.integers(0, 2**32), st.integers(1, 5000), st.integers(60, 900), st.floats(0, 1))
def test_no_row_is_far_from_a_kept_one_as_extreme_or_from_a_kept_alarm(seed, length, most, share):
    rng = np.random.default_rng(seed)
    values, scores = rng.standard_cauchy((2, length))
    values[rng.random(length) < 0.2] = np.nan
    alarms = rng.random(length) < share**4
    rows = keep_rows([values, scores], [(alarms, scores)], rng.integers(0, length, 5), most)
    assert len(rows) <= most and rows[0] == 0 and rows[-1] == length - 1
    if alarms.sum() <= most // 2:
        assert alarms[rows].sum() == alarms.sum()
    reach = 20 * length // most + 1
    for row in rng.integers(0, length, 50):
        near = rows[abs(rows - row) <= reach]
        assert alarms[near].any() or not alarms[row]
        for line in (values, scores):
            assert np.isnan(line[row]) or np.nanmin(line[near]) <= line[row] <= np.nanmax(
                line[near]
            )


def drawn(page):
    """The chart's columns by name, read back as the browser reads them."""
    description, numbers = (
        zlib.decompress(base64.b64decode(re.search(f'data-{name}="(.*?)"', page)[1]))
        for name in ("description", "numbers")
    )
    chart, columns, offset = json.loads(description), [], 0
    for kind in chart["types"]:
        columns.append(np.frombuffer(numbers, kind, chart["rows"], offset))
        offset += columns[-1].nbytes
    parts = [part for panel in chart["panels"] for part in panel["lines"] + panel["marks"]]
    return {"x": columns[0]} | {part["name"]: columns[part["column"]] for part in parts}


def test_a_million_points_that_do_not_compress_stay_under_ten_megabytes():
    rng, n = np.random.default_rng(0), 1_000_000
    points = pd.DataFrame(rng.standard_normal((n, 6)), columns=list("abcdef"))
    points.columns = ["value", "score", "expected", "low", "high", "threshold"]
    times = pd.to_datetime(np.cumsum(rng.integers(1, 10**9, n)), unit="us")
    spikes = np.arange(1234, n, 9973)
    points.loc[spikes, "value"] = 50.0 * (-1) ** spikes
    points = points.assign(timestamp=times, alarm=rng.random(n) < 0.02, ready=True)
    series = Series("long", points["value"], times)
    page = html.document("long", run_view(series, points), charts=True)
    assert len(page) < 10_000_000
    kept = drawn(page.decode())
    assert (abs(kept["value"]) == 50).sum() == len(spikes)
    assert np.array_equal(kept["x"][kept["alarm"] == 1], times[points["alarm"]].asi8 / 1e3)


def test_a_large_counter_keeps_its_small_steps():
    values = 1e12 + np.arange(300.0)
    columns = {
        "timestamp": range(300),
        "value": values,
        "score": 0.0,
        "alarm": False,
        "ready": True,
    }
    view = run_view(Series("counter", values), pd.DataFrame(columns))
    assert np.array_equal(drawn(view)["value"], values) and "No alerts" in view
