"""What a notebook's user types: ``repr``, ``salad.plot`` and ``salad.page``, and the example."""

import copy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import salad
from baselines.statistics.four_sigma import FourSigma
from tests.support import ROOT, seasonal

TIMES = pd.date_range("2024-01-01", periods=400, freq="h", tz="Europe/Berlin")
SPIKES = {"cpu": 300, "memory": 350}
TABLE = pd.DataFrame({k: seasonal(400) + 500 * (np.arange(400) == at) for k, at in SPIKES.items()})
TABLE.index = TIMES


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def test_a_detector_prints_as_the_call_that_made_it(tmp_path):
    assert repr(FourSigma(sigmas=3)) == "FourSigma(sigmas=3)"
    detector = salad.load_detector("four_sigma", sigmas=3)
    detector.update_many(TABLE["cpu"])
    detector.save(tmp_path / "state")
    for each in (detector, copy.deepcopy(detector), salad.load(tmp_path / "state")):
        assert repr(each).startswith("four_sigma(sigmas=3")
    text = repr(salad.load_detector("gesd", channels=list("abcdefghijk"), alerts="episodes"))
    assert "\n    period='auto',\n" in text and "'h', ...]" in text and "alerts=" in text
    assert repr(salad.load_detector("adv", period=48)).startswith("adv(")


def alarms(axes):
    (dots,) = (line for line in axes.lines if line.get_label().startswith("alarms"))
    return list(dots.get_xdata()), list(dots.get_ydata())


def test_the_plot_has_each_series_alarms_at_their_local_times():
    result = salad.detect(TABLE, "four_sigma")
    figure = salad.plot(result)
    assert figure.number in pyplot.get_fignums() and len(figure.axes) == 4
    for axes, (name, row) in zip(figure.axes[::2], SPIKES.items(), strict=True):
        assert axes.get_title("left") == f"four_sigma on {name}"
        assert alarms(axes) == ([TIMES[row].tz_localize(None)], [TABLE[name].iloc[row]])
    assert alarms(salad.plot(result["cpu"][250:].reset_index(drop=True)).axes[0])[0] == [50]
    plain = salad.detect(TABLE["cpu"].to_numpy(), "four_sigma")
    assert alarms(salad.plot(plain, times=TIMES).axes[0])[0] == [TIMES[300].tz_localize(None)]


def test_channels_get_a_heat_map_and_keys_their_own_panels():
    heat, *curves, _ = salad.plot(salad.detect(TABLE, "four_sigma", channels="all")).axes
    assert [label.get_text() for label in heat.get_yticklabels()] == list(SPIKES)
    assert {a.get_title("left"): alarms(a)[1] for a in curves} == {
        k: [TABLE[k].max()] for k in SPIKES
    }
    long = TABLE.melt(var_name="host", ignore_index=False).sort_index(kind="stable")
    mixed = salad.detect(long, "four_sigma")
    with pytest.raises(salad.SaladError, match="several keys"):
        salad.plot(mixed)
    assert alarms(salad.plot(mixed[long["host"] == "cpu"]).axes[0])[1] == [TABLE["cpu"].max()]
    titles = [
        a.get_title("left") for a in salad.plot(salad.detect(long, "never", resample="2h")).axes
    ]
    assert titles[::2] == ["never on cpu value", "never on memory value"]


def test_drawing_leaves_the_users_settings_alone():
    script = (
        "import matplotlib as mpl, salad; mpl.use('agg'); before = dict(mpl.rcParams); "
        "result = salad.detect([1, 2, 3], 'never'); salad.plot(result); salad.page(result); "
        "assert dict(mpl.rcParams) == before"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


@pytest.mark.parametrize("draw", [salad.plot, salad.page])
def test_what_cannot_be_drawn_is_explained(draw):
    result = salad.detect(TABLE["cpu"], "never")
    for arguments, options, cause in [
        ([TABLE], {}, "lacks the columns value, score"),
        ([result["score"]], {}, "DataFrame that salad.detect returns"),
        ([result, [0, 1]], {}, "has 2 rows"),
        ([result, pd.Series(np.zeros(400))], {}, "different indexes"),
        ([result], {"times": range(400)}, "400 timestamps"),
        ([pd.concat(dict.fromkeys(range(9), result), axis=1)], {}, "9 series"),
    ]:
        with pytest.raises(salad.SaladError, match=cause):
            draw(*arguments, **options)
    assert not pyplot.get_fignums()


def test_a_page_has_the_figures_of_evaluate_and_a_stored_one_is_itself(tmp_path):
    result, labels = salad.detect(TABLE["cpu"], "four_sigma"), np.isin(range(400), [200, 300])
    salad.page(result, labels).save(tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    figures = salad.evaluate(labels, result["score"], result["alarm"])
    assert "<b>1 of 2</b>" in text and "<b>0.667</b>" in text
    assert f"<b>{figures['vus_pr']:.3f}</b>" in text
    assert f"best control {figures['control_alert_f1']:.3f}" in text
    assert salad.page(tmp_path)._repr_html_() == salad.page(result, labels)._repr_html_()
    with pytest.raises(salad.SaladError, match="no folder of a run"):
        salad.page(tmp_path / "absent")


def test_the_example_notebook_runs_and_shows_each_picture_once(tmp_path, monkeypatch):
    nbclient, nbformat = map(pytest.importorskip, ("nbclient", "nbformat"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    notebook = nbformat.read(ROOT / "docs/example.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("figure = salad.plot(result)"))
    notebook.cells.append(nbformat.v4.new_code_cell("figures['salad_plus']['events_found']"))
    nbclient.execute(notebook, cwd=tmp_path, timeout=600, startup_timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in each for each in shown) == 2
    assert sum(each.get("text/html", "").startswith("<iframe") for each in shown) == 1
    assert shown[-1]["text/plain"] == "4"
    assert [output["text"] for output in outputs if output.get("name") == "stderr"] == []
