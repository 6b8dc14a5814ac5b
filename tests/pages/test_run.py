import re

import numpy as np
import pandas as pd
import pytest

from salad.data.series import Series
from salad.folder.tables import alert_table
from salad.pages.run import run_view
from salad.text import write_csv

HOURS = pd.date_range("2024-10-27", periods=12, freq="30min", tz="Europe/Berlin")


def listed(series, tmp_path, hindsight=False, **traces):
    """The page's table of alerts, for alarms in rows 5, 6 and 9, by way of alerts.csv."""
    times = np.arange(12) if series.timestamps is None else series.timestamps
    alarms = np.isin(np.arange(12), [5, 6, 9])
    points = pd.DataFrame({"timestamp": times, "value": series.values, "score": np.arange(12.0)})
    points = points.assign(alarm=alarms, ready=True, **traces)
    write_csv(alert_table(points).assign(hindsight=[hindsight, False]), tmp_path / "alerts.csv")
    view = run_view(series, points, pd.read_csv(tmp_path / "alerts.csv"))
    rows = re.findall("<tr data-from.*?</tr>", view.partition('class="events"')[0])
    return [re.sub("<.*?>", "", row.replace("</td>", "|")) for row in rows]


@pytest.mark.parametrize(
    ("times", "first", "second"),
    [
        (None, "5", "9"),
        (HOURS, "2024-10-27 02:30", "2024-10-27 03:30"),  # the first alert ends at 02:00
        (HOURS.tz_localize(None), "2024-10-27 02:30", "2024-10-27 03:30"),
        (pd.date_range("1960-01-01", periods=12, freq="MS"), "1960-06-01", "1960-10-01"),
        (
            pd.date_range("2024", periods=12, freq="200ms"),
            "2024-01-01 00:00:01.000",
            "2024-01-01 00:00:01.800",
        ),
    ],
)
def test_alerts_are_listed_at_their_times(tmp_path, times, first, second):
    series = Series("s", np.arange(12) * 10, times, events=[[9, 9]], tolerance=0)
    assert listed(series, tmp_path, threshold=4.0) == [
        f"{first}|2|6.000|value 60; the score passed 4|no|",
        f"{second}|1|9.000|value 90; the score passed 4|yes|",
    ]


def test_a_reason_names_only_what_did_pass_the_threshold(tmp_path):
    surprise = np.where(np.arange(12) == 9, 5.0, 0.0)
    assert listed(Series("s", np.arange(12)), tmp_path, threshold=4.0, surprise=surprise) == [
        "5|2|6.000|value 6|",
        "9|1|9.000|value 9; the surprise passed 4|",
    ]


def test_reasons_quote_the_range_and_survive_traces_of_text(tmp_path):
    series = Series("s", np.arange(12) * 10, events=np.empty((0, 2)))
    assert listed(series, tmp_path, True, low=0.0, high=70.0, kind="<odd>") == [
        "5|2|6.000|in hindsight, &lt;odd&gt;: 60 is in range|no|",
        "9|1|9.000|&lt;odd&gt;: 90 where 0 to 70 was expected|no|",
    ]
    words = dict.fromkeys(["low", "high", "threshold", "expected"], "calm")
    assert listed(series, tmp_path, **words)[1] == "9|1|9.000|90 where calm was expected|no|"
