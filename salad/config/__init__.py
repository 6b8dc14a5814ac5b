"""Configs with Hydra's meaning, whether or not a command is running. Hydra loads on first use."""

from salad.config.building import instantiate, locate, targets
from salad.config.files import Config, read_yaml, summary
from salad.config.options import read_config, read_option
from salad.config.values import override, resolve

__all__ = [
    "Config",
    "instantiate",
    "locate",
    "override",
    "read_config",
    "read_option",
    "read_yaml",
    "resolve",
    "summary",
    "targets",
]
