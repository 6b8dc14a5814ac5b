"""Runs the files and commands of docs/tutorial.md, as they are printed."""

import re
import runpy
import shlex

import pandas as pd
import pytest

from tests.support import ROOT, write

PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")
COMMANDS = [
    shlex.split(line)
    for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
    for line in block.splitlines()
]
BENCHMARKS = [command for command in COMMANDS if command[1].startswith("experiment=tsb_ad")]


@pytest.fixture
def follow(cli, tmp_path):
    for name, text in re.findall(r"# file: (\S+)\n(.*?)```", PAGE, re.DOTALL):
        write(tmp_path / name, text)

    def run(program, *arguments):
        if program == "python":
            return runpy.run_path(*arguments)
        # MLflow has tests of its own, and a new store takes seconds.
        done = cli(*arguments, *([] if arguments[0] == "compare" else ["tracking=none"]))
        assert done.code == 0 and not done.err, done.err
        return done.out

    return run


def test_every_step_that_needs_no_download(follow, tmp_path):
    for command in COMMANDS:
        if command not in BENCHMARKS:
            follow(*command)
    for name in re.findall(r"`([\w/]+\.(?:html|csv))`", PAGE):
        assert (tmp_path / name).is_file()
    assert pd.read_csv(tmp_path / "third/events.csv")["found"].all()
    cells = pd.read_csv(tmp_path / "outputs/studies/collection/tables/cells.csv")
    assert len(cells) == 9 and set(cells["status"]) == {"ok"}
    found = cells.groupby("detector")["alert_f1"].mean()
    assert found["leap"] > found["random"]


def test_the_public_benchmark(follow, tmp_path, shared):
    said = " ".join(follow(*BENCHMARKS[0]).split())
    assert re.search(r"Your detector leap ranks \d of 2|leap has the highest", said)
    assert re.search(r"\d+ of 40 published methods are ahead of leap", said)
    cells = pd.read_csv(tmp_path / "outputs/studies/tsb_ad/tables/cells.csv")
    assert set(cells["status"]) == {"ok"} and cells["vus_pr"].between(0, 1).all()


def test_a_network_is_ranked_and_marked_as_given_the_prefix(follow, tmp_path, shared):
    follow(*BENCHMARKS[1])
    board = pd.read_csv(tmp_path / "outputs/studies/tsb_ad_m/tables/leaderboard.csv")
    ((method, sees),) = board.loc[board["sees"] != "offline", ["method", "sees"]].to_numpy()
    assert sees == "given the prefix" and method.endswith("(given the prefix)")
