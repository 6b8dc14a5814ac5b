"""Composed configs as plain dicts: change them and resolve them."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from salad.config.files import Config
from salad.core.errors import SaladError, choice


def override(config: Config, changes: Mapping[str, Any], owner: str) -> Config:
    """A copy with changes, as on the command line.

    A key may be dotted, and must exist unless it starts with ``+``; ``~key`` deletes one. A dict is
    merged into the one that is there, unless it names another ``_target_``.

    >>> override({"a": {"b": 1, "c": 2}, "d": 3}, {"a": {"b": 5}, "+e": 6, "~d": None}, "x")
    {'a': {'b': 5, 'c': 2}, 'e': 6}
    """
    if not changes:
        return dict(config)
    try:
        node = OmegaConf.create(config)
        for written, value in changes.items():
            key = written.lstrip("+~")
            if not written.startswith("+"):
                require_key(cast(Config, OmegaConf.to_container(node)), key, owner)
            if written.startswith("~"):
                parent, _, last = key.rpartition(".")
                del OmegaConf.select(node, parent)[int(last) if last.isdecimal() else last]
                continue
            value = _plain(value)
            target = value.get("_target_") if isinstance(value, dict) else None
            present = target and OmegaConf.select(
                node, f"{key}._target_", throw_on_resolution_failure=False
            )
            OmegaConf.update(node, key, value, merge=target == present)
    except (OmegaConfBaseException, IndexError) as error:
        raise bad_config(error) from None
    return cast(Config, OmegaConf.to_container(node))


def _plain(value: Any) -> Any:
    if OmegaConf.is_config(value):
        return OmegaConf.to_container(value, resolve=True)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Path | date):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def require_key(config: Config, key: str, owner: str = "") -> None:
    """Refuse a dotted key that the config lacks, and name the nearest."""
    node: Any = config
    for part in key.split("."):
        if isinstance(node, list) or (isinstance(node, str) and node.startswith("${")):
            return
        if not isinstance(node, dict):
            raise SaladError(f"the option {owner} has no part {part!r}")
        if part not in node:
            names = [str(name) for name in node if name != "_target_"]
            choice(f"option of {owner}" if owner else "option", part, names)
        node, owner = node.get(part), f"{owner}.{part}".lstrip(".")


def resolve(config: Config, **context: Any) -> Config:
    """Fill in interpolations such as ``${dataset.period}`` from ``context``."""
    root, size = {"_": config}, 0
    while size < len(root):  # OmegaConf is slow, so it gets only what may be referred to
        size, named = len(root), " ".join(re.findall(r"\$\{[^}]*", repr(root)))
        root |= {key: value for key, value in context.items() if key in named}
    try:
        node = OmegaConf.create(root)["_"]
        return cast(Config, OmegaConf.to_container(node, resolve=True, throw_on_missing=True))
    except OmegaConfBaseException as error:
        raise bad_config(error) from None


def bad_config(error: Exception) -> SaladError:
    if isinstance(error, OmegaConfBaseException):
        key = re.sub(r"^_\.?", "", str(error.full_key or ""))
        reason = str(error).splitlines()[0].replace(f": _.{key}", "")
        return SaladError(f"bad config: {reason}" + (f" (at {key})" if key else ""))
    return SaladError(f"bad config: {' '.join(str(error).split()[:60])}")
