"""The study of behaviours, with detectors whose outcomes are known in advance."""

import re

import numpy as np
import pandas as pd
import pytest

from salad.data.generated.situations import Situation, situation
from salad.data.generated.system_situations import system_situation
from salad.data.series import Series
from salad.studies.behaviours import systems
from salad.studies.behaviours.cases import Case, generated_cases, real_cases
from salad.studies.behaviours.tables import outcome, still_found
from salad.studies.entries import DatasetEntry
from tests.support import seasonal, write

STUDY = ("experiment=behaviours", "tracking=none", "output_dir=out", "launcher.workers=1")
SMALL = ("experiment.public=[]", "experiment.kinds=[gauge]", "experiment.incidents=[outage]")
MODULE = """
    import salad

    class Zeros(salad.Detector):
        def __init__(self, fate):
            self.fate, self.last, self.outages = fate, 1, 0

        def _step(self, value):
            if self.fate == "crashes":
                return 1 / 0
            self.outages += value == 0 and self.last != 0
            self.last = value
            return salad.Verdict(0.0, value == 0 and (self.fate != "once" or self.outages == 1))
"""


def table(folder, name):
    return pd.read_csv(folder / f"out/tables/{name}.csv")


def test_it_tells_a_detector_that_tires_from_one_that_does_not(cli, tmp_path):
    write(tmp_path / "zeros_detector.py", MODULE)
    for fate in ("always", "once", "crashes"):
        write(
            tmp_path / f"conf/detector/{fate}.yaml", f"_target_: zeros_detector.Zeros\nfate: {fate}"
        )
    write(tmp_path / "my.csv", pd.DataFrame({"value": 500 + seasonal(900)}).to_csv(index=False))
    done = cli(
        *STUDY,
        *SMALL[1:],
        "experiment.detectors=[once,always,crashes]",
        "experiment.histories=[clean,same]",
        "experiment.seeds=8",
        "+experiment.fewer_seeds.crashes=2",
        "experiment.too_slow.real=[crashes]",
        "experiment.datasets=[{name:csv,path:my.csv}]",
        "experiment.public=[{name:ms_cloud,path:nowhere}]",
    )
    assert done.code == 0 and "always leads with 1.000, and once has 0.500" in done.out, done.err

    ranking = table(tmp_path, "ranking").set_index("detector")
    columns = ["situations", "passed", "found", "did not run", "clear of its controls"]
    assert ranking.loc[["always", "once", "crashes"], columns].to_numpy().tolist() == [
        [16, 1, 1, 0, True],
        [16, 0.5, 0.5, 0, True],
        [4, 0, 0, 4, False],
    ]
    assert ranking.loc["always", ["delay", "false alerts"]].tolist() == [0, 0]
    assert len(controls := ranking.filter(like="control)", axis=0)) == 4
    assert controls["passed"].max() < 0.2

    times = [
        [situation("gauge", "outage", h, s).series.timestamps for h in ("clean", "same")]
        for s in range(8)
    ]
    still = table(tmp_path, "still_found").set_index("detector")
    assert still.loc["always", "pairs"] == sum(one.equals(other) for one, other in times)
    assert still.loc[["always", "once"], "after same"].tolist() == [1, 0]
    real = table(tmp_path, "still_found_real").set_index("detector")
    assert real.loc["once", ["after shift", "after huge_spike", "after same"]].tolist() == [1, 1, 0]
    matrix = table(tmp_path, "matrix").set_index(["detector", "by", "name"])["passed"]
    assert matrix["once"]["history"].to_dict() == {"clean": 1, "same": 0}

    page, text = ((tmp_path / f"out/report.{kind}").read_text() for kind in ("html", "md"))
    links = set(re.findall(r'href="#(case-\d+)"', page))
    assert links and links == set(re.findall(r'<dialog id="(case-\d+)"', page))
    assert page.count("<svg") == len(links) and "fails: missed, 0 false" in page
    assert "figures/matrix.png" in text and "Left out:" in text and "ZeroDivisionError" in text


def test_a_history_that_needed_another_metric_is_not_paired():
    cases = list(generated_cases(["gauge"], ["spike"], ["clean", "many"], list(range(12))))
    times = [each.situation.series.timestamps for each in cases]
    same = [one.equals(other) for one, other in zip(times[::2], times[1::2], strict=True)]
    assert [each.paired for each in cases[1::2]] == same and 0 < sum(same) < 12


def test_each_channel_of_a_real_table_gets_an_outage():
    values = np.column_stack([500 + seasonal(900), np.zeros(900), 900 + seasonal(900)])
    entry = DatasetEntry("t", {}, series=Series("t", values, channels=["a", "idle", "b"]))
    assert {each.kind for each in real_cases([entry], [0])} == {"t a", "t b"}


def case(history, paired=False, seed=0):
    events = np.array([[20, 25], [60, 90]][history == "clean" :])
    earlier, series = len(events) - 1, Series("a", np.zeros(100), events=events)
    drawn = Situation(series, earlier, np.zeros(100, bool), [25, 65][-len(events) :])
    return Case(drawn, "gauge", "surge", history, seed, paired)


def test_found_speaks_of_the_incident_and_passed_of_every_event():
    def figures(alerts):
        own = outcome(case("same"), np.array(alerts))
        return [own[key] for key in ("passed", "found", "in_time", "delay")]

    assert figures([68]) == [False, 1, 1, 8] and figures([20, 69]) == [True, 1, 0, 9]
    assert figures([20])[:3] == [False, 0, 0]


def test_only_true_pairs_that_were_found_alone_count():
    found, missed = np.array([60]), np.array([5])
    rows = [
        (case("clean"), found),
        (case("shift", True), missed),
        (case("gap", True), found),
        (case("same", False), missed),
        (case("busy", True), missed),
        (case("clean", seed=1), missed),
        (case("shift", True, seed=1), found),
    ]
    figures = still_found(pd.DataFrame({"detector": "a"} | outcome(*row) for row in rows))
    assert figures.loc["a"].to_dict() == {
        "found alone": 0.5,
        "pairs": 2,
        "still found": 0.5,
        "after shift": 0,
        "after gap": 1,
        "after busy": 0,
    }


def test_no_winner_is_named_on_one_metric(cli, tmp_path):
    options = "experiment.detectors=[four_sigma]", "experiment.histories=[many]"
    done = cli(*STUDY, *SMALL, *options, "experiment.seeds=1")
    assert done.code == 0 and "crowded situations passed, no detector is clear" in done.out


@pytest.mark.parametrize(
    ("argument", "reason"),
    [
        ("seeds=[1000]", "below 1000"),
        ("kinds=[guage]", "gauge"),
        ("kinds=[errors]", "none of these incidents applies"),
        ("detectors=[random]", "controls of its own"),
        ("fewer_seeds.salad=0", "fewer_seeds"),
        ("too_slow.real=salad", "must list detectors"),
        ("datasets=[{name:csv,path:nowhere.csv}]", "nowhere.csv"),
    ],
)
def test_bad_options_are_refused(cli, argument, reason):
    done = cli(*STUDY, *SMALL, f"experiment.{argument}")
    assert done.code and reason in f"{done.code}{done.err}"


def test_whole_systems_have_a_matrix_of_their_own(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(systems, "WIDTHS", (4,))
    done = cli(
        *STUDY,
        "experiment.kinds=[system]",
        "experiment.public=[]",
        "experiment.seeds=1",
        "experiment.detectors=[salad_plus,damp]",
        "experiment.also_on_systems=[never,{name:salad_plus,label:apart,without:[system]}]",
    )
    assert done.code == 0, done.err
    matrix = table(tmp_path, "matrix_systems").set_index(["name", "detector"])["passed"].unstack()
    assert matrix.loc["lagged_relation", ["salad_plus", "apart", "never"]].tolist() == [1, 0, 0]
    assert matrix.loc["none", "never"] == 1 and "damp" not in matrix
    assert "dataset=system_situation" in (tmp_path / "out/report.html").read_text()


def test_a_second_alert_for_one_incident_fails_only_a_system():
    own = system_situation("cascade", 4)
    cases = (Case(own, kind, "outage", "clean", 0, False) for kind in ("gauge", "system"))
    assert [outcome(case, own.series.events[0])["passed"] for case in cases] == [True, False]
