"""Hydra's flags that show something and run nothing: --cfg, --info and --shell-completion."""

import logging
from contextlib import suppress
from typing import Any, cast

import yaml
from hydra._internal.hydra import Hydra
from omegaconf import OmegaConf

from salad.config import Config, resolve
from salad.config.command_line import Composed, for_hydra
from salad.config.composer import hydra_loader
from salad.config.values import require_key
from salad.core.errors import SaladError, choice

_FROM_THE_DATA = dict.fromkeys(("period", "b", "tolerance"), "(from the data)")


def print_configs(plans: list[Composed], part: str, package: str | None, resolved: bool) -> None:
    """One YAML document for each run. ``part`` is job, hydra or all."""
    shown: list[Any] = [_config(plan, part, resolved) for plan in plans]
    if package not in (None, "_global_"):
        for config in shown:
            require_key(config, package)
        found = [OmegaConf.select(OmegaConf.create(c), package, default=None) for c in shown]
        shown = [OmegaConf.to_container(x) if OmegaConf.is_config(x) else x for x in found]
        print(f"# @package {package}")
    text = yaml.safe_dump_all(shown, sort_keys=False, allow_unicode=True)
    print(text.removesuffix("...\n"), end="")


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
            Hydra("salad", loader).show_info(topic, name, lines)  # it prints through logging
    finally:
        root.handlers[:] = handlers
        root.setLevel(level)


def complete(arguments: list[str], name: str) -> None:
    action, _, shell = " ".join(arguments).partition("=")
    if action not in ("install", "uninstall", "query"):
        raise SaladError('to turn on tab completion, run: eval "$(salad -sc install=bash)"')
    choice("shell", shell, ["bash", "fish", "zsh"])
    with suppress(SaladError, KeyError), hydra_loader() as loader:  # a half-typed line is no error
        Hydra("salad", loader).shell_completion(name, arguments)
