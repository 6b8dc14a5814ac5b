"""From a command line's overrides to the config of each run."""

import itertools
import re
import shlex
from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from pathlib import Path
from typing import cast

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad import paths
from salad.config import Config, grammar, hydra_private, read_option, read_yaml
from salad.config.composer import PRIMARY, hydra_loader, job_config
from salad.config.grammar import GROUPS
from salad.config.placement import Placement, packed, set_job
from salad.config.values import bad_config, require_key
from salad.core.container import write_atomically
from salad.core.errors import SaladError, choice
from salad.paths import make_folder

_FILE_DETECTOR = "detector=salad_plus"  # the default for users' own files
_SEARCH_SPACE = "experiment.space."
#: Keys that say where and how a run is started, and not what it computes.
_LOCAL = re.compile(r"[+~]*(output_dir|publish|tracking|launcher|objective|hydra.(run|sweep|mode))")
_OWN_LAUNCHERS = "launcher=local, ray or slurm says where a sweep runs"


@dataclass
class Composed:
    """One point of a sweep, or the only one."""

    config: Config  #: with its interpolations unresolved: some wait for the data
    choices: dict[str, str]  #: the file picked in each group
    given: list[str]  #: the keys that the command line set
    overrides: list[str]
    whole: DictConfig  #: as Hydra composed it, with the node ``hydra``
    sweep: bool

    def gave(self, group: str) -> bool:
        return any(key.partition(".")[0] == group for key in self.given)

    @property
    def has_sweeper(self) -> bool:
        """Whether a plug-in proposes the runs."""
        return self.sweep and not self.whole.hydra.sweeper._target_.endswith(".BasicSweeper")

    def hydra(self, key: str) -> object:
        """The value of one of Hydra's own keys, such as ``run.dir``."""
        try:
            return OmegaConf.select(self.whole.hydra, key, throw_on_missing=True)
        except OmegaConfBaseException as error:
            raise bad_config(error) from None

    def command(self) -> str:
        """The shell line that repeats this run, wherever its results then go."""
        name = self.whole.hydra.job.config_name
        words = ["salad"] if name == PRIMARY else ["salad", f"--config-name={name}"]
        words += [f"--config-path={folder}" for folder in paths.given.first]
        words += [f"--config-dir={folder}" for folder in paths.given.further]
        return shlex.join([*words, *(x for x in self.overrides if not _LOCAL.match(x))])

    def place(self, folder: Path, number: int = 0) -> None:
        """Say where the run goes, for ``${hydra:runtime.output_dir}`` and ``HydraConfig``."""
        set_job(self.whole, folder.resolve(), number)
        HydraConfig.instance().set_config(self.whole)
        self.config |= job_config(self.whole)

    def placement(self, folder: Path, number: int = 0) -> Placement:
        """What :meth:`place` says to this process, for a job that runs in another."""
        return Placement(self._packed, folder.resolve(), number)

    @cached_property
    def _packed(self) -> bytes:
        return packed(self.whole)

    def record(self, folder: Path) -> None:
        """Write Hydra's three files into ``folder``/.hydra."""
        if (name := self.hydra("output_subdir")) is None:
            return
        parts = {
            "config": OmegaConf.masked_copy(
                self.whole, [str(k) for k in self.whole if k != "hydra"]
            ),
            "hydra": OmegaConf.masked_copy(self.whole, "hydra"),
            "overrides": self.whole.hydra.overrides.task,
        }
        for part, node in parts.items():
            file = make_folder(folder / str(name)) / f"{part}.yaml"
            write_atomically(file, OmegaConf.to_yaml(node).encode())


def primary_config(name: str | None) -> str:
    """The name after --config-name, which must not silently mean our file instead of the user's."""
    if name is None:
        return PRIMARY
    name = name.removesuffix(".yaml")
    files = [file for f in paths.search_path("conf") if (file := f / f"{name}.yaml").is_file()]
    if len(files) > 1 and files[0].parent == paths.ROOT / "conf" and not paths.winner(files[0]):
        raise SaladError(
            f"{files[1]} has the name of a built-in file; give yours another name, or put it "
            f"first with --config-path {files[1].parent}"
        )
    return name


def compose_all(arguments: list[str], sweep: bool, name: str = PRIMARY) -> list[Composed]:
    """Every combination of the arguments. All are checked before any runs."""
    return expand(*compose_first(arguments, sweep, name))


def compose_first(arguments: list[str], sweep: bool, name: str) -> tuple[Composed, list[Override]]:
    """The first combination, and the arguments with those of ``hydra.sweeper.params``."""
    parsed = _parse(arguments, sweep)
    first = compose_one([line for each in parsed for line in _points(each)[:1]], sweep, name)
    if not sweep and first.hydra("mode") == RunMode.MULTIRUN:
        return compose_first(arguments, True, name)
    for each in parsed if not sweep else ():
        grammar.single(each, "add -m to sweep over them")
    if sweep and (params := first.whole.hydra.sweeper.get("params")):
        listed = cast(Config, OmegaConf.to_container(params))
        parsed = _parse([*(f"{key}={text}" for key, text in listed.items()), *arguments], sweep)
    return first, parsed


def expand(first: Composed, parsed: list[Override]) -> list[Composed]:
    """The grid of a sweep."""
    for each in parsed:
        if each.is_interval_sweep():
            raise SaladError(f"{each.input_line} has no values to list; see experiment=tune")
    return [compose_beside(first, list(x)) for x in itertools.product(*map(_points, parsed))]


def compose_beside(first: Composed, lines: list[str]) -> Composed:
    """Another point of the same sweep."""
    if lines == first.overrides:
        return first
    plan = compose_one(lines, first.sweep, first.whole.hydra.job.config_name)
    OmegaConf.copy_cache(first.whole, plan.whole)  # one ${now:...} for all
    plan.config |= job_config(plan.whole)
    return plan


def _parse(arguments: list[str], sweep: bool) -> list[Override]:
    """Of two arguments for one key, the last counts."""
    with hydra_loader() as loader:
        parsed = [grammar.parse(_as_meant(argument), sweep, loader) for argument in arguments]
        for each in parsed:
            if each.is_discrete_sweep() and not _points(each):
                raise SaladError(f"{each.input_line} matches no value, so there is nothing to run")
            if each.is_sweep_override() and each.is_hydra_override():
                raise SaladError(f"{each.input_line}: Hydra's own keys cannot be swept")
    return list({each.get_key_element(): each for each in parsed}.values())


def _as_meant(argument: str) -> str:
    """A search space is written as a sweep is, but it is one value of a study."""
    key, equals, text = argument.lstrip("+").partition("=")
    if key.startswith(_SEARCH_SPACE) and equals:
        several = grammar.parse(f"{key}={text}", sweep=True).is_sweep_override()
        return f"++{key}={grammar.quoted(text) if several else text}"
    return argument


def _points(parsed: Override) -> list[str]:
    if not parsed.is_sweep_override():
        return [str(parsed.input_line)]
    texts = parsed.sweep_string_iterator() if parsed.is_discrete_sweep() else []
    key = parsed.get_key_element()
    return [str(grammar.parse(f"{key}={text}").input_line) for text in texts]


def compose_one(lines: list[str], sweep: bool = False, name: str = PRIMARY) -> Composed:
    parsed = [grammar.parse(line) for line in lines]
    values = {each.key_or_group: each.value() for each in parsed}
    if any(key.replace("/", ".").startswith("hydra.launcher") for key in values):
        raise SaladError(f"hydra/launcher does not apply; {_OWN_LAUNCHERS}")
    whole = _load(*for_hydra(lines, name), name)
    if _search_further(whole):  # a file there may have the name of a built-in one
        whole = _load(*for_hydra(lines, name), name)
    whole.hydra.mode = RunMode.MULTIRUN if sweep else whole.hydra.mode or RunMode.RUN
    whole.hydra.job.num, whole.hydra.job.id = 0, "0"
    whole.hydra.runtime.output_dir = str(Path.cwd())
    for mode in ("run", "sweep"):  # fixes their ${now:...}, for every job and worker
        OmegaConf.select(whole.hydra, f"{mode}.dir", throw_on_resolution_failure=False)
    _refuse_idle_keys(whole, parsed)
    config = read_yaml(paths.ROOT / "conf" / f"{PRIMARY}.yaml") | {group: {} for group in GROUPS}
    config |= job_config(whole)
    del config["defaults"]
    for group in ("dataset", "detector"):
        if not isinstance(config[group], dict) or not config[group]:
            raise SaladError(f"the config has no {group}; `salad list {group}s` names them")
    config["launcher"] = config["launcher"] or read_option("launcher", "local")
    given = [key for key in values if not key.startswith("hydra") or key.endswith(".dir")]
    return Composed(config, _choices(whole, config), given, lines, whole, sweep)


def for_hydra(lines: list[str], name: str) -> tuple[list[str], Path | None]:
    """The overrides as Hydra gets them, and a study's file if they name one by its path."""
    keys, study, result = [line.lstrip("+~").partition("=")[0] for line in lines], None, []
    ours = name == PRIMARY and not any((f / f"{name}.yaml").is_file() for f in paths.given.first)
    for key, line in zip(keys, lines, strict=True):
        value = grammar.parse(line).value() if key == "experiment" else None
        if isinstance(value, str) and not line.startswith("~"):
            if value.endswith((".yaml", ".yml")):
                read_yaml(study := Path(value).expanduser())
                by_us = paths.group_of(study.resolve()) is not None
                value = paths.built_in("experiment", study.stem) if by_us else study.stem
            add = "+" if line.startswith("+") and not ours else ""
            line = f"{add}experiment={grammar.quoted(value)}"
        result.append(line)
    if ours and "dataset=csv" in lines and not {"detector", "experiment"} & set(keys):
        result.insert(0, _FILE_DETECTOR)
    if ours and "dataset.path" in keys and "dataset" not in keys and _built_in_study(result):
        result.insert(0, "dataset=csv")
    return result, study


def _built_in_study(lines: list[str]) -> bool:
    names = [file.stem for file in paths.ROOT.glob("experiments/*.yaml")]
    names = [paths.built_in("experiment", x) for x in names] + [paths.ALIAS + x for x in names]
    return any(f"experiment='{name}'" in lines for name in names)


def _load(lines: list[str], study: Path | None, name: str) -> DictConfig:
    try:
        with hydra_loader(study) as loader:
            return loader.load_configuration(name, lines, RunMode.RUN)
    except SaladError:
        _name_unknown_key(lines, study, name)
        raise


def _name_unknown_key(lines: list[str], study: Path | None, name: str) -> None:
    """Hydra would only advise adding a mistyped key with ``+``."""
    with hydra_loader(study) as loader:
        chosen, others = hydra_private.by_kind(loader, name, lines)
        known = loader.load_configuration(name, [str(x.input_line) for x in chosen], RunMode.RUN)
    config = cast(Config, OmegaConf.to_container(known))
    changed = (x for x in others if not x.get_key_element().startswith("+"))
    for key in (x.key_or_group for x in changed):
        if key.startswith("experiment.") and "experiment" not in config:
            raise SaladError(f"{key} applies only with experiment=NAME")
        require_key({"experiment": None} | config, key)


def _refuse_idle_keys(whole: DictConfig, parsed: list[Override]) -> None:
    """Nothing is ignored in silence: neither Hydra's keys for its own launcher, nor a new key."""
    node = whole.hydra
    if not node.launcher._target_.endswith(".BasicLauncher"):
        raise SaladError(f"hydra/launcher does not apply; {_OWN_LAUNCHERS}")
    for key in ("job.chdir", "job.env_set", "callbacks", "verbose"):
        if OmegaConf.select(node, key):
            raise SaladError(f"hydra.{key} does not apply, as Hydra does not start SALAD's jobs")
    known = [*GROUPS, "experiment", *read_yaml(paths.ROOT / "conf" / f"{PRIMARY}.yaml")]
    known.remove("defaults")
    text = repr(OmegaConf.to_container(whole))
    for key in (x.key_or_group for x in parsed if x.get_key_element().startswith("+")):
        top = key.replace("/", ".").partition(".")[0]
        if key not in node.runtime.choices and top != "hydra" and f"${{{top}" not in text:
            choice("option", top, known)


def _search_further(whole: DictConfig) -> bool:
    """A study's entries are looked for along ``hydra.searchpath`` too. True if it adds a folder."""
    before = paths.given.further
    for source in whole.hydra.runtime.config_sources:
        if source.provider.startswith("hydra.searchpath") and source.schema in ("file", "pkg"):
            try:
                place = resources.files(source.path) if source.schema == "pkg" else source.path
            except ImportError:
                continue  # Hydra has warned of it
            if (folder := Path(str(place)).resolve()) not in paths.given.further:
                paths.given.further = [*paths.given.further, folder]
    return paths.given.further != before


def _choices(whole: DictConfig, config: Config) -> dict[str, str]:
    """A config without a defaults list, such as one from .hydra/, is named after its parts."""
    chosen = dict(whole.hydra.runtime.choices)
    for record in (folder / "hydra.yaml" for folder in paths.given.first):
        if not chosen.get("detector") and record.is_file():
            chosen = read_yaml(record).get("hydra", {}).get("runtime", {}).get("choices", {})
    names = {}
    for group in GROUPS:
        target = str((config[group] or {}).get("_target_", "none"))
        names[group] = str(chosen.get(group) or target.rpartition(".")[2])
    if "experiment" in config:  # an experiment file may also just override a run's keys
        names["experiment"] = Path(chosen.get("experiment") or whole.hydra.job.config_name).name
    return names
