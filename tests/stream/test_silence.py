"""A stream reports a key that stops, and an input that does."""

import pandas as pd
import pytest

TIMES = pd.date_range("2025-01-06", periods=200, freq="5min")
#: web2 is away from row 50 to 79, and for good from row 150.
LINES = [
    f"{time},{host},1\n"
    for n, time in enumerate(TIMES)
    for host in ["web1", "web2"][: 1 + (n < 50 or 80 <= n < 150)]
]
HEADER = "time,host,value\n"
TEXT = HEADER + "".join(LINES)


def silences(run):
    return [line for line in run.messages.splitlines() if "is silent" in line]


def test_the_verdicts_stay_as_they_are_unless_alarms_are_asked_for(stream):
    run, quiet = stream(TEXT), stream(TEXT, "silent_after=never")
    assert run.verdicts == quiet.verdicts and not silences(quiet)
    assert silences(run) == [
        f"warning: key 'web2' is silent: it has had no value since '{TIMES[n]}', for 30 min"
        for n in (49, 149)
    ]
    assert "key 'web2' is back after" in run.messages
    both = stream(TEXT, "silence_alarms=true").verdicts
    alarms = [line for line in both if line["row"] is None]
    assert [line for line in both if line not in alarms] == run.verdicts
    assert [(x["key"], x["timestamp"], x["kind"], x["alarm"]) for x in alarms] == [
        ("web2", str(TIMES[n]), "silent", True) for n in (49, 149)
    ]
    assert alarms[0].keys() >= run.verdicts[0].keys()
    assert len(silences(stream(TEXT, "silent_after=3h"))) == 1


@pytest.mark.parametrize("cut", [103, 106, 120, 272, 300])
@pytest.mark.parametrize("resume", ["replay", "live", "after"])
def test_a_restart_neither_loses_a_report_nor_repeats_one(stream, cut, resume):
    first = stream(HEADER + "".join(LINES[:cut]), "checkpoint=state", f"checkpoint_points={cut}")
    start = {"replay": 0, "live": cut, "after": cut - 2}[resume]
    second = stream(HEADER + "".join(LINES[start:]), "checkpoint=state", f"resume={resume}")
    assert silences(first) + silences(second) == silences(stream(TEXT))


def test_series_that_come_one_after_the_other_or_in_batches(stream):
    def text(batch, *lengths):
        rows = [(n // batch, key, n) for key, length in enumerate(lengths) for n in range(length)]
        return HEADER + "".join(f"{TIMES[n]},{key},1\n" for _, key, n in sorted(rows))

    assert not silences(stream(text(200, 200, 200)))
    assert not silences(stream(text(20, 200, 200)))
    for lengths in ((200, 100), (100, 200)):
        (found,) = silences(stream(text(200, *lengths)))
        assert f"key '{lengths.index(100)}' is silent" in found


def paced(lines, seconds):
    return [part for line in lines for part in (seconds, line)]


ONE = [f"{time},1\n" for time in TIMES[:20]]


@pytest.mark.parametrize(
    ("start", "patience"),
    [
        (["".join(ONE)], 1500),
        (paced(ONE, 300), 1500),
        (paced(ONE, 2), 10),
        (paced(["1\n"] * 9, 4), 20),
    ],
    ids=["a backlog", "live", "a quick replay", "no times"],
)
def test_a_lone_stream_that_stops(stream, start, patience):
    assert not silences(stream([*start, 0.9 * patience]))
    run = stream([*start, 1.1 * patience, patience, ONE[-1][-2:] * (patience == 20)])
    assert len(silences(run)) == 1 and "the input is silent" in run.messages
    assert ("the input is back" in run.messages) == (patience == 20)
