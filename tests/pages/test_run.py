import re

import numpy as np
import pandas as pd
import pytest

from salad.data.series import Series
from salad.pages.run import run_view
from salad.run_folder.tables import alert_table
from salad.text import write_csv

HOURS = pd.date_range("2024-10-27", periods=12, freq="30min", tz="Europe/Berlin")


def listed(series, tmp_path, hindsight=False, old=False, **traces):
    """The page's table of alerts, for alarms in rows 5, 6 and 9, by way of alerts.csv."""
    times = np.arange(12) if series.timestamps is None else series.timestamps
    alarms = np.isin(np.arange(12), [5, 6, 9])
    points = pd.DataFrame({"timestamp": times, "value": series.values, "score": np.arange(12.0)})
    points = points.assign(alarm=alarms, ready=True, **traces)
    alerts = alert_table(points).assign(hindsight=[hindsight, False])
    if old:  # as earlier releases stored it
        alerts = alerts.drop(columns="reason").assign(**traces)
    write_csv(alerts, tmp_path / "alerts.csv")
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
        f"{first}|2|6.000|the value 60 is 3 times the recent median of 20|no|",
        f"{second}|1|9.000|the value 90 is 3 times the recent median of 30|yes|",
    ]


def test_a_detectors_own_reason_and_its_surprise_are_shown(tmp_path):
    last = np.arange(12) == 9
    traces = {"surprise": np.where(last, 5.0, 2.0), "reason": np.where(last, "it <fell>", "")}
    assert listed(Series("s", np.arange(12)), tmp_path, expected=4.0, **traces) == [
        "5|2|2.000|the value 6 is 50% above the expected 4|",
        "9|1|5.000|it &lt;fell&gt;|",
    ]


@pytest.mark.parametrize("old", [False, True])
def test_reasons_quote_a_possible_range_and_survive_traces_of_text(tmp_path, old):
    series = Series("s", np.arange(12) * 10, events=np.empty((0, 2)))
    assert listed(series, tmp_path, True, old, low=-37.0, high=70.0, kind="<odd>") == [
        "5|2|6.000|in hindsight, &lt;odd&gt;: the value 60 is within the usual range of 0 to 70, "
        "so what is odd is the pattern of the latest values|no|",
        "9|1|9.000|&lt;odd&gt;: the value 90 is above the usual range of 0 to 70|no|",
    ]
    words = dict.fromkeys(["low", "high", "threshold", "expected", "surprise"], "calm")
    assert "|9.000|the value 90 is 3 times" in listed(series, tmp_path, old=old, **words)[1]
