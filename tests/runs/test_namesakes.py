"""A user's file wins over a name that a later release added, and our own files still mean ours."""

import json
from pathlib import Path

import pytest
import yaml

import salad
from salad import paths
from salad.studies.entries import dataset_configs, detector_entries
from tests.support import ROOT, salad_command, write

ALWAYS = "# Mine\n_target_: baselines.controls.Random\nrate: 1.0\nseed: 0"
QUICK = ("tracking=none", "figures=false", "output_dir=out")
OURS = [*ROOT.glob("conf/*/*.yaml"), *ROOT.glob("experiments/*.yaml")]
LATER = [f for f in OURS if f.stem not in paths.RESERVED.get(paths.group_of(f), "").split()]


def shown(cli, *arguments):
    done = cli("--cfg", *arguments)
    assert done.code == 0, done.err
    return yaml.safe_load(done.out), done.err


def test_our_neural_detectors_keep_our_adapter(cli):
    before = shown(cli, "detector=cnn")[0]
    write(Path("conf/neural/adapter.yaml"), "mine: true")
    assert shown(cli, "detector=cnn")[0] == before


#: conf/neural/ is only included by other files, and is no group of the command line.
GROUPS = {f.parent: f for f in LATER if f.parent.name != "neural"}


@pytest.mark.parametrize("file", GROUPS.values(), ids=lambda f: f.stem)
def test_in_each_group(cli, file):
    group = paths.group_of(file)
    before = shown(cli, f"{group}={file.stem}")[0]
    own = write(Path(file.relative_to(ROOT)), "mine: true")
    config, note = shown(cli, f"{group}={file.stem}")
    assert config[group] == {"mine": True} and note.count(str(own)) == 1
    assert shown(cli, f"{group}=builtin_{file.stem}") == (before, "")


def test_in_a_run_a_study_a_stream_the_list_and_python(cli, no_workers):
    write(Path("conf/detector/spot.yaml"), ALWAYS)
    write(Path("conf/dataset/ucr.yaml"), "defaults: [demo, _self_]")
    done = cli("detector=spot", "dataset=ucr", *QUICK)
    assert "ucr · spot" in done.out and "2,016 in 1 alert\n" in done.out
    assert done.err.count("note: using") == 2
    write(Path("experiments/s.yaml"), "{datasets: [ucr], detectors: [spot]}")
    assert cli("experiment=s", "tracking=none", "output_dir=s").code == 0
    assert [
        json.loads(f.read_text())["alarms"] for f in Path("s/cells").glob("*/metrics.json")
    ] == [2016]
    stream = salad_command("stream", "detector=spot", cwd=".", stdin="1\n2\n")
    assert [json.loads(line)["alarm"] for line in stream.stdout.splitlines()] == [True, True]
    assert "builtin_spot" in stream.stderr
    assert "Mine (yours; the built-in one is builtin_spot)" in cli("list").out
    assert salad.load_detector("spot").update(1.0).alarm and len(salad.load_dataset("ucr")) == 2016


def test_our_studies_and_defaults_keep_our_files(cli):
    def entries(*arguments):
        config = shown(cli, *arguments)[0]
        study, demo = config["experiment"], salad.load_dataset("demo")
        recipes = {
            x.label: x.recipe(demo, 0)["detector"] for x in detector_entries(study["detectors"])
        }
        return recipes, dataset_configs(study["datasets"]), config["alerts"]

    before = entries("experiment=ucr")
    for name in ("detector/spot", "dataset/ucr", "alerts/none"):
        write(Path(f"conf/{name}.yaml"), ALWAYS)
    assert entries("experiment=ucr") == before
    assert entries("experiment=ucr", "experiment.detectors=[spot]")[0]["spot"]["rate"] == 1
    (spot,) = (each for each in detector_entries(["all"]) if "spot" in each.label)
    assert spot.recipe(salad.load_dataset("demo"), 0)["detector"]["rate"] == 1


def test_a_file_may_extend_the_one_that_it_hides_from_any_folder(cli, tmp_path):
    before = shown(cli, "detector=damp")[0]["detector"]
    write(Path("x/detector/damp.yml"), "defaults: [builtin_damp, _self_]\nprune: true")
    for place in ("--config-dir=x", f"hydra.searchpath=[file://{tmp_path}/x]"):
        assert shown(cli, "detector=damp", place)[0]["detector"] == before | {"prune": True}
