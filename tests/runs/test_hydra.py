"""What users of Hydra type without thinking."""

import io
import json
import re

import pandas as pd
import pytest
import yaml

from salad.config.command_line import compose_all
from salad.config.grammar import parse_value
from salad.run_folder.result import stored_runs
from tests.support import ROOT, salad_command, seasonal, write

pytestmark = pytest.mark.usefixtures("no_workers")
QUICK = ("figures=false", "tracking=none")
RANDOM = ("detector=random", *QUICK)
SWEEPER = """
    from hydra.core.config_store import ConfigStore
    from hydra.core.plugins import Plugins
    from hydra.plugins.sweeper import Sweeper

    class Halving(Sweeper):
        def setup(self, *, hydra_context, task_function, config):
            self.folder = config.hydra.sweep.dir
            self.launch = Plugins.instance().instantiate_launcher(
                config=config, hydra_context=hydra_context, task_function=task_function
            ).launch

        def sweep(self, arguments):
            fixed = [line for line in arguments if "interval" not in line]
            answers = [
                self.launch([[*fixed, f"detector.rate={0.5 ** n}"]], n - 1)[0].return_value
                for n in (1, 2)
            ]
            open(f"{self.folder}/answers.json", "w").write(str(answers))

    node = {"_target_": "hydra_plugins.halving.Halving"}
    ConfigStore.instance().store("halving", node, group="hydra/sweeper")
"""


def shown(cli, *arguments):
    done = cli(*arguments)
    assert done.code == 0, done.err
    return yaml.safe_load(done.out)


def stored(file):
    return yaml.safe_load(file.read_text())


def test_the_config_can_be_shown_whole_in_part_and_resolved(cli):
    assert shown(cli, "--cfg", "detector=gesd")["detector"]["period"] == "${dataset.period}"
    assert shown(cli, "detector=gesd", "-c", "job", "--resolve", "-p", "detector")["period"] == 48
    assert shown(cli, "--cfg=hydra", "seed=3")["hydra"]["overrides"]["task"] == ["seed=3"]
    assert {"hydra", "detector"} <= shown(cli, "-c", "all", "--resolve").keys()
    assert (
        shown(cli, "-c", "--resolve", "dataset=generated", "-p", "detector.b") == "(from the data)"
    )


def test_info_says_where_the_config_comes_from(cli, tmp_path):
    assert "detector/repad" in cli("--info", "defaults", "detector=rere").out
    assert str(tmp_path) in cli("--config-dir", tmp_path, "--info", "searchpath").out


def test_keys_can_be_removed_and_added(cli):
    config = shown(cli, "~detector.floor", "~tracking", "+k=2", "seed=${k}", "-c", "--resolve")
    assert "floor" not in config["detector"] and not config["tracking"]
    assert config["detector"]["seed"] == 2


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("salad detector=ges", "detector=gesd"),
        ("python run.py detector=gesd detector.al", "detector.alpha="),
        ("salad experiment=salad_pa", "experiment=salad_paper"),
        ("salad experiment=nab experiment.see", "experiment.seeds="),
        ("salad detector=wrong detector.a", ""),
    ],
)
def test_tab_completion(cli, monkeypatch, line, offered):
    monkeypatch.setenv("COMP_LINE", line)
    done = cli("-sc", "query=bash")
    assert (done.out.strip(), done.err) == (offered, "")


def test_a_config_dir_serves_runs_studies_and_other_commands(cli, tmp_path):
    write(tmp_path / "x/detector/eager.yaml", "defaults: [random, _self_]\nrate: 1.0")
    write(
        tmp_path / "x/mine.yaml", "defaults: [config, _self_, {override detector: eager}]\nseed: 4"
    )
    write(tmp_path / "x/experiment/s.yaml", "{datasets: [demo], detectors: [eager]}")
    assert cli("-cd", "x", "--config-name", "mine", *QUICK, "output_dir=a").code == 0
    assert stored(tmp_path / "a/config.yaml")["seed"] == 4
    assert stored(tmp_path / "a/metrics.json")["alarms"] == 2016
    assert cli("experiment=s", "--config-dir=x", "tracking=none", "output_dir=b").code == 0
    assert pd.read_csv(tmp_path / "b/tables/cells.csv")["alarms"].tolist() == [2016]
    assert "1 stored" in cli("-cp", "b/.hydra", "-cd", "x").out
    assert "eager" in cli("list", "--config-dir", "x").out and "eager" not in cli("list").out


def test_an_experiment_file_may_override_a_run_or_extend_a_study(cli, tmp_path):
    overlay = "# @package _global_\ndefaults: [{override /detector: random}]\nseed: 5"
    write(tmp_path / "conf/experiment/five.yaml", overlay)
    assert "random · seed 5" in cli("+experiment=five", *QUICK).out
    write(tmp_path / "any/more.yml", "defaults: [nab, _self_]\nseeds: 2")
    study = shown(cli, "experiment=any/more.yml", "--cfg")["experiment"]
    assert study["seeds"] == 2 and study["_target_"].endswith("NabStudy")


def test_a_run_repeats_from_its_hydra_folder(cli, tmp_path):
    assert cli(*RANDOM, "seed=3", "output_dir=2024_01_05").code == 0
    first = tmp_path / "2024_01_05"
    assert stored(first / ".hydra/overrides.yaml")[:4] == [*RANDOM, "seed=3"]
    assert stored(first / ".hydra/hydra.yaml")["hydra"]["runtime"]["output_dir"] == str(first)
    done = cli("--config-path", first / ".hydra", "--config-name", "config", "output_dir=again")
    assert done.out.startswith("demo · random · seed 3")
    assert (tmp_path / "again/alerts.csv").read_text() == (first / "alerts.csv").read_text()
    assert "--config-path" in cli("-cd", first / ".hydra", "-cn", "config").err


def test_a_config_can_sweep_and_refer_to_each_runs_folder(cli, tmp_path):
    module = """
        import salad
        class Noting(salad.Detector):
            def __init__(self, note): pass
            def _step(self, value): return salad.Verdict(0.0, False)
    """
    write(tmp_path / "noting_detector.py", module)
    note = "_target_: noting_detector.Noting\nnote: ${hydra:runtime.output_dir}/${hydra:job.num}"
    write(tmp_path / "conf/detector/noting.yaml", note)
    config = """
        defaults: [config, _self_, {override detector: noting}]
        hydra:
          mode: MULTIRUN
          sweep: {dir: out, subdir: "s${seed}"}
          sweeper: {params: {seed: "range(5,7)"}}
    """
    write(tmp_path / "conf/grid.yaml", config)
    done = cli("-cn", "grid", *QUICK)
    assert done.code == 0, done.err
    notes = [run.config["detector"]["note"] for run in stored_runs(tmp_path / "out")]
    assert notes == [f"{tmp_path}/out/s5/0", f"{tmp_path}/out/s6/1"]
    assert stored(tmp_path / "out/s6/.hydra/config.yaml")["seed"] == 6


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("café,thé", ["café", "thé"]),
        ("~/a.csv,~/b (1).csv", ["~/a.csv", "~/b (1).csv"]),
        ("choice(1.1,1.10,007)", ["1.1", "1.10", "007"]),
        ("O'Hare,'a,b'", ["O'Hare", "a,b"]),
    ],
)
def test_a_sweep_over_names_is_a_sweep(text, keys):
    plans = compose_all(["dataset=csv", f"dataset.key={text}"], sweep=True)
    assert [plan.config["dataset"]["key"] for plan in plans] == keys


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("dataset.path", r"\\srv\share\a.csv", None),
        ("dataset.path", r"\\srv\my share\a (1).csv", None),
        ("dataset.path", r"C:\data\a.csv", None),
        ("dataset.path", r"\\\\srv\\share", r"\\srv\share"),  # escaped, as Hydra has it
        ("dataset.folders", r"[\\srv\a,b]", [r"\\srv\a", "b"]),
        ("detector.source", r"\\srv\share\a", None),
        ("dataset.value_column", "range(km)", None),
        ("detector.model", "rnage(3,6)", None),
        ("detector.order", "ARIMA(1,1,1)", None),
        ("detector.unit", "temp(C)", None),
    ],
)
def test_text_stays_as_typed(key, text, value):
    assert parse_value(key, text) == (value or text)


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("cp932", "温度"), ("cp1252", r"\u6e29\u5ea6"), ("ascii", "random - seed")],
)
def test_the_summary_is_printed_in_any_encoding(cli, monkeypatch, encoding, shown):
    pd.DataFrame({"温度": seasonal(100)}).to_csv("my.csv", index=False)
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), encoding))
    assert cli("dataset=csv", "dataset.path=my.csv", *RANDOM).code == 0
    out.seek(0)
    text = out.read()
    assert shown in text and "files" in text


def test_hydras_private_parts_have_one_module_and_nothing_is_mocked():
    sources = [file for top in ("salad", "baselines") for file in (ROOT / top).rglob("*.py")]
    using = [f.name for f in sources if re.search(rb"hydra\._|loader\._|unittest", f.read_bytes())]
    assert using == ["hydra_private.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-m seed=range(0)", "matches no value"),
        ("-m detector=glob(zz*)", "matches no value"),
        ("-m detector.floor=interval(0,1)", "experiment=tune"),
        ("-m seed=0,1 hydra.sweep.subdir=x detector=random", "the same folder"),
        ("-m hydra/sweeper=absent", "unknown hydra/sweeper 'absent'"),
        ("~detector", "no detector"),
        ("~detector.flor", "did you mean floor?"),
        ("hydra.job.chdir=true", "does not apply"),
        ("objective=vus_pr", "only with a sweeper"),
        ("--resolve", "only with --cfg"),
        ("--cfg -p detectr", "did you mean detector?"),
        ("--config-dir absent", "does not exist"),
        ("--config-name absent", "Cannot find primary config"),
        ("experiment=absent.yaml", "cannot read absent.yaml"),
        ("detector.b=[1", "bracket"),
        ("seed=${nowhere}", "nowhere"),
        ("detector.floor=rnage(3,6)", "Unknown function 'rnage'"),
        ("-m seed=steps(3,6)", "Unknown function 'steps'"),
        ("-m seed=sort(choise(a,b))", "Unknown function 'choise'"),
        ("-m seed=range(a,b)", "argument start"),
        ("dataset=csv dataset.path=${x}.csv --cfg --package dataset.path", "'x' not found"),
        ("hydra.run.dir=${x} --cfg hydra --resolve", "'x' not found"),
    ],
)
def test_a_mistake_gets_one_clear_line(cli, arguments, message):
    done = cli(*arguments.split(), *QUICK)
    assert done.code == 2 and done.err.count("\n") == 1
    assert message in done.err


def test_a_sweeper_plug_in_proposes_runs_and_is_told_the_objective(tmp_path):
    write(tmp_path / "plugins/hydra_plugins/halving.py", SWEEPER)
    search = ["hydra/sweeper=halving", "detector.rate=interval(0,1)", "objective=alarms"]
    env = {"PYTHONPATH": str(tmp_path / "plugins")}
    done = salad_command("-m", *RANDOM, *search, "output_dir=out", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(tmp_path / "out/summary.csv")
    assert table["variant"].tolist() == ["detector.rate=0.5", "detector.rate=0.25"]
    assert json.loads((tmp_path / "out/answers.json").read_text()) == table["alarms"].tolist()
