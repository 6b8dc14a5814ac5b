"""Turn command-line overrides into configs with Hydra, and its errors into single clear lines."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad import paths
from salad.config import Config, read_option, read_yaml
from salad.core.errors import SaladError, choice

GROUPS = ("dataset", "detector", "backend", "filter", "alerts", "tracking", "launcher")
_HYDRA_KEYS = ("hydra.run.dir", "hydra.sweep.dir")
_FILE_DETECTOR = "detector=salad_plus"  # the default for users' own files


@dataclass
class Composed:
    """One point of a sweep, or the only one."""

    config: Config  #: with its interpolations unresolved: some wait for the data
    choices: dict[str, str]  #: the file picked in each group
    given: list[str]  #: the keys that the command line set
    overrides: list[str]
    default_folder: Path

    def gave(self, group: str) -> bool:
        return any(key.partition(".")[0] == group for key in self.given)


def compose_all(arguments: list[str], sweep: bool) -> list[Composed]:
    """Every combination of the arguments. All are checked before any runs."""
    conf = paths.ROOT / "conf"
    Plugins.instance()  # registers Hydra's own configs
    try:
        with hydra.initialize_config_dir(str(conf), version_base="1.3"):
            loader = GlobalHydra.instance().config_loader()
            parser = OverridesParser.create(loader)
            parsed = [_parse(parser, argument, sweep) for argument in arguments]
            (points,) = BasicSweeper.split_arguments(parsed, None)
            return [_compose(parser, list(point), sweep) for point in points]
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        raise SaladError(f"bad config: {' '.join(str(error).split()[:60])}") from None


def _parse(parser: OverridesParser, argument: str, sweep: bool) -> Override:
    key, equals, value = argument.partition("=")
    if not equals:
        raise SaladError(f"{argument!r} is not of the form key=value; see --help")
    try:
        (parsed,) = parser.parse_overrides([argument])
    except HydraException:
        if value[:1] in "[{":
            raise SaladError(
                f"cannot read {argument!r}: is a bracket or a quote missing?"
            ) from None
        # File and column names hold brackets, accents and more that Hydra's grammar wants quoted.
        (parsed,) = parser.parse_overrides([f"{key}={_quoted(value)}"])
    if parsed.is_sweep_override() and not sweep:
        raise SaladError(
            f"{argument} lists several values: add -m to sweep over them, or, if it is one text, "
            f"quote it: \"{key}='{value}'\""
        )
    return parsed


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _compose(parser: OverridesParser, overrides: list[str], sweep: bool) -> Composed:
    parsed = parser.parse_overrides(overrides)
    values = {each.key_or_group: each.value() for each in parsed}
    if values.get("dataset") == "csv" and "detector" not in values:
        overrides = [_FILE_DETECTOR, *overrides]
    for group in values.keys() & set(GROUPS):
        read_option(group, str(values[group]))
    study = values.get("experiment")
    lines = [line for line in overrides if not line.lstrip("+").startswith("experiment=")]
    base = [line for line in lines if line.partition("=")[0] in GROUPS]
    if (own := paths.user_folder() / "conf").is_dir():
        base.append(f"hydra.searchpath=[{_quoted(f'file://{own}')}]")
    if study is not None:
        base.append(f"+study={_register_study(str(study))}")
    known = _plain(hydra.compose("config", base))
    for each in parsed:
        _require_known(each.key_or_group, known, may_add=each.is_add() or each.is_force_add())
    config = hydra.compose("config", [*base, *(x for x in lines if x not in base)], True)
    choices = {group: str(config.hydra.runtime.choices[group]) for group in GROUPS}
    if study is not None:
        choices["experiment"] = Path(str(study)).stem
    folder = Path(config.hydra.sweep.dir if sweep else config.hydra.run.dir)
    return Composed(_plain(config), choices, list(values), overrides, folder)


def _plain(config: DictConfig) -> Config:
    plain = cast(Config, OmegaConf.to_container(config))
    plain.pop("hydra", None)
    return {group: {} for group in GROUPS} | plain


def _register_study(name: str) -> str:
    """Offer a study's file to Hydra, as the node ``experiment``."""
    is_path = name.endswith((".yaml", ".yml"))
    node = read_yaml(Path(name) if is_path else paths.yaml_file("experiments", name))
    ConfigStore.instance().store("chosen", node, group="study", package="experiment")
    return "chosen"


def _require_known(key: str, config: Config, may_add: bool) -> None:
    if key in ("experiment", *_HYDRA_KEYS):
        return
    if key.startswith("hydra"):
        raise SaladError(
            f"{key} does not apply; of Hydra's own keys only {' and '.join(_HYDRA_KEYS)} do, and "
            "launcher=local, ray or slurm says where a sweep runs"
        )
    node: Any = config
    walked: list[str] = []
    for part in key.split("."):
        if isinstance(node, list) or (may_add and walked):
            return
        names = [name for name in node if name != "_target_"] if isinstance(node, dict) else []
        if not walked and "experiment" not in names:
            names.append("experiment")
        if part != "_target_":
            choice(f"option of {'.'.join(walked)}" if walked else "option", part, names)
        if part not in node:
            raise SaladError(f"{key} applies only with experiment=NAME")
        node = node[part]
        walked.append(part)
