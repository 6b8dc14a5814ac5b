"""The study of cheats, on two series whose figures can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from tests.support import seasonal, write

STUDY = ("experiment=metrics", "tracking=none", "output_dir=out", "launcher.workers=1")


def test_it_exposes_the_weak_metrics_without_any_download(cli, tmp_path):
    for seed in range(2):
        labels = np.isin(np.arange(4000), [900, 1700, 2500, 3300])
        values = seasonal(4000, seed=seed) + 400 * np.isin(np.arange(4000), [900, 1700, 3000, 3700])
        table = pd.DataFrame({"value": values, "label": labels * 1})
        write(tmp_path / f"mine/{seed}.csv", table.to_csv(index=False))
    public = "experiment.public=[{name:ms_cloud,path:nowhere}]"
    own = ["experiment.datasets=[{name:csv,path:mine}]", "experiment.detectors=[four_sigma]"]
    done = cli(*STUDY, *own, public)
    assert done.code == 0 and "nowhere" in done.err, done.err
    assert "Left out:" in (tmp_path / "out/report.md").read_text()

    (file,) = (tmp_path / "out/tables").glob("means*.csv")
    means = pd.read_csv(file).set_index("name")
    always = means.loc["always", ["event F", "point F", "AUC-ROC", "AUC-PR"]].tolist()
    assert always == pytest.approx([8 / 13, 8 / 4004, 0.5, 0.001], rel=1e-4)
    assert means.loc["the row number", "AUC-ROC"] == pytest.approx(2100 / 4000, abs=0.001)
    assert means.loc[["four_sigma", "every anomalous row"], "alert F"].tolist() == [0.5, 1]
    assert means.loc["one alarm in each event, and 1% noise", "alert F"] == pytest.approx(
        0.18, abs=0.05
    )

    trust = pd.read_csv(tmp_path / "out/tables/trust.csv").set_index("key")
    assert trust.loc[["alert_f1", "event_f1", "auc_roc"], "verdict"].tolist() == [
        "cheats stay low",
        "a cheat wins",
        "cheats score high",
    ]
    assert trust.loc["event_f1", "cheats clear of their controls"] == "0 of 11"


@pytest.mark.parametrize(
    ("argument", "reason"),
    [
        ("clocks=[0]", "each clock"),
        ("rates=2", "each rate"),
        ("datasets=[{name:csv,path:a.csv}]", "no series has"),
    ],
)
def test_bad_options_are_refused(cli, tmp_path, argument, reason):
    write(tmp_path / "a.csv", "value\n" + "1\n2\n" * 50)
    done = cli(*STUDY, "experiment.public=[]", f"experiment.{argument}")
    assert done.code and reason in f"{done.code}{done.err}"
