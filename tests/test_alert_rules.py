"""An operator's rules: direction, min_change and mute."""

import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import salad
from salad import recipe
from salad.alerts import Episodes
from salad.alerts.mute import Mute
from tests.support import salad_command
from tests.test_alerts import beyond, standing, steady

#: A spike that runs into an outage, a dip of 30% and a lone spike. Row 0 is a Monday's midnight.
VALUES = steady(1500, at_900_903=190, at_903_906=10, at_1100_1101=70, at_1300_1301=190)
TIMES = pd.date_range("2024-01-01", periods=len(VALUES), freq="h")
QUIET = "dataset=csv", "dataset.path=a.csv", "tracking=none", "figures=false", "output_dir=out"


def ruled(name, alerts="none", **rules):
    return salad.load_detector(name, alerts=alerts, **{f"alerts.{k}": v for k, v in rules.items()})


def write(folder, values=VALUES):
    table = pd.DataFrame({"time": TIMES, "value": values})
    table.to_csv(folder / "a.csv", index=False)
    return table


@pytest.mark.parametrize("traces", [{}, {"expected": 100}], ids=str)
@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"direction": "both"}, [900, 903, 1100, 1300]),
        ({"direction": "down"}, [903, 1100]),
        ({"direction": "up"}, [900, 1300]),
        ({"min_change": 40}, [900, 903, 1300]),
        ({"min_change": "20%"}, [900, 903, 1100, 1300]),
        ({"min_change": "40%", "direction": "down"}, [903]),
        ({"mute": "rows 890-901"}, [902, 903, 1100, 1300]),
        ({"mute": ["12:00-16:00", "Sat"]}, [904, 1100]),
    ],
)
def test_a_rule_holds_back_raw_alarms_so_that_they_swallow_none(traces, rules, expected):
    found = Episodes(**rules).treat_many(beyond(VALUES, **traces), VALUES, TIMES)
    assert standing(found) == expected and found.traces["raw_alarm"].sum() == 8


def test_a_detectors_own_change_decides_and_a_percentage_is_of_its_expected_value():
    def held(change, value=0.0, **rules):
        verdict = salad.Verdict(1.0, True, True, {"change": change, "expected": -200.0})
        return Episodes(**rules).treat(verdict, value).traces["held_by"]

    assert [held(c, direction="down") for c in (-1, 1, np.nan)] == ["", "direction", "direction"]
    assert [held(c, min_change="10%") for c in (-20, 19)] == ["", "min_change"]
    assert [held(np.nan, x, min_change=5) for x in (-190.0, -199.0)] == ["", "min_change"]


@pytest.mark.parametrize("name", ["salad_plus", "four_sigma"])
def test_a_rule_alone_changes_no_score_and_keeps_a_detectors_own_episodes(name):
    plain = ruled(name).update_many(VALUES)
    found, single = ruled(name, direction="down").update_many(VALUES), ruled(name, direction="down")
    np.testing.assert_array_equal(found.score, plain.score)
    assert found.alarm[899:907].nonzero()[0].tolist() == (
        [4] if name == "salad_plus" else [4, 5, 6]
    )
    assert not found.alarm[1300] and found.traces["held_by"][1300] == "direction"
    assert [single.update(x).alarm for x in VALUES] == found.alarm.tolist()


def test_an_alarm_that_the_detector_dropped_stays_dropped():
    class Vetoing(salad.Detector):
        def _step(self, value):
            return salad.Verdict(1.0, False, True, {"raw_alarm": True, "change": -1.0})

    one, many = (salad.alerts.with_rules(Vetoing(), "down") for _ in "ab")
    assert not one.update(1.0).alarm and not many.update_many([1.0]).alarm.any()


def test_a_recipe_with_no_rule_is_that_of_earlier_releases():
    assert recipe.compose("sdar")["alerts"] is None
    keys = recipe.compose("sdar", {"alerts": "episodes"})["alerts"]
    assert list(keys) == ["_target_", "calm", "escalation", "half_life"]


@pytest.mark.parametrize(
    ("span", "inside", "outside"),
    [
        ("2024-03-05", ["05 00:00", "05 23:59"], ["04 23:59", "06 00:00"]),
        ("2024-03-05..2024-03-06", ["05 00:00", "06 23:59"], ["07 00:00"]),
        ("2024-03-05T22:00/2024-03-06T06:00", ["05 22:00", "06 05:59"], ["06 06:00", "12 23:00"]),
        ((datetime(2024, 3, 5, 1), "2024-03-05 02:00"), ["05 01:00"], ["05 00:59", "05 02:00"]),
        ("2024-03-05 22:00-06:00", ["05 22:00", "06 05:00"], ["05 05:00", "06 22:00"]),
        ("2024-03-05T03:00+02:00 to 2024-03-05T02:00Z", ["05 01:00"], ["05 02:00", "05 03:30"]),
        ("daily 23:30-1:00", ["05 23:30", "09 00:59"], ["05 01:00", "05 23:29"]),
        ("Sunday 02:00-04:00", ["03 02:00", "10 03:59"], ["04 03:00", "10 04:00"]),
        ("Sat-Mon", ["02 00:00", "04 23:59"], ["01 23:59", "05 00:00"]),
        ("mon-fri 22:00-06:00", ["04 22:00", "09 05:00"], ["04 05:00", "09 22:00", "05 12:00"]),
        ("Fri 18:00-Mon 06:00", ["01 18:00", "03 12:00", "04 05:59"], ["04 06:00", "06 20:00"]),
        ("09:00-10:00 Europe/Berlin", ["30 08:30", "31 07:30"], ["30 07:30", "31 08:30"]),
        ("Mon +05:30", ["03 18:30"], ["03 18:29", "04 18:30"]),
    ],
)
def test_a_span_covers_its_times(span, inside, outside):
    """The times are days and hours of March 2024, which began on a Friday."""
    mute = Mute([span])
    for text in inside + outside:
        time = pd.Timestamp(f"2024-03-{text}")
        forms = time, time.isoformat(), time.to_datetime64(), time.timestamp()
        assert {mute.covers(0, form) for form in forms} == {text in inside}, text
    assert not mute.covers(0, pd.NaT) and not mute.covers(0, None)


def test_python_may_give_a_span_as_a_pair_of_times():
    spans = [(TIMES[899], TIMES[904].to_pydatetime()), TIMES[1100].date()]
    found = salad.detect(pd.Series(VALUES, TIMES), "four_sigma", alerts={"mute": spans})
    assert np.flatnonzero(found["alarm"]).tolist() == [904, 905, 1300]


def test_a_span_is_in_the_series_own_time_unless_it_names_a_zone():
    time = pd.Timestamp("2024-03-05 09:30", tz="Asia/Tokyo")
    spans = "09:00-10:00", "00:00-01:00 UTC", "09:00-10:00 UTC"
    assert [Mute(span).covers(0, time) for span in spans] == [True, True, False]
    assert Mute(spans[1]).covers(0, time.isoformat())


@given(st.lists(st.sampled_from([*"-/ :T9", "Sun", "02:00", "2024-03-05", "rows", "UTC", "25"])))
def test_any_text_is_a_span_or_a_clear_error(parts):
    try:
        assert Mute("".join(parts)).covers(3, "2024-03-05T02:30") in (True, False)
    except salad.SaladError as error:
        assert "alerts.mute" in str(error)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("direction", "dwon", "did you mean down"),
        ("direction", False, "both, up, down"),
        *(("min_change", bad, "at least 0") for bad in (-1, "-5%", "much", "nan%", True, [1])),
        ("mute", "2024-03-05T02:00", "give its end"),
        ("mute", "2024-03-05/2024-03-01", "end after"),
        ("mute", "2024-02-30", "day"),
        ("mute", "rows 9-3", "end after"),
        ("mute", "25:00-26:00", "hour"),
        ("mute", "02:00-02:00", "ends when it starts"),
        ("mute", "Month", "not a day of the week"),
        ("mute", "Sun Mars/Olympus", "not a time zone"),
        ("mute", [100, 200], "rows 100-200"),
    ],
)
def test_a_bad_rule_is_named(key, value, cause):
    with pytest.raises(salad.SaladError, match=f"alerts.{key}.*{cause}"):
        ruled("four_sigma", **{key: value})


def test_a_rule_refuses_points_that_lack_what_it_needs():
    detector = ruled("four_sigma", mute="Sun")
    for call in lambda: detector.update(1.0), lambda: detector.update_many([1.0]):
        with pytest.raises(salad.SaladError, match="no timestamps"):
            call()
    assert not detector.inner.moments.any()
    with pytest.raises(salad.SaladError, match="need the values"):
        Episodes(direction="up").treat_many(beyond(VALUES))


@pytest.mark.parametrize(
    "options", ["detector=four_sigma", "detector=four_sigma dataset.by_row=true", "detector=adv"]
)
def test_a_run_says_what_each_rule_held_back(cli, tmp_path, options):
    write(tmp_path)
    rules = "alerts.direction=down", "alerts.min_change=40%", "alerts.mute=Wed 14:00-16:00"
    done = cli(*QUIET, *options.split(), "dataset.period=24", *rules)
    points = pd.read_parquet(tmp_path / "out/points.parquet")
    assert points.index[points["alarm"]].tolist() == [904, 905]
    metrics = json.loads((tmp_path / "out/metrics.json").read_text())
    assert [metrics[f"held_by_{rule}"] for rule in ("mute", "direction", "min_change")] == [2, 3, 1]
    said = "2 alarms by alerts.mute, 3 alarms by alerts.direction, 1 alarm by alerts.min_change"
    assert said in done.out


@pytest.mark.parametrize(("span", "kept"), [("rows 0-5", 1), ("rows 6-12", 0), ("Mon", 0)])
def test_an_alert_in_hindsight_is_muted_by_its_own_row_and_time(cli, tmp_path, span, kept):
    write(tmp_path, steady(1500, at_10_11=900))
    assert cli(*QUIET, "detector=four_sigma", f"alerts.mute={span}").code == 0
    assert len(pd.read_csv(tmp_path / "out/alerts.csv")) == kept


@pytest.mark.parametrize("alerts", ["none", "episodes"])
def test_on_channels_an_alarm_passes_if_a_blamed_channel_does(alerts):
    rows = np.column_stack([steady(1500, 1, at_700_701=190, at_1300_1301=0), 1000 * VALUES])
    options = {"channels": ["a", "b"], "alerts": alerts, "alerts.direction": "down"}
    many, single = (salad.load_detector("four_sigma", **options) for _ in "ab")
    found = many.update_many(rows)
    assert standing(found) == [903, *[904, 905] * (alerts == "none"), 1100, 1300]
    assert [single.update({"a": a, "b": b}).alarm for a, b in rows] == found.alarm.tolist()


@pytest.mark.parametrize("alerts", ["none", "episodes"])
@pytest.mark.parametrize("name", ["salad_plus", "four_sigma"])
def test_the_rules_may_come_change_and_go_between_checkpoints(name, alerts, tmp_path):
    plans = {0: {}, 800: {"direction": "down"}, 1000: {"mute": "Thu"}, 1200: {}}
    alarms, scores, file = [], [], tmp_path / "state.ckpt"
    for (start, rules), stop in zip(plans.items(), [800, 1000, 1200, None], strict=True):
        detector = ruled(name, alerts, **rules)
        found = (detector.restore(file) if start else detector).update_many(
            VALUES[start:stop], TIMES[start:stop]
        )
        alarms, scores = [*alarms, *found.alarm], [*scores, *found.score]
        detector.save(file)
    assert [row for row in np.flatnonzero(alarms) if row not in (904, 905)] == [903, 1300]
    np.testing.assert_array_equal(scores, ruled(name, alerts).update_many(VALUES, TIMES).score)
    with pytest.raises(salad.SaladError, match="another config"):
        ruled(name, "none" if alerts == "episodes" else "episodes", direction="up").restore(file)


def test_a_stream_of_keys_takes_new_rules_at_a_restart_and_counts_each_keys_rows(tmp_path):
    lines = [f"{t},{key},{x}\n" for t, x in zip(TIMES, VALUES, strict=True) for key in "ab"]
    command = "stream", "detector=four_sigma", "alerts_only=true", "checkpoint=state.ckpt"
    header = "time,host,value\n"
    assert not salad_command(*command, cwd=tmp_path, stdin=header + "".join(lines[:1600])).stdout
    rules = "alerts.direction=down", "alerts.mute=[rows 903,Wed 17:00-18:00]"
    done = salad_command(*command, *rules, cwd=tmp_path, stdin=header + "".join(lines))
    alarms = [json.loads(line) for line in done.stdout.splitlines()]
    assert [alarm["row"] for alarm in alarms] == [2 * 904, 2 * 904 + 1, 2 * 1100, 2 * 1100 + 1]
    assert "below the expected" in alarms[0]["reason"]
    assert "held back 4 alarms by alerts.mute, 8 alarms by alerts.direction" in done.stderr
