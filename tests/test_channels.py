"""Rows of channels in Python: a user's joint detector, and a copy of any other for each channel."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import salad
from salad import SaladError, Verdict
from salad.core.channels import MOST_CHANNELS, Channels, RowTraces
from salad.data.series import Series
from tests.support import seasonal, write
from tests.test_contract import assert_same, singly

NAMES = ["a", "b", "c"]


class Spread(salad.JointDetector):
    """How far each channel is from the row's median."""

    def __init__(self, channels, limit=20.0, period=None):
        super().__init__(channels)
        self.limit, self.period, self.rows = limit, period, 0

    def _step(self, row):
        self.rows += 1
        scores = np.abs(row - np.nanmedian(row))
        score = float(np.nanmax(scores))
        traces = self.channels.traces(scores, rows=self.rows, period=self.period or 0)
        return Verdict(score, score > self.limit, True, traces)


class Either(salad.Detector):
    def __init__(self, joint=True):
        pass

    @classmethod
    def on_channels(cls, channels, joint=True):
        return Spread(channels) if joint else None

    def _step(self, value):
        return Verdict(value, False)


class Heir(Either):
    pass


class Convolution(salad.Detector):
    def __init__(self, channels):
        self.channels = channels

    def _step(self, value):
        return Verdict(float(self.channels), False)


class Highest(salad.OfflineJointDetector):
    def _detect(self, rows, step_seconds):
        scores = rows.max(axis=1)
        return salad.OfflineResult(scores, scores > 200, self.channels.columns(rows))


@pytest.fixture(autouse=True)
def own_detectors(tmp_path, monkeypatch):
    files = {
        "spread": "Spread\nlimit: 20.0\nperiod: null",
        "either": "Either\njoint: true",
        "heir": "Heir",
        "convolution": "Convolution\nchannels: 16",
        "highest": "Highest",
    }
    for name, text in files.items():
        write(tmp_path / f"conf/detector/{name}.yaml", f"_target_: {__name__}.{text}\n")
    monkeypatch.chdir(tmp_path)


def table(count=500):
    rows = np.column_stack([seasonal(count, seed=seed) for seed in range(3)])
    rows[count - 50, 1] += 200
    return rows


def test_a_row_is_a_sequence_or_a_mapping_and_may_lack_cells():
    detector = salad.load_detector("spread", channels=NAMES)
    for row in ([1, None, 9], (1, math.inf, 9), {"c": 9, "a": 1}, pd.Series({"c": 9, "a": 1})):
        verdict = detector.update(row)
        assert (verdict.score, verdict.traces["score:c"]) == (4, 4)
        assert math.isnan(verdict.traces["score:b"])
    assert list(json.loads(json.dumps(dict(verdict.traces))))[2:] == [f"score:{n}" for n in NAMES]
    for nothing in (None, {}, [None] * 3):
        assert math.isnan(detector.update(nothing).score)
    assert detector.rows == 4


def test_many_rows_come_in_any_form():
    rows = table(60)
    frame = pd.DataFrame(rows, columns=NAMES)[["c", "a", "b"]]
    forms = [frame, frame.to_dict("list"), frame.to_dict("records"), iter(rows), pd.DataFrame(rows)]
    for form in forms:
        np.testing.assert_array_equal(Channels(NAMES).read_rows(form), rows)


@pytest.mark.parametrize("name", ["spread", "four_sigma"])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1, 2], r"each of the 3 channels \(a, b, c\), not 2"),
        (5.0, "each of the 3 channels"),
        ({"a": 1, "bb": 2}, r"unknown channel 'bb' \(did you mean b\?\)"),
        ([1, "x", 3], "must be numbers"),
    ],
)
def test_a_bad_row_is_refused_and_nothing_is_learnt(name, row, message):
    detector, twin = (salad.load_detector(name, channels=NAMES) for _ in range(2))
    with pytest.raises(SaladError, match=message):
        detector.update(row)
    with pytest.raises(SaladError, match=message):
        detector.update_many([[1, 2, 3], row])
    assert_same(detector.update_many(table()), twin.update_many(table()))


@pytest.mark.parametrize("names", ["all", [], ["a", "a"], ["a", ""], range(MOST_CHANNELS + 1), 3])
def test_bad_channels_are_refused(names):
    with pytest.raises(SaladError, match="channel"):
        salad.load_detector("four_sigma", channels=names)


def test_each_channel_has_its_own_copy_and_the_highest_score_stands():
    rows = table()
    rows[450, 2] -= 400
    found = salad.load_detector("four_sigma", channels=NAMES).update_many(rows)
    alone = [salad.load_detector("four_sigma").update_many(column) for column in rows.T]
    for name, own in zip(NAMES, alone, strict=True):
        np.testing.assert_array_equal(found.traces[f"score:{name}"], own.score)
    np.testing.assert_array_equal(found.score, np.max([own.score for own in alone], axis=0))
    np.testing.assert_array_equal(found.alarm, np.any([own.alarm for own in alone], axis=0))
    assert found.traces["blame"][449:451].tolist() == ["", "c, b"]


def test_one_name_serves_numbers_and_rows():
    assert type(salad.load_detector("either")) is Either
    assert type(salad.load_detector("either", channels=NAMES)) is Spread
    assert len(salad.load_detector("either", channels=NAMES, joint=False).copies) == 3
    assert type(salad.load_detector("heir", channels=NAMES).copies[0]) is Heir
    assert salad.load_detector("spread").update_many([3.0, 4.0]).score.tolist() == [0, 0]


def test_a_detector_keeps_its_own_key_called_channels():
    assert salad.load_detector("convolution", channels=8).update(1).score == 8


def test_an_offline_method_takes_rows():
    found = salad.load_detector("highest", channels=NAMES, alerts="episodes").detect(table())
    assert np.flatnonzero(found.alarms).tolist() == [450] and found.traces["score:b"][450] > 200


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("spread", {"period": "auto"}),
        ("spread", {"filter": "rise_fall", "alerts": "episodes"}),
        ("gesd", {"filter": "rise_fall", "alerts": "episodes"}),
    ],
)
def test_the_stages_around_a_detector_take_rows_and_are_saved(name, options, tmp_path):
    rows, times = table(), pd.date_range("2024-01-01", periods=500, freq="h")
    rows[100:104, 0] = rows[200] = np.nan
    detector, twin = (salad.load_detector(name, channels=NAMES, **options) for _ in range(2))
    expected = singly(twin, rows, times)
    assert expected.alarm[450] and expected.traces["score:b"][450] > expected.traces["score:a"][450]
    assert isinstance(twin.update(rows[0]).traces, RowTraces)
    for span in (slice(20), slice(20, 300), slice(300, 500)):
        assert_same(detector.update_many(rows[span], times[span]), expected, span)
        detector.save(tmp_path / "state.ckpt")
        detector = salad.load(tmp_path / "state.ckpt")


def test_a_joint_detector_gets_the_period_of_most_channels():
    rows = table()
    rows[:, 0] = seasonal(500, period=10)
    found = salad.load_detector("spread", channels=NAMES, period="auto").update_many(rows)
    assert found.traces["period"][-1] == 24


def test_a_filter_suppresses_a_joint_alarm_by_the_blamed_channel():
    rows = np.column_stack([seasonal(2000, period=240, noise=0.1, seed=seed) for seed in range(3)])
    rows[1960:1990, 1] += np.linspace(0, 150, 30)
    rows[1990:, [0, 2]] += [[30, 31]]  # so the fall of b back to its trend is what alarms
    joint = salad.load_detector("spread", channels=NAMES, filter="rise_fall", period=240)
    found = joint.update_many(rows)
    assert found.alarm[1980] and found.traces["suppressed"][1990:].any()
    assert not (found.alarm & found.traces["suppressed"]).any()


@pytest.mark.parametrize(
    ("saved", "given", "message"),
    [
        (NAMES, ["a", "b", "d"], "it also has c, and it lacks d"),
        (NAMES, ["b", "a", "c"], "another order"),
        (NAMES, None, "of the channels a, b, c"),
        (None, NAMES, "single values"),
    ],
)
def test_a_checkpoint_of_other_channels_is_refused(saved, given, message, tmp_path):
    salad.load_detector("four_sigma", channels=saved).save(tmp_path / "state.ckpt")
    with pytest.raises(SaladError, match=message):
        salad.load_detector("four_sigma", channels=given).restore(tmp_path / "state.ckpt")


def test_the_blame_is_the_detectors_or_follows_the_scores():
    channels, scores = Channels(["a, b", "a b", "c"]), np.array([9.0, np.nan, 4.0])
    assert channels.blamed(scores) == [0] and channels.blamed(scores + 2) == [0, 2]
    assert channels.blamed(scores, channels.blame([2, 0, 1])) == [2, 0, 1]
    assert channels.blamed(None) == channels.blamed(scores * np.nan) == []


def test_a_series_keeps_each_events_faulty_channels():
    events, faulty = [[30, 31], [10, 12]], [["c"], ["a", "b"]]
    series = Series("s", table(), events=events, channels=NAMES, faulty_channels=faulty)
    assert series.events.tolist() == events[::-1] and series.faulty_channels == [("a", "b"), ("c",)]
    assert series.channel("b").checksum == Series("s", table()[:, 1], events=events).checksum
    renamed = [Series("s", table(), channels=names).checksum for names in (NAMES, NAMES[::-1])]
    assert renamed[0] != renamed[1]
    for wrong in ({"channels": NAMES[:2]}, {}, {"channels": NAMES, "faulty_channels": [["a"]]}):
        with pytest.raises(SaladError, match="channels"):
            Series("s", table(), **wrong)
