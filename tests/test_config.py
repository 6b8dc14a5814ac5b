"""A config means the same in a run, a study, a stream and Python: what it means to Hydra."""

import functools
from types import SimpleNamespace

import hydra
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

import salad
from salad import paths, recipe
from salad.config import grammar, instantiate
from salad.config.command_line import compose_all
from salad.runs.single import recipe_for
from salad.studies.entries import detector_entries
from tests.support import write

FILES = {
    "detector/base_last": "defaults: [_self_, gesd]\nalpha: 0.5",
    "detector/base_first": "defaults: [gesd, _self_]\nalpha: 0.5",
    "detector/here": "defaults:\n  - /detector/gesd@_here_\n  - _self_\nalpha: 0.2",
    "detector/deep": "_target_: types.SimpleNamespace\ninner: {a: 1, b: 2}\nbackend: ${backend}",
    "detector/deeper": "defaults: [deep, _self_]\ninner: {b: 3}",
    "detector/grouped": "defaults: [deep, {/part@inner: wide}, _self_]",
    "detector/global": "# @package _global_\ndefaults: [repad@detector, _self_]\nseed: 7",
    "detector/of_the_job": "defaults: [deep, _self_]\ninner:\n  a: ${hydra:runtime.cwd}/x\n"
    "  b: ${hydra:runtime.choices.detector}",
    "part/wide": "a: 100",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    for name, text in FILES.items():
        write(tmp_path / f"conf/{name}.yaml", text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def by_hydra(folder, arguments):
    """The detector's config in a plain Hydra application."""
    with hydra.initialize_config_dir(str(paths.ROOT / "conf"), version_base="1.3"):
        config = hydra.compose("config", [f"hydra.searchpath=[{folder}/conf]", *arguments], True)
    job = hydra.core.hydra_config.HydraConfig.instance()
    job.set_config(config)
    try:
        return OmegaConf.to_container(config.detector, resolve=True)
    finally:
        job.cfg = None


@pytest.mark.parametrize(
    ("name", "arguments", "overrides"),
    [
        *((name[9:], [], {}) for name in FILES if name.startswith("detector/")),
        ("deep", ["detector.inner={b:5}"], {"inner": {"b": 5}}),
        ("deep", ["+detector.c=1", "~detector.inner.a"], {"+c": 1, "~inner.a": None}),
        ("deep", ["backend.hidden=4"], {"backend.hidden": 4}),
    ],
)
def test_every_way_in_gives_hydras_config(project, name, arguments, overrides):
    arguments, demo = [f"detector={name}", *arguments], salad.load_dataset("demo")
    expected = by_hydra(project, arguments)
    (plan,) = compose_all(arguments, sweep=False)
    (entry,) = detector_entries([{"name": name, **overrides}])
    assert recipe_for(plan, demo)["detector"] == expected
    assert entry.recipe(demo, plan.config["seed"])["detector"] == expected
    assert recipe.compose(name, overrides, period=48, b=96)["detector"] == expected
    streamed = recipe.from_arguments(arguments)["detector"]
    assert streamed | ({"period": 48} if "period" in expected else {}) == expected


def test_a_study_runs_the_value_that_a_run_would(cli, project):
    write(project / "experiments/mine.yaml", "{datasets: [demo], detectors: [base_last]}")
    assert cli("experiment=mine", "tracking=none", "output_dir=out").code == 0
    (file,) = project.glob("out/cells/*/config.yaml")
    assert yaml.safe_load(file.read_text())["detector"]["alpha"] == 0.05


def test_an_edited_file_is_read_again(project):
    assert recipe.compose("base_first")["detector"]["alpha"] == 0.5
    write(project / "conf/detector/base_first.yaml", "defaults: [gesd, _self_]\nalpha: 0.25")
    assert recipe.compose("base_first")["detector"]["alpha"] == 0.25


def test_a_dataset_may_refer_to_the_seed(project):
    write(project / "conf/dataset/mine.yaml", "defaults: [demo, _self_]\nseed: ${seed}")
    assert salad.load_dataset("mine").checksum == salad.load_dataset("demo").checksum


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: [", "cannot read .*broken.yaml"),
        ("defaults: [gsed]", "detector/gsed"),
        ("defaults: [broken]", "lead back"),
        ("defaults: 3", "must be a list"),
        ("_target_: a.B\nsize: ???", "size"),
        ("_target_: a.B\nsize: ${hydra:nothing}", "nothing"),
        ("# only a comment", "_target_"),
    ],
)
def test_a_broken_file_is_named_and_concerns_no_other_detector(project, text, message):
    write(project / "conf/detector/broken.yaml", text)
    with pytest.raises(salad.SaladError, match=message):
        salad.load_detector("broken")
    salad.load_detector("random").save("state.ckpt")
    assert salad.load("state.ckpt").update(1.0).ready


def test_a_users_own_hydra_application_is_left_alone(project):
    write(project / "theirs/app.yaml", "size: 3")
    with hydra.initialize_config_dir(str(project / "theirs"), version_base="1.2"):
        assert recipe.compose("here")["detector"]["alpha"] == 0.2
        assert hydra.compose("app") == {"size": 3} and str(hydra.version.getbase()) == "1.2"


def record(*args, **options):
    return SimpleNamespace(args=args, **options)


def comparable(value):
    if isinstance(value, functools.partial):
        return "partial", comparable([list(value.args), value.keywords])
    if isinstance(value, SimpleNamespace):
        return "built", comparable(vars(value))
    if isinstance(value, dict):
        return {key: comparable(item) for key, item in value.items()}
    return [comparable(x) for x in value] if isinstance(value, list | tuple) else repr(value)


def built_from(inner):
    directives = {"_partial_": st.booleans(), "_recursive_": st.booleans()}
    return st.fixed_dictionaries(
        {"_target_": st.just(f"{__name__}.record")},
        optional={"a": inner, "b": inner, "_args_": st.lists(inner, max_size=2), **directives},
    )


NODES = st.recursive(
    st.sampled_from([None, True, 1, 1.0, "text"]),
    lambda x: st.lists(x, max_size=2) | st.fixed_dictionaries({"k": x}) | built_from(x),
    max_leaves=6,
)


@given(built_from(NODES))
def test_instantiate_builds_what_hydra_builds(config):
    assert comparable(instantiate(config)) == comparable(
        hydra.utils.instantiate(config, _convert_="all")
    )


def test_two_builds_share_no_part():
    config = {"_target_": "types.SimpleNamespace", "parts": [{"_target_": "builtins.dict"}]}
    first, second = instantiate(config), instantiate(config)
    assert first.parts == [{}] and first.parts[0] is not second.parts[0]
    assert instantiate({"_target_": "fractions.Fraction.from_float", "_args_": [0.5]}) == 0.5


def test_a_stored_recipe_cannot_make_hydra_evaluate_anything():
    with pytest.raises(salad.SaladError, match="interpolation"):
        instantiate({"_target_": "builtins.dict", "_args_": [], "a": "${oc.env:HOME}"})


NAMES = st.text("01._-e+/~ ()[]{}*=:é温'\\a", min_size=1, max_size=8) | st.sampled_from(
    ["1.10", "007", "2024_01_05", "1e3", "true", "nan", "inf", 'cpu{job="a"}', "max(cpu)"]
)


@given(NAMES.filter(lambda x: x == x.strip() and x[0] not in "'[" and "\\" not in x))
def test_a_name_arrives_as_typed(name):
    assert grammar.parse_value("dataset.key", name) == name


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("dataset.key", "null", None),
        ("dataset.key", "'a,b'", "a,b"),
        ("dataset.key", "café, thé", "café, thé"),
        ("dataset.path", r"C:\data\my.csv", r"C:\data\my.csv"),
        ("dataset.value_column", "2", 2),
        ("dataset.time_column", "[1.10,día, 3]", ["1.10", "día", 3]),
        ("dataset.missing", "[-9999,n/a,#N/A]", [-9999, "n/a", "#N/A"]),
        ("detector.alpha", "0.10", 0.1),
        ("detector.weights", "[0.50,1e3]", [0.5, 1000.0]),
        (
            "experiment.datasets",
            "[{name:csv,key:1.10,b:1_0}]",
            [{"name": "csv", "key": "1.10", "b": 10}],
        ),
    ],
)
def test_values_keep_their_kinds(key, text, value):
    assert repr(grammar.parse_value(key, text)) == repr(value)
