"""The command in its own process, with real pipes, signals and kills."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from salad.core import checkpoint
from tests.support import SALAD, salad_command, seasonal

PIPE = subprocess.PIPE
NAIVE = ("detector=seasonal_naive", "detector.period=24")
POINTS = "".join(f"{value}\n" for value in seasonal(3000))


@pytest.fixture
def start(tmp_path):
    """Start a stream; with ``replay``, on all of POINTS."""
    (tmp_path / "points").write_text(POINTS)
    started = []

    def start(*arguments, replay=False, stdout=PIPE):
        with (tmp_path / "points").open() as points:
            started.append(
                subprocess.Popen(
                    [*SALAD, "stream", *arguments],
                    cwd=tmp_path,
                    text=True,
                    stdin=points if replay else PIPE,
                    stdout=stdout,
                    stderr=PIPE,
                    preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                )
            )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def ask(process, line):
    process.stdin.write(f"{line}\n")
    process.stdin.flush()
    return json.loads(process.stdout.readline())


def covered(path):
    return dict(checkpoint.read(path)[1]["dict"])["rows"] if path.exists() else 0


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("detector", [NAIVE, ("detector=salad_plus",)], ids=lambda d: d[0])
def test_kills_at_any_moment_change_no_verdict(start, tmp_path, detector):
    expected = start(*detector, replay=True).communicate()[0].splitlines(keepends=True)
    # A save after every other point makes it likely that a kill lands within one.
    arguments, seen, rng = (*detector, "checkpoint=state"), {}, np.random.default_rng(0)
    for every in (2, 500, 2):
        process = start(*arguments, f"checkpoint_points={every}", replay=True)
        lines = [process.stdout.readline() for _ in range(every + int(rng.integers(5, 30)))]
        time.sleep(rng.uniform(0, 0.005))
        process.kill()
        assert process.wait() == -signal.SIGKILL
        for line in [*lines, *process.stdout]:
            assert seen.setdefault(json.loads(line)["row"], line) == line
    done = covered(tmp_path / "state")
    assert 500 < done <= len(seen) < len(expected)
    assert list(seen.values()) == expected[: len(seen)]
    assert start(*arguments, replay=True).communicate()[0] == "".join(expected[done:])
    assert not list(tmp_path.glob(".*.partial"))


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 0), (signal.SIGINT, 130)])
def test_a_signal_while_waiting_for_input_saves_and_exits(start, tmp_path, number, status):
    process = start("detector=never", "checkpoint=state", "checkpoint_seconds=1000")
    assert [ask(process, value)["value"] for value in (1, 2)] == [1, 2]
    process.send_signal(number)
    assert process.wait(60) == status
    assert "Traceback" not in process.stderr.read()
    assert covered(tmp_path / "state") == 2


def test_a_quiet_stream_is_saved_and_keeps_its_checkpoint_to_itself(start, tmp_path):
    process = start("detector=never", "checkpoint=state", "checkpoint_seconds=0.3")
    ask(process, 1)
    ask(process, 2)
    wait_until(lambda: covered(tmp_path / "state") == 2)
    second = salad_command("stream", "detector=never", "checkpoint=state", cwd=tmp_path, stdin="")
    assert second.returncode == 2 and "another stream is using" in second.stderr


@pytest.mark.parametrize("stalled", [False, True])
def test_a_stop_in_full_flow_neither_loses_nor_repeats_a_verdict(start, stalled):
    process = start(*NAIVE, "checkpoint=state", replay=True)
    first = process.stdout.readline()
    time.sleep(0.3 * stalled)  # the pipe fills, and nobody reads it
    process.terminate()
    if stalled:
        process.wait(60)
    first += process.stdout.read()
    assert process.wait(60) == 0
    rest = start(*NAIVE, "checkpoint=state", replay=True).communicate()[0]
    assert rest and [json.loads(x)["row"] for x in (first + rest).splitlines()] == [*range(3000)]


@pytest.mark.parametrize("busy", [True, False])
def test_a_closed_pipe_ends_the_stream_quietly(start, tmp_path, busy):
    process = start("detector=never", "checkpoint=state", replay=busy)
    process.stdout.readline() if busy else ask(process, 1)
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (0, "")
    assert covered(tmp_path / "state") > 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_verdict_that_could_not_be_written_comes_after_the_restart(start):
    with Path("/dev/full").open("w") as full:
        process = start("detector=never", "checkpoint=state", replay=True, stdout=full)
        assert process.wait(60) == 2 and "cannot write the verdicts" in process.stderr.read()
    output = start("detector=never", "checkpoint=state", replay=True).communicate()[0]
    assert [json.loads(line)["row"] for line in output.splitlines()] == [*range(3000)]


def test_no_heavy_library_is_imported(tmp_path):
    code = "import sys; from salad.cli import main; main(['stream']); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code],
        input=POINTS,
        capture_output=True,
        text=True,
        cwd=Path(SALAD[1]).parent,
    )
    modules = set(run.stdout.splitlines()[-1].split())
    assert "salad.stream" in modules
    assert not modules & {"mlflow", "torch", "pandas", "pyarrow", "matplotlib"}
