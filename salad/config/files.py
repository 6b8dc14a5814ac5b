"""One YAML file, as it is written."""

import copy
import io
from functools import cache
from pathlib import Path
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad.core.errors import SaladError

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


def summary(file: Path) -> str:
    """The first comment line of a YAML file, which ``salad list`` shows."""
    lines = (line.lstrip("# ") for line in file.read_text("utf-8").splitlines() if line[:1] == "#")
    return next((line for line in lines if not line.startswith("@package")), "")
