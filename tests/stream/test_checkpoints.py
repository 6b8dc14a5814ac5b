import errno
import os

import pandas as pd
import pytest

import salad
from salad import SaladError
from salad.core import checkpoint, container
from tests.support import seasonal

TIMES = pd.date_range("2024-01-01", periods=200, freq="h")
LINES = [
    f"{v},{t},{'ab'[i % 2]}\n" for i, (t, v) in enumerate(zip(TIMES, seasonal(200), strict=True))
]
NAIVE = ("detector=seasonal_naive", "detector.period=12")
SAVED = (*NAIVE, "checkpoint=state")


def text(start=0, stop=None):
    return "value,time,key\n" + "".join(LINES[start:stop])


@pytest.fixture
def rest(stream):
    """The verdicts of an unbroken run from point 120 on, and a checkpoint up to there."""
    stream(text(0, 120), *SAVED)
    return stream(text(), *NAIVE).verdicts[120:]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (text(), ()),
        (text().replace("\n", "\r\n\r\n"), ("resume=replay",)),
        (text(120), ()),
        ("".join(LINES[120:]), ()),
        (text(120), ("resume=live",)),
        (text(95), ("resume=after",)),
    ],
    ids=["replay", "other line ends", "live", "live with no header", "said live", "overlap"],
)
def test_a_restart_continues_the_unbroken_run(stream, rest, content, options):
    run = stream(content, *SAVED, *options)
    assert run.verdicts == rest
    assert run.messages.startswith("note: ")


def test_a_second_input_can_be_replayed_in_its_turn(stream, rest):
    stream(text(120, 150), *SAVED)
    assert stream(text(120), *SAVED).verdicts == rest[30:]
    assert stream(text(120), *SAVED).verdicts == []


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (text().replace(LINES[100], "0" + LINES[100]), (), "first 120 points .* differ"),
        (text().replace(LINES[2], ""), (), "first 4 points .* differ"),
        (text(0, 50), (), "ends after 50 points, but the checkpoint covers 120"),
        (text(95), (), "resume=after"),
        (text(120), ("resume=replay",), "differ"),
        (text(), ("detector.period=24",), "another config: detector.period was 12"),
        (text(), ("timezone=UTC",), "another config: timezone"),
    ],
    ids=lambda each: each if "\n" not in each else "",
)
def test_what_does_not_fit_is_refused_and_left_untouched(
    stream, rest, tmp_path, content, options, message
):
    before = (tmp_path / "state").read_bytes()
    with pytest.raises(SaladError, match=message):
        stream(content, *SAVED, *options)
    assert (tmp_path / "state").read_bytes() == before
    assert not (tmp_path / "out").read_bytes()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b[:-1] + bytes([b[-1] ^ 1]), lambda b: b""]
)
def test_a_damaged_checkpoint_is_refused_and_left_untouched(stream, rest, tmp_path, damage):
    damaged = damage((tmp_path / "state").read_bytes())
    (tmp_path / "state").write_bytes(damaged)
    with pytest.raises(SaladError, match="damaged"):
        stream(text(), *SAVED)
    assert (tmp_path / "state").read_bytes() == damaged


def test_one_detectors_checkpoint_is_refused(stream, tmp_path):
    salad.load_detector("never").save(tmp_path / "state")
    with pytest.raises(SaladError, match="not a stream's"):
        stream("1\n", "checkpoint=state")


def test_a_full_disk_keeps_the_last_checkpoint_and_the_verdicts(
    stream, rest, tmp_path, monkeypatch, capsys
):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(SaladError, match="No space left"):
        patch.setattr(os, "fsync", full)
        stream(text(), *SAVED, "checkpoint_points=10")
    assert capsys.readouterr().err.count("the last good checkpoint stays") == 1
    assert len((tmp_path / "out").read_text().splitlines()) == len(rest)
    assert not list(tmp_path.glob(".*.partial"))
    assert stream(text(), *SAVED).verdicts == rest


def test_what_a_kill_left_half_written_is_removed(stream, tmp_path):
    for name in (".state.123.partial", ".state.old.123.partial"):
        (tmp_path / name).write_bytes(b"half")
    stream(text(0, 5), *SAVED)
    assert [path.name for path in tmp_path.glob(".*.partial")] == [".state.old.123.partial"]


def test_columns_units_and_counters_continue_after_a_restart(stream):
    totals = [
        f"{x:g} Wh" if x < 1000 else f"{x / 1000} kWh" for x in seasonal(200).round().cumsum()
    ]
    rows = [
        f"{t},{x},{i * i if i % 9 else -1}\n"
        for i, (t, x) in enumerate(zip(TIMES, totals, strict=True))
    ]
    options = (*NAIVE, "value_column=all", "counter=true", "missing=[-1]")
    whole = stream("time,a,b\n" + "".join(rows), *options)
    assert whole.field("column") == ["a", "b"] * 200
    assert whole.field("value")[2::2] == pytest.approx(seasonal(200).round()[1:])
    assert whole.field("value")[17:22:2] == [8**2 - 7**2, None, (10**2 - 8**2) / 2]
    stream("time,a,b\n" + "".join(rows[:120]), *options, "checkpoint=state")
    assert (
        stream("".join(rows[120:]), *options, "checkpoint=state").verdicts == whole.verdicts[240:]
    )


def test_a_stream_that_stops_is_saved_and_goes_on_with_the_option(stream):
    content = text(0, 50) + "".join(f"ERR,{t},a\n" for t in TIMES[50:70])
    with pytest.raises(SaladError, match="10 lines in a row.*missing="):
        stream(content, *SAVED)
    assert stream(content, *SAVED, "missing=ERR").field("row") == [*range(50, 70)]


def test_keys_past_the_default_limit_end_the_stream(stream, monkeypatch):
    monkeypatch.setattr("salad.stream.session.MAX_KEYS", 1)
    with pytest.raises(SaladError, match="set max_keys higher"):
        stream(text())
    assert set(stream(text(), "max_keys=1").field("key")) == {"a"}


def test_a_stream_that_had_one_detector_keeps_it(stream):
    """As 0.1.0 saved it, when only ``key`` and ``series`` were found by name."""
    content = text().replace("key", "host").replace(",b\n", ",a\n")
    stream("".join(content.splitlines(keepends=True)[:121]), *SAVED, "key_column=none")
    config, state = checkpoint.read("state")
    (part,) = checkpoint.read_parts("state")
    fields = dict(state["dict"]) | {"detectors": {"dict": [part["tuple"]]}}
    old = {k: v for k, v in fields.items() if k not in ("above", "decimal", "units", "rates")}
    config["stream"] = {"key_column": None}
    container.write(
        "state", "checkpoint", 1, [{"config": config, "state": {"dict": [*old.items()]}}]
    )
    assert (
        stream(content, *SAVED).verdicts
        == stream(content, *NAIVE, "key_column=none").verdicts[120:]
    )
