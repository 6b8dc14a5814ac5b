"""The shipped studies on a small part of their grids, against figures worked out apart."""

import numpy as np
import pandas as pd
import pytest

import salad
from salad.data.nab import series_names
from salad.evaluation import nab
from salad.evaluation.vus import vus
from salad.studies.winner import TUNED
from tests.promise.kept import assert_tables_kept
from tests.support import feed, seasonal


def run(cli, tmp_path, *arguments):
    done = cli(*arguments, "tracking=none", "output_dir=out", "launcher.workers=1")
    assert done.code == 0, done.err
    return {file.stem: pd.read_csv(file) for file in (tmp_path / "out/tables").glob("*.csv")}


def treated(name, series):
    options = {"period": series.period} if name == "seasonal_naive" else {}
    return salad.load_detector(name, alerts="episodes", **options)


def test_salad_paper(cli, tmp_path, public):
    public("nab", "taipei-mrt")
    detectors = "experiment.detectors=[salad,adv,never]"
    tables = run(cli, tmp_path, "experiment=salad_paper", "experiment.seeds=1", detectors)
    assert_tables_kept("salad_paper", "out/tables")
    nyc = tables["table_IV"].set_index("detector")
    assert nyc.loc["adv (offline)", "our F"] == pytest.approx(0.74, abs=0.005)  # the R package's
    assert nyc.loc["adv (offline)", "verdict"].startswith("not reproduced")
    assert (nyc.loc["salad", "paper's F"], nyc.loc["never", "verdict"]) == (0.967, "no claim")
    assert nyc.loc["salad", "blind F"] > nyc.loc["salad", "chance F"] + 0.1
    claims = tables["claims"].set_index("claim")
    assert claims.loc["It is above chance on MRT", "verdict"] == "does not hold"
    assert "every 60 rows: 0.86" in claims.loc["It has the highest F on NYC", "control"]
    assert len(list(tmp_path.glob("out/figures/figure_*.png"))) == 8


def test_repad_paper(cli, tmp_path, public):
    public("nab")
    arguments = ["experiment.seeds=1", "experiment.detectors=[repad]"]
    tables = run(cli, tmp_path, "experiment=repad_paper", *arguments)
    assert_tables_kept("repad_paper", "out/tables")
    series = salad.load_dataset("mtsf")
    alarms = feed(salad.load_detector("repad"), series.values[:4000])[1]
    leads = [
        5 * (point - np.r_[first + np.flatnonzero(alarms[first:point]), point][0])
        for (point, _), (first, _) in zip(series.events[:2], series.windows[:2], strict=True)
    ]
    assert [str(x) for x in tables["lead_times"]["our lead (min)"]] == [f"{x:,}" for x in leads]
    assert len(list(tmp_path.glob("out/figures/figure_*.png"))) == 7


def test_nab(cli, tmp_path, public):
    public("nab")
    names = ["speed_7578", "speed_6005", "occupancy_6005"]
    datasets = ",".join(f"{{name:nab,series:{name}}}" for name in names)
    detectors = "experiment.detectors=[seasonal_naive,never,random]"
    tables = run(cli, tmp_path, "experiment=nab", f"experiment.datasets=[{datasets}]", detectors)
    assert_tables_kept("nab", "out/tables", without=[TUNED])
    loaded = [salad.load_dataset("nab", series=name) for name in names]
    alarms = [feed(salad.load_detector("random"), series.values)[1] for series in loaded]
    board = tables["scoreboard"].set_index("detector")
    expected = nab.corpus_score(alarms, [series.windows for series in loaded])
    assert board.loc["random", "own: standard"] == pytest.approx(expected, rel=1e-5)
    assert board.loc["never", "own: standard"] == 0
    areas = pd.DataFrame(
        {
            name: vus(feed(treated(name, s), s.values, s.timestamps)[0], s.windows, 100)[1]
            for name in ("seasonal_naive", "never", "random")
        }
        for s in loaded
    )
    ranks = areas.rank(axis=1, ascending=False).mean().to_dict()
    assert len(set(ranks.values())) > 1
    assert tables["ranks"].set_index("detector")["mean rank"].to_dict() == pytest.approx(
        ranks, 1e-4
    )


def test_salad_ablation_reports_held_out_series_apart(cli, tmp_path, public):
    public("nab", "taipei-mrt")
    arguments = ["experiment.seeds=1", "experiment.datasets=[mrt]", "experiment.control=never"]
    arguments += [f"experiment.{key}detectors=[salad,never]" for key in ("", "held_out.")]
    arguments += ["experiment.held_out.datasets=[{name:nab,series:speed_7578}]"]
    tables = run(cli, tmp_path, "experiment=salad_ablation", *arguments)
    assert_tables_kept("salad_ablation", "out/tables")
    series = salad.load_dataset("nab", series="speed_7578")
    alarms = feed(salad.load_detector("salad", b=series.b), series.values)[1]
    assert tables["held_out"]["alarms"].tolist() == [alarms.sum(), 0] != [0, 0]
    assert set(tables["summary"]["dataset"]) == {"mrt"}


def test_runtime_efficacy(cli, tmp_path, public):
    public("nab", "grammarviz")
    datasets = "{name:nab,series:'realAdExchange/*',labels:points,group:nab-ctr}"
    datasets += ",{name:change,kind:level_shift,label:level_shift,group:changes}"
    datasets += "".join(f",{{name:ecg,beats:{each},group:ecg}}" for each in ("late", "cut"))
    arguments = [f"experiment.datasets=[{datasets}]", "experiment.change_seeds=2"]
    arguments += ["experiment.detectors=[med_mad,sdar,dbstream]"]
    tables = run(cli, tmp_path, "experiment=runtime_efficacy", *arguments)
    # These need more groups, or more than three detectors; results/ has them.
    absent = ["table_6_nab-iot", "table_6_nab-twt", "table_7_claims"]
    absent += ["reproduced", "near, control", "correlation", "correlation, control", "luck"]
    assert_tables_kept("runtime_efficacy", "out/tables", without=absent)
    found = raised = 0
    for name in series_names("realAdExchange/*"):
        series = salad.load_dataset("nab", series=name, labels="points")
        alarms = feed(salad.load_detector("sdar"), series.values, series.timestamps)[1]
        found, raised = found + alarms[series.events[:, 0]].sum(), raised + alarms.sum()
    row = tables["table_6_nab-ctr"].set_index("detector").loc["sdar"]
    assert 0 < found < 14 < raised
    assert [row["our P"], row["our R"]] == pytest.approx([found / raised, found / 14], rel=1e-5)
    assert tables["table_6_nab-ctr"]["rule"].tolist() == ["point", "point", "pattern"]
    words = tables["change_claims"].set_index("adapts better")["verdict"]
    assert (words["sdar"], words["control: never"]) == ("holds", "does not hold")
    assert tables["ecg"]["detector"].tolist() == ["dbstream"]


@pytest.mark.parametrize("labelled", [False, True])
def test_recommend_says_what_it_ranked_on(cli, tmp_path, labelled):
    table = pd.DataFrame({"value": seasonal(1500)})
    if labelled:
        table.loc[1000, "value"] += 80
        table["label"] = (table.index == 1000).astype(int)
    table.to_csv(tmp_path / "my.csv", index=False)
    arguments = ["experiment=recommend", "dataset=csv", "dataset.path=my.csv"]
    arguments += ["experiment.detectors=[random,seasonal_naive]"]
    tables = run(cli, tmp_path, *arguments, "experiment.budget_us=1e6")
    assert tables["ranking"]["detector"].tolist() == ["seasonal_naive"]
    report = (tmp_path / "out/report.md").read_text()
    assert ("on your labels" if labelled else "on injected anomalies") in report
    run(cli, tmp_path, *arguments, "experiment.budget_us=0.0001")
    assert "No detector fits" in (tmp_path / "out/report.md").read_text()
