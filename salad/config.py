"""Read the files in conf/ and build what they describe, with no Hydra application running."""

import copy
import inspect
import io
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad import paths
from salad.core.errors import SaladError, choice

Config = dict[str, Any]


def read_yaml(file: Path) -> Config:
    """The keys and values of one file."""
    try:
        content = copy.deepcopy(_parse(file.read_text("utf-8-sig")))
    except (OSError, UnicodeError, yaml.YAMLError, OmegaConfBaseException) as error:
        raise SaladError(f"cannot read {file}: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise SaladError(f"{file} must hold keys and values")
    return cast(Config, content)


@cache
def _parse(text: str) -> Any:
    return OmegaConf.to_container(OmegaConf.load(io.StringIO(text)))


def read_option(group: str, name: str, overrides: Mapping[str, Any] | None = None) -> Config:
    """``conf/<group>/<name>.yaml`` with overrides. Interpolations are left for :func:`resolve`."""
    own = read_yaml(paths.yaml_file(f"conf/{group}", name))
    config: Config = {}
    for base in own.pop("defaults", []):
        if base != "_self_":
            config |= read_option(group, base)
    return override(config | own, overrides or {}, f"{group} {name}")


def override(config: Config, changes: Mapping[str, Any], owner: str) -> Config:
    """A copy with changed values. A key, dotted or not, must exist already."""
    config = dict(config)
    for path, value in changes.items():
        key, _, rest = path.partition(".")
        choice(f"option of {owner}", key, [name for name in config if name != "_target_"])
        if rest and not isinstance(config[key], dict):
            raise SaladError(f"the option {key} of {owner} has no part {rest!r}")
        if rest:
            value = override(config[key], {rest: value}, owner)
        elif isinstance(value, Path):
            value = str(value)
        config[key] = value.item() if hasattr(value, "item") else value
    return config


def resolve(config: Config, **context: Any) -> Config:
    """Fill in interpolations such as ``${dataset.period}`` from ``context``."""
    try:
        node = OmegaConf.create({**context, "_": config})["_"]
        return cast(Config, OmegaConf.to_container(node, resolve=True, throw_on_missing=True))
    except OmegaConfBaseException as error:
        raise SaladError(f"bad config: {str(error).splitlines()[0]}") from None


def targets(config: Any) -> Iterator[str]:
    """Every ``_target_`` in a config, however deep."""
    if isinstance(config, dict):
        if "_target_" in config:
            yield str(config["_target_"])
        config = list(config.values())
    for item in config if isinstance(config, list) else ():
        yield from targets(item)


def locate(target: str) -> Any:
    """Import ``package.module.name``, from the environment or the user's folder."""
    if (folder := str(paths.user_folder())) not in sys.path:
        sys.path.append(folder)
    module, _, name = target.rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise SaladError(f"cannot import {target}: {error}") from None


def instantiate(config: Config, *args: Any) -> Any:
    """Call ``_target_`` with the other keys, nested targets first, as Hydra does.

    Hydra's own function wraps every error and takes milliseconds, which a stream with thousands
    of keys would notice.
    """
    if "_target_" not in config:
        raise SaladError(f"a config with the keys {', '.join(config)} lacks its _target_")
    target = locate(config["_target_"])
    options = {
        key: instantiate(value) if isinstance(value, dict) and "_target_" in value else value
        for key, value in config.items()
        if key != "_target_"
    }
    try:
        inspect.signature(target).bind(*args, **options)
    except TypeError as error:
        raise SaladError(f"the config does not fit {config['_target_']}: {error}") from None
    return target(*args, **options)


def summary(file: Path) -> str:
    """The first comment line of a YAML file, which ``salad list`` shows."""
    lines = (line.lstrip("# ") for line in file.read_text("utf-8").splitlines() if line[:1] == "#")
    return next((line for line in lines if not line.startswith("@package")), "")
