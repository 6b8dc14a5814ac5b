"""Today's SALAD offers all that any release did. The tests of each study check its tables too."""

import pkgutil
from pathlib import Path

import pytest

from salad import paths
from salad.config import read_config, targets
from salad.studies.verdicts import NO_BETTER, within_factor
from tests.promise import kept, offered
from tests.promise.kept import lacking, promised

#: 0.2.0 gave this place to `control`. A bool there still means what it did; a test below shows it.
SHARED_PLACE = {"salad.studies.verdicts.within_factor": ["higher_is_better has moved"]}


@pytest.fixture
def project(tmp_path, monkeypatch, no_workers):
    monkeypatch.chdir(tmp_path)
    offered.write_inputs()


def test_this_release_has_its_list():
    assert {"0.1.0", "0.2.0", offered.salad.__version__} <= kept.RELEASES.keys()


def test_names_and_signatures():
    faults = {}
    for release, name, old in promised("names"):
        try:
            found = kept.misfits(old, offered.parameters(pkgutil.resolve_name(name)))
        except (ImportError, AttributeError):
            found = ["is gone"]
        if found := lacking(found, SHARED_PLACE.get(name, [])):
            faults[release, name] = found
    assert faults == {}


def test_within_factor_answers_the_calls_of_both_releases():
    assert within_factor(1.0, 0.2, higher_is_better=False) == "better than claimed"
    assert within_factor(1.0, 0.2, False) == within_factor(1.0, 5.0, True) == "better than claimed"
    assert within_factor(38, 90, False) == within_factor(1.0, 0.2, True) == "not reproduced"
    assert within_factor(1.0, 1.9, True) == within_factor(1.0, 1.2, 0) == "reproduced"
    assert within_factor(1.0, 1.2, 1) == within_factor(1.0, 1.2, control=1.0) == NO_BETTER


def test_salad_paper_still_runs_salad_plus_for_its_table_of_events(project, public):
    public("nab")
    assert "salad_plus" in read_config(experiment="salad_paper")["experiment"]["detectors"]
    small = ["experiment.detectors=[salad_plus]", "experiment.datasets=[nyc]", "output_dir=out"]
    assert offered.command("experiment=salad_paper", *small, "tracking=none")[0] == 0
    assert offered.columns(Path("out/tables/nyc_events.csv")) == ["day", "salad_plus (ours)"]


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ("a b= d= * c= e=", None),
        ("a= b= c=", None),
        ("a b= **", None),
        ("a d= b= * c=", "b has moved"),
        ("a * b= c=", "b has moved"),
        ("a b=", "c is gone"),
        ("a b * c=", "b is now needed"),
        ("a b= * c= d", "d is now needed"),
    ],
)
def test_what_counts_as_a_break(new, fault):
    assert kept.misfits("a b= * c=", new) == ([fault] if fault else [])


def test_config_keys():
    lost = {}
    for release, choice, keys in promised("config"):
        group, _, name = choice.partition("=")
        config = read_config(**{group: name}).get(group) or {} if choice else read_config()
        today = [f"{key}." for key in offered.dotted(config)]
        if gone := [key for key in keys if not any(x.startswith(f"{key}.") for x in today)]:
            lost[release, choice] = gone
    assert lost == {}


def test_only_the_first_releases_names_are_reserved():
    reserved = {f"{g}={n}" for g, names in paths.RESERVED.items() if g for n in names.split()}
    assert reserved == kept.RELEASES["0.1.0"]["config"].keys() - {""}


def test_commands_and_their_options(project):
    today = offered.options()
    today[""] += ["--version"] * (offered.command("--version")[0] == 0)
    lost = {(r, name): lacking(old, today.get(name, [])) for r, name, old in promised("options")}
    assert {key: gone for key, gone in lost.items() if gone} == {}


@pytest.mark.parametrize("scene", sorted({name for _, name, _ in promised("files")}))
def test_files_and_their_columns(project, scene):
    if scene == "tune":
        pytest.importorskip("optuna")
    today, lost = offered.scene(scene), {}
    for release, name, files in promised("files"):
        for file, old in files.items() if name == scene else ():
            if file not in today or lacking(old, today[file]):
                lost[release, file] = lacking(old, today.get(file, [])) or "is gone"
    assert lost == {}


@pytest.mark.parametrize("detector", sorted({name for _, name, _ in promised("traces")}))
def test_a_detectors_traces(detector):
    for target in targets(read_config(detector=detector)["detector"]):
        pytest.importorskip(target.partition(".")[0])
    old = [column for _, name, each in promised("traces") if name == detector for column in each]
    assert lacking(old, offered.traces(detector)) == []


def test_the_keys_of_a_streams_lines():
    old = [key for _, _, keys in promised("stream") for key in keys]
    assert lacking(old, offered.stream_keys()) == []


@pytest.mark.parametrize("study", sorted({name for _, name, _ in promised("tables")}))
def test_the_published_tables(study):
    today = offered.published_tables(study)[study]
    old = [table for _, name, tables in promised("tables") if name == study for table in tables]
    assert lacking(old, [*today, *kept.IF_NEEDED]) == []
    assert not any(kept.lost_columns(study, today).values())
