"""Hydra's flags that show something and run nothing: --cfg, --info and --shell-completion."""

import io
import logging
from contextlib import redirect_stderr, suppress
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad.config import Config, hydra_private, resolve
from salad.config.command_line import Composed, for_hydra
from salad.config.composer import hydra_loader
from salad.config.values import bad_config, require_key
from salad.core.errors import SaladError, choice

_FROM_THE_DATA = dict.fromkeys(("period", "b", "tolerance"), "(from the data)")


def print_configs(plans: list[Composed], part: str, package: str | None, resolved: bool) -> None:
    """One YAML document for each run. ``part`` is job, hydra or all."""
    try:
        shown: list[Any] = [_config(plan, part, resolved) for plan in plans]
        if package not in (None, "_global_"):
            shown = [_package(config, package) for config in shown]
    except OmegaConfBaseException as error:
        raise bad_config(error) from None
    if package not in (None, "_global_"):
        print(f"# @package {package}")
    text = yaml.safe_dump_all(shown, sort_keys=False, allow_unicode=True)
    print(text.removesuffix("...\n"), end="")


def _package(config: Config, key: str) -> Any:
    require_key(config, key)
    found = OmegaConf.select(OmegaConf.create(config), key, default=None)
    return OmegaConf.to_container(found) if OmegaConf.is_config(found) else found


def _config(plan: Composed, part: str, resolved: bool) -> Config:
    config = {} if part == "hydra" else dict(plan.config)
    if resolved and config:
        known = {key: value for key, value in config["dataset"].items() if value is not None}
        context = config | {"dataset": config["dataset"] | _FROM_THE_DATA | known}
        config = resolve(config, **context)
    if part != "job":
        node = OmegaConf.to_container(plan.whole.hydra, resolve=resolved, enum_to_str=True)
        own = {key: v for key, v in cast(Config, node).items() if not key.endswith("help")}
        config = {"hydra": own} | config
    return config


def print_info(plan: Composed, topic: str) -> None:
    name, root = plan.whole.hydra.job.config_name, logging.getLogger()
    lines, study = for_hydra(plan.overrides, name)
    handlers, level = root.handlers[:], root.level
    try:
        with hydra_loader(study) as loader:
            hydra_private.show_info(loader, topic, name, lines)
    finally:
        root.handlers[:] = handlers
        root.setLevel(level)


def complete(arguments: list[str], name: str) -> None:
    action, _, shell = " ".join(arguments).partition("=")
    if action not in ("install", "uninstall", "query"):
        raise SaladError('to turn on tab completion, run: eval "$(salad -sc install=bash)"')
    choice("shell", shell, ["bash", "fish", "zsh"])
    # A half-typed line gets neither an error nor a note.
    with suppress(SaladError, KeyError), redirect_stderr(io.StringIO()), hydra_loader() as loader:
        hydra_private.shell_completion(loader, name, arguments)
