import shutil

import numpy as np
import pandas as pd

from salad.data.series import Series
from salad.pages.compare import Compared, Comparison
from tests.support import ROOT


def test_alarms_close_together_or_on_one_event_agree():
    def run(name, rows, warmup=0):
        every = np.arange(200)
        return Compared(
            name, pd.DataFrame({"alarm": np.isin(every, rows), "ready": every >= warmup}), {}
        )

    series = Series("s", np.zeros(200), events=[[100, 130], [180, 181]], tolerance=2)
    runs = [run("a", [5, 50, 70, 71, 100, 183]), run("b", [53, 75, 130], warmup=20)]
    comparison = Comparison(series, runs)
    assert comparison.agreed == 2  # 50 with 53, and the first event
    assert comparison.disagreements(10)[2] == [
        ["5", "5", "no", "1", "warm-up"],
        ["70", "71", "no", "2", "0"],
        ["75", "75", "no", "0", "1"],
        ["183", "183", "yes", "1", "0"],
    ]
    assert [row[0] for row in comparison.disagreements(2)[2]] == ["70", "183"]
    assert comparison.scores()[1] == [["a", "3"], ["b", "1"]]


def test_the_command_draws_old_runs_and_refuses_different_series(cli, tmp_path):
    shutil.copytree(ROOT / "tests/stored/0.1.0/run", tmp_path / "old")
    quick = ["detector=never", "tracking=none", "figures=false"]
    assert cli(*quick, "output_dir=same").code == 0
    assert cli(*quick, "dataset=change", "output_dir=other").code == 0
    refused = cli("compare", "old", "same", "other")
    assert refused.code == 2 and "different series" in refused.err and "dataset=demo" in refused.err
    assert cli("compare", "old", "output=old/run.json").code == cli("compare", "nowhere").code == 2
    assert not (tmp_path / "compare.html").exists()
    done = cli("compare", "old", "same", "other", "dataset=demo")
    assert done.code == 0 and "The 2 runs agree on 0 of" in done.out
    assert cli("compare", "old", "output=old.html").code == 0
    alerts = len(pd.read_csv(tmp_path / "old/alerts.csv"))
    assert f"Alerts: {alerts}<" in (tmp_path / "old.html").read_text()
