"""The studies over collections, on series whose right figures can be counted by eye."""

import pickle
import weakref

import numpy as np
import pandas as pd
import pytest

import salad
from salad import recipe
from salad.core.detector import Verdicts
from salad.data.collections import Member, published
from salad.data.series import Series
from salad.evaluation.standing import Standing
from salad.evaluation.vus import vus
from salad.launchers.job import perform
from salad.launchers.local import LocalLauncher
from salad.studies.deferred import Deferred, arrived
from salad.studies.entries import DetectorEntry
from salad.studies.field.measures import answer_metrics
from salad.studies.scoring import score_cell
from salad.studies.winner import TUNED, Contest
from tests.data.layouts import machine
from tests.promise.kept import assert_tables_kept
from tests.support import seasonal, write

ECHO = """
    import salad

    class Echo(salad.Detector):
        def __init__(self, period, longest, jolt):
            self.row, self.longest, self.jolt = -1, longest, jolt

        def _step(self, value):
            self.row += 1
            assert self.row < self.longest
            surprise = 99 if self.row == self.jolt else value
            return salad.Verdict(value, value > 5, True, {"surprise": surprise})
"""
SYSTEM_TABLES = ("ranking", "vus_ranking", "hit_rate")
FLICKER = [*range(500, 520), 524, 529]  # 22 alarms, three false alerts or runs, and one episode


@pytest.fixture
def study(cli, tmp_path, monkeypatch):
    """Runs a study in this process, with a detector whose score is the value; gives its tables."""

    def attempt(self, jobs, again):
        for index, job in enumerate(jobs):
            yield index, perform(pickle.loads(pickle.dumps(job)))

    monkeypatch.setattr(LocalLauncher, "_attempt", attempt)
    write(tmp_path / "field_echo.py", ECHO)
    config = "_target_: field_echo.Echo\nperiod: ${dataset.period}\nlongest: 9999\njolt: -1"
    write(tmp_path / "conf/detector/echo.yaml", config)

    def run(*arguments):
        done = cli(*arguments, "tracking=none", "output_dir=out")
        assert done.code == 0, done.err
        tables = {file.stem: pd.read_csv(file) for file in tmp_path.glob("out/tables/*.csv")}
        return tables | {"out": done.out, "report": (tmp_path / "out/report.md").read_text()}

    return run


def labelled(path, spikes, events, rows=1000, columns=("value", "label")):
    values, labels = np.zeros(rows), np.zeros(rows, int)
    values[spikes] = 9
    for first, last in events:
        labels[first : last + 1] = 1
    write(path, pd.DataFrame(dict(zip(columns, (values, labels), strict=True))).to_csv(index=False))


def test_a_users_folder_is_ranked_by_pooled_counts(study, tmp_path):
    labelled(tmp_path / "mine/a.csv", [104, *FLICKER], [(100, 109), (300, 309)])
    labelled(tmp_path / "mine/b.csv", [200], [(200, 200)], rows=2000)
    labelled(tmp_path / "mine/calm.csv", [700], [])
    write(tmp_path / "mine/broken.csv", "value,label\n")
    write(tmp_path / "mine/unlabelled.csv", "value\n" + "1\n2\n" * 50)
    detectors = "experiment.detectors=[never,echo,{name:echo,label:frail,longest:1500}]"
    found = study("experiment=collection", "experiment.path=mine", detectors)
    ranking = found["ranking"].set_index("detector")
    assert list(ranking.index) == ["echo", "frail", "never"]
    assert_tables_kept("operations", "out/tables", without=[TUNED])
    columns = ["treated", "untreated", "precision", "recall", "false per 10,000", "delay"]
    assert ranking.loc["echo", columns].tolist() == pytest.approx(
        [4 / 7, 4 / 9, 2 / 4, 2 / 3, 5, 2], abs=1e-5
    )
    assert ranking.loc["echo", ["chance", "blind"]].max() < 0.2
    assert ranking.loc["frail", ["treated", "series"]].tolist() == [pytest.approx(1 / 3), "2 of 3"]
    reasons = found["unfinished"].drop_duplicates("dataset").set_index("dataset")["reason"]
    assert "broken.csv" in reasons["broken"] and "no labels" in reasons["unlabelled"]
    assert not list(tmp_path.rglob("points.parquet"))

    labelled(tmp_path / "mine/calm.csv", [], [])
    again = study("experiment=collection", "experiment.path=mine", detectors)
    assert "11 stored, 4 to run" in again["out"]  # the changed file, and the crash
    assert again["ranking"]["treated"][0] == pytest.approx(4 / 6)


def test_a_detector_that_has_the_stage_is_ranked_like_one_without(study, tmp_path):
    labelled(tmp_path / "mine/a.csv", [104, *FLICKER], [(100, 109)], columns=("x", "y"))
    detectors = "experiment.detectors=[echo,{name:echo,label:staged,alerts:episodes}]"
    keys = ["dataset=csv", "dataset.path=mine", "dataset.value_column=x", "dataset.label_column=y"]
    cells = study("experiment=collection", *keys, detectors, "experiment.points=true")["cells"]
    assert cells["alarms"].tolist() == [23, 2] and len(list(tmp_path.rglob("points.parquet"))) == 2
    plain, staged = cells.filter(like="treated_").to_numpy()
    np.testing.assert_array_equal(plain, staged)


@pytest.mark.parametrize("points", [False, True])
def test_the_stage_reads_the_same_traces_as_in_a_run(tmp_path, study, points):
    detector = recipe.compose("echo", {"jolt": 510, "alerts": "episodes"}, period=24)
    series = Series("s", 9.0 * np.isin(np.arange(1000), FLICKER))
    metrics = score_cell(tmp_path, series, detector, points=points, equal_terms=True)
    assert metrics["alarms"] == metrics["treated_alarms"] == 2


def test_a_files_name_changes_no_score(study, tmp_path):
    values, labels = seasonal(900, period=30), np.arange(900) // 20 == 30
    values[labels] += 15
    for name in ("001_A_id_1_X_tr_100_1st_600", "002_B_id_2_Y_tr_500_1st_7"):
        table = pd.DataFrame({"Data": values, "Label": labels.astype(int)})
        write(tmp_path / f"copy/{name}.csv", table.to_csv(index=False))
    found = study("experiment=tsb_ad", "experiment.path=copy", "experiment.detectors=[echo]")
    expected = vus(values, np.array([[600, 619]]), max_buffer=30)[1]
    assert found["cells"]["vus_pr"].tolist() == pytest.approx([expected] * 2, rel=1e-5)
    configs = [file.read_text() for file in tmp_path.glob("out/cells/*/config.yaml")]
    assert len({text.partition("\ndetector:")[2] for text in configs}) == 1
    assert "2 of the 870" in found["report"] and "leaderboard" not in found


def test_the_matrix_profile_gives_tsb_ads_published_figures(study, public):
    public("tsb-ad")
    series = "experiment.series=['00[1-9]_*','*_MSL_*','*_TODS_*']"
    found = study("experiment=tsb_ad", series, "experiment.detectors=[matrix_profile]")
    ours = found["cells"].set_index("dataset")["vus_pr"]
    theirs = published.vus_pr()[0].loc[ours.index]
    # This file has two values, so nearly all its distances tie, and the published 0.5038 is how
    # rounding broke them: STUMPY gives 0.5040, or 0.5077 on three times the values. Its profile
    # gives 0.50904 in any unit once it is rounded to five places.
    tied = "144_MSL_id_5_Sensor_tr_1525_1st_4590"
    assert ours[tied] == pytest.approx(0.50904, abs=1e-5)
    assert len(ours) >= 12 and ours.drop(tied).tolist() == pytest.approx(
        list(theirs["MatrixProfile"].drop(tied)), abs=1e-3
    )
    assert f"on {len(ours) - 1} of {len(ours)} files" in found["report"]
    board = found["leaderboard"].set_index("method")
    assert_tables_kept("tsb_ad", "out/tables", without=[TUNED])
    assert len(board) == 41 and board["VUS-PR"].is_monotonic_decreasing
    assert board.loc["POLY (published)", "VUS-PR"] == pytest.approx(theirs["POLY"].mean(), rel=1e-5)


def test_an_altered_file_is_not_compared_with_the_published(study, public, tmp_path):
    public("tsb-ad")
    name = "001_NAB_id_1_Facility_tr_1007_1st_2014"
    labelled(tmp_path / f"copy/{name}.csv", [5], [(5, 6)], columns=("Data", "Label"))
    found = study("experiment=tsb_ad", "experiment.path=copy", "experiment.detectors=[echo]")
    assert found["altered_files"]["series"].tolist() == [name] and "leaderboard" not in found


def test_ucr_takes_the_highest_score_after_training(study, tmp_path):
    for number, peak in enumerate([600, 700, 900]):
        values = np.zeros(1000)
        values[[100, peak]] = 9, 1
        name = f"00{number}_UCR_Anomaly_{'abc'[number]}_300_601_610.txt"
        write(tmp_path / "copy" / name, " ".join(map(str, values)))
    found = study(
        "experiment=ucr", "dataset=csv", "dataset.path=copy", "experiment.detectors=[echo]"
    )
    assert_tables_kept("ucr", "out/tables", without=[TUNED])
    assert found["cells"]["top1_row"].tolist() == [600, 700, 900]
    assert found["ranking"]["treated"][0] == pytest.approx(2 / 3)
    assert "none wins" in found["out"]  # a guess is right in two of three too often
    assert "3 of the 250" in found["report"] and "A random guess has 0.300" in found["report"]


@pytest.mark.parametrize(("last", "margin"), [(1009, 100), (1249, 250)])
def test_ucrs_margin_is_the_anomalys_length_or_100(last, margin):
    series = Series("s", np.zeros(2000), events=[[1000, last]])
    for row, right in [
        (999 - margin, 0),
        (1000 - margin, 1),
        (last + margin, 1),
        (last + margin + 1, 0),
    ]:
        scores = np.where(np.arange(2000) == row, 1.0, np.nan)
        assert answer_metrics(Verdicts(scores, scores > 0, scores > 0, {}), series)["top1"] == right


def test_any_grid_expands_a_folder(study, tmp_path):
    for name in "ab":
        labelled(tmp_path / f"mine/{name}.csv", [104, *FLICKER], [(100, 109)])
    text = "{datasets: [{name: csv, path: mine}], detectors: [echo], equal_terms: true}"
    write(tmp_path / "experiments/grid.yaml", text)
    found = study("experiment=grid")
    assert "`treated_alert_f1` over 2 series, echo leads with 0.667" in found["out"]
    summary = found["summary"]
    assert summary[["dataset", "treated_alarms", "untreated_alarms"]].to_numpy().tolist() == [
        ["a", 2, 23],
        ["b", 2, 23],
    ]


def test_nab_and_recommend_rank_by_the_treated_figure(study, tmp_path):
    labelled(tmp_path / "a.csv", [300, *FLICKER], [(300, 309)])
    detectors = "experiment.detectors=[never,echo]"
    found = study("experiment=nab", "experiment.datasets=[{name:csv,path:a.csv}]", detectors)
    first = found["scoreboard"].iloc[0]
    expected = ["echo", pytest.approx(100 - 5.5), pytest.approx(100 - 22 * 5.5)]
    assert first[["detector", "treated: standard", "untreated: standard"]].tolist() == expected
    keys = ["dataset=csv", "dataset.path=a.csv", "experiment.budget_us=1e6"]
    first = study("experiment=recommend", *keys, detectors)["ranking"].iloc[0]
    assert first[["alert_f1", "untreated alert_f1"]].tolist() == [0.667, 0.4]
    assert first[["event_f1", "untreated event_f1"]].tolist() == [0.667, 0.4]
    assert first[["alarms", "untreated alarms"]].tolist() == [2, 23]
    paper = study("experiment=recommend", *keys, detectors, "experiment.metric=paper_f1")["ranking"]
    for name in ("paper_f1", "chance_f1", "blind_f1", "vus_pr", "alarms"):
        assert paper[name].item() != paper[f"untreated {name}"].item()


CLOCK = """
    import salad

    class Clock(salad.Detector):
        row = -1

        def _step(self, value):
            self.row += 1
            return salad.Verdict(float(self.row), self.row % 4 == 0)
"""


@pytest.fixture
def cheated(tmp_path):
    """Six series on which `echo` finds one event of three, and a clock whose score is the row."""
    write(tmp_path / "field_clock.py", CLOCK)
    write(tmp_path / "conf/detector/clock.yaml", "_target_: field_clock.Clock")
    write(
        tmp_path / "experiments/grid.yaml", "{datasets: [{name: csv, path: mine}], detectors: []}"
    )
    for number in range(6):
        events = [(row + 7 * number,) * 2 for row in (300, 600, 900)]
        path = tmp_path / f"mine/00{number}_S{number}_id_1_X_tr_100_1st_300.csv"
        labelled(path, [events[0][0]], events, columns=("Data", "Label"))
    return path


def test_a_clock_no_longer_wins_the_operations_study(study, cheated):
    found = study(
        "experiment=collection", "experiment.path=mine", "experiment.detectors=[clock,echo]"
    )
    ranking = found["ranking"].set_index("detector")
    assert ranking["clear of its controls"].to_dict() == {"echo": True, "clock": False}
    assert ranking["treated"].tolist() == pytest.approx([0.5, 6 / 88], abs=0.003)
    assert ranking.loc["clock", "event F"] > ranking.loc["echo", "event F"] == 0.5
    assert ranking.loc["clock", "false per 10,000"] == pytest.approx(820, abs=15)
    assert ranking.loc["clock", "blind"] == pytest.approx(ranking.loc["clock", "treated"], rel=0.02)
    assert "echo has the highest alert F" in found["out"]
    assert "treated event F" in found["worst_series"]


@pytest.mark.parametrize(
    "arguments",
    [
        "experiment=collection experiment.path=mine",
        "experiment=tsb_ad experiment.path=mine",
        "experiment=grid",
        "experiment=nab experiment.datasets=[{name:csv,path:mine}]",
        "experiment=recommend dataset=csv dataset.path=FILE experiment.budget_us=1e6",
    ],
)
def test_no_report_names_a_cheat_its_winner(study, cheated, arguments):
    words = arguments.replace("FILE", str(cheated)).split()
    out = study(*words, "experiment.detectors=[clock,random]")["out"]
    assert "no detector is clear of its controls, so none wins" in out
    assert "has the highest" not in out and "leads with" not in out


def test_a_cheat_that_tops_a_weak_metric_is_passed_over(study, cheated):
    keys = ["dataset=csv", f"dataset.path={cheated}", "experiment.budget_us=1e6"]
    keys += ["experiment.metric=event_f1", "experiment.detectors=[clock,echo]"]
    found = study("experiment=recommend", *keys)
    assert found["ranking"]["detector"].tolist() == ["clock", "echo"]
    assert "take echo" in found["out"] and "but is no better than its controls" in found["out"]


def test_a_control_that_was_lucky_does_not_win():
    stands = {"dice": Standing(0.9, 0.1, True), "mine": Standing(0.5, 0.1, True)}
    entries = [DetectorEntry("random", "dice", {}), DetectorEntry("echo", "mine", {})]
    contest = Contest(pd.Series({"dice": 0.9, "mine": 0.5}), stands, entries)
    assert contest.winner == "mine" and "is itself a control" in contest.conclusion("Here", str)


def test_a_tuned_figure_stays_out_of_the_conclusion(study, cheated):
    keys = ["experiment.path=mine", "+experiment.fitted.echo=Unseen"]
    found = study("experiment=tsb_ad", *keys, "experiment.detectors=[echo,never]")
    conclusion, best = found["report"].split("\n\n")[1], found["ranking"].iloc[0]
    assert best["detector"] == "echo" and best["tuned on these"] and best["clear of its controls"]
    assert conclusion.startswith("Unseen") and f"{best['treated']:.3f}" not in conclusion


def test_each_nab_category_gets_the_calm_that_suits_the_other(study, tmp_path):
    # Ten false alarms, 20 rows apart, are one episode with a long calm. That calm hides b's event.
    labelled(tmp_path / "mine/a/1.csv", [300, *range(600, 800, 20)], [(300, 309)])
    labelled(tmp_path / "mine/b/2.csv", [280, 300], [(300, 309)])
    keys = ["experiment.datasets=[{name:csv,path:mine}]", "experiment.calms=[64]"]
    found = study("experiment=nab", *keys, "experiment.detectors=[echo]")
    false = 0.11 * 100 / 4
    short, long = [50 - 10 * false, 50 - false], [50 - false, -false]
    by_calm = found["by_calm"].loc[0, ["calm 3", "calm 64"]].tolist()
    assert by_calm == pytest.approx([sum(short), sum(long)])
    best = found["scoreboard"].iloc[0]
    assert best["calm left out: standard"] == pytest.approx(short[0] + long[1])
    assert (best["calm"], best["treated: standard"]) == ("3 64", pytest.approx(sum(short)))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("experiment=collection", "experiment.path=FOLDER"),
        ("experiment=collection experiment.path=calm experiment.series=z*", "matches 'z*'"),
        ("experiment=collection experiment.path=calm", "no anomaly"),
        ("experiment=collection experiment.path=calm alerts=episodes", "both with and without"),
        ("experiment=collection dataset=demo", "folder or zip"),
        ("experiment=ucr experiment.path=calm", "holds no series of the UCR"),
        ("experiment=nab experiment.datasets=[{name:nab,series:z*}]", "no NAB series matches"),
    ],
)
def test_a_study_with_nothing_to_rank_is_refused(cli, tmp_path, arguments, reason):
    labelled(tmp_path / "calm/a.csv", [], [])
    done = cli(*arguments.split(), "experiment.detectors=[never]", "tracking=none")
    assert done.code and reason in f"{done.code}{done.err}" and not (tmp_path / "outputs").exists()


def test_a_study_holds_one_series_at_a_time():
    alive, values = [], np.arange(9.0)

    def read():
        alive.append(weakref.ref(series := Series("s", values)))
        return series

    handles = [Deferred(Member(str(number), "", "", read)) for number in range(5)]
    sent = [pickle.dumps(handle) for handle in handles]
    assert sum(series() is not None for series in alive) == 1
    assert pickle.loads(sent[0]).values.tolist() == values.tolist()
    values[0] = 7
    with pytest.raises(OSError, match="changed while"):
        arrived(pickle.loads(pickle.dumps(handles[0])))
    with pytest.raises(salad.SaladError, match="changed while"):
        arrived(handles[0])


def test_systems_are_scored_after_their_training_part(study, tmp_path):
    """The events start at rows 300 and 500 of the stream. Channel 2 alarms in the first only."""
    train, test = np.zeros((200, 3)), np.zeros((400, 3))
    train[50, 0], test[100:105, 1], test[200, 2], test[300:305, 0] = 9, 9, 9, 1
    labels = np.isin(np.arange(400) // 5, [20, 60])
    faults = "100-105:2\n300-305:3"
    for name, content in machine("machine-1-1.txt", train, test, labels, faults).items():
        write(tmp_path / "copy" / name, content)
    data, detectors = ["dataset=smd", "dataset.path=copy"], "experiment.detectors=[never,echo]"
    found = study("experiment=systems", *data, detectors)
    echo = {k: t.set_index("detector").loc["echo"] for k, t in found.items() if k in SYSTEM_TABLES}
    assert echo["ranking"][["treated", "false per 10,000"]].tolist() == [0.5, 25]
    expected = vus(test.max(axis=1), np.array([[100, 104], [300, 304]]), max_buffer=100)[1]
    assert echo["vus_ranking"]["untreated"] == pytest.approx(expected, rel=1e-5)
    blame = echo["hit_rate"][["hit rate", "z-scores", "random order", "clear of its controls"]]
    assert blame.tolist() == [0.5, 0.5, pytest.approx(1 / 3), False]
    assert "1 of the 28 series of SMD" in found["report"] and "200 leading" in found["report"]


def test_each_collection_takes_its_own_patterns(study, cli, public):
    public("asd"), public("skab")
    keys = ["experiment=systems", "experiment.detectors=[four_sigma]"]
    found = study(*keys, "experiment.series=[omi-2,valve1/0,valve1/1]")
    asd, *skab = found["cells"]["treated_vus_pr"]
    assert found["vus_ranking"]["treated"][0] == pytest.approx((asd + np.mean(skab)) / 2, rel=1e-4)
    assert "matches 'zzz'" in cli(*keys, "experiment.series=[omi-2,zzz]", "tracking=none").err


def test_a_users_systems_are_ranked_as_rows(study, tmp_path):
    rows = np.arange(1000)
    table = pd.DataFrame(
        {"a": 9 * (rows == 102), "b": 9 * (rows == 500), "label": rows // 10 == 10}
    )
    write(tmp_path / "mine/one.csv", table.astype(int).to_csv(index=False))
    keys = ["dataset=csv", "dataset.path=mine", "dataset.channels=all"]
    found = study("experiment=collection", *keys, "experiment.detectors=[echo]")
    assert found["ranking"]["treated"][0] == pytest.approx(2 / 3) and "hit_rate" not in found


def test_hbos_gives_tsb_ad_ms_published_figures(study, public):
    public("tsb-ad")
    series = "experiment.series=['00[35]_*','16[46]_*']"
    found = study("experiment=tsb_ad_m", series, "experiment.detectors=[hbos]")
    assert "on 3 of 3 files" in found["report"] and "3 of the 180" in found["report"]
    assert found["leaderboard"]["sees"].tolist() == ["offline"] * 30
    auc_pr = found["ranking"]["AUC-PR, untreated"][0]
    assert auc_pr == pytest.approx(found["cells"]["auc_pr"].mean(), rel=1e-4)
    assert found["causal_context"]["AUC-PR"].iloc[-1] == auc_pr
