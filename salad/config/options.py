"""The config that options such as ``detector=gesd`` give. Hydra is imported on first use."""

import copy
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from salad import paths
from salad.config.files import Config
from salad.config.values import override, resolve


def read_config(**choices: str) -> Config:
    """conf/config.yaml with these options of its groups, as Hydra composes it.

    Interpolations of other keys are left for :func:`resolve`. The result is remembered until a
    config file changes.
    """
    from salad.config import composer

    state = Path.cwd(), composer.output_dir(), _state_of_files()
    return copy.deepcopy(_composed(tuple(choices.items()), state))


@lru_cache(maxsize=512)
def _composed(choices: tuple[tuple[str, str], ...], _state: object) -> Config:
    from salad.config import composer
    from salad.config.grammar import quoted

    return composer.compose_job([f"{group}={quoted(str(name))}" for group, name in choices])


def _state_of_files() -> object:
    found = ((str(file), file.stat()) for _, file in paths.config_files())
    return tuple((file, stat.st_mtime_ns, stat.st_size) for file, stat in found)


def read_option(group: str, name: str, overrides: Mapping[str, Any] | None = None) -> Config:
    """What ``<group>=<name>`` gives that group, with overrides of its keys."""
    config = read_config(**{group: name})
    own = override(config.get(group, {}), overrides or {}, f"{group} {name}")
    if group == "dataset" and re.search(r"\$\{(?!dataset\.)", repr(own)):
        return resolve(own, **config | {group: own})  # its loader is told of nothing else
    return own
