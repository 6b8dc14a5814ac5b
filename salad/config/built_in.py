"""Our own files keep meaning our own files, where a user's file has taken a name from them."""

from typing import Any

from salad import paths
from salad.config.files import Config

#: The keys under which a study lists options, and their groups.
_LISTS = {
    "datasets": "dataset",
    "held_out": "dataset",
    "detectors": "detector",
    "detector": "detector",
}
_BESIDE = ("backend", "filter", "alerts")  # an entry may choose these too


def pinned(config: Config, group: str) -> Config:
    """A built-in file of a group, in which each name that a user's file has taken is its alias."""
    if "defaults" in config:
        config["defaults"] = [_default(entry, group) for entry in config["defaults"]]
    return _study(config) if group == "experiment" else config


def _default(entry: Any, group: str) -> Any:
    if isinstance(entry, str) and entry.startswith("/"):  # as in /neural/adapter@_here_
        path, at, package = entry.partition("@")
        other, _, name = path.rpartition("/")
        return f"{other}/{paths.built_in(other.strip('/'), name)}{at}{package}"
    if isinstance(entry, str):
        return paths.built_in(group, entry)
    return {
        key: paths.built_in(key.split()[-1].strip("/"), name) if isinstance(name, str) else name
        for key, name in entry.items()
    }


def _study(keys: Config) -> Config:
    found = dict(keys)
    for key, value in keys.items():
        if key in _LISTS and isinstance(value, list):
            found[key] = [_entry(entry, _LISTS[key]) for entry in value]
        elif key == "detector":
            found[key] = _entry(value, key)
        elif key in _BESIDE and isinstance(value, str):
            found[key] = paths.built_in(key, value)
        elif isinstance(value, dict):  # a second grid
            found[key] = _study(value)
    return found


def _entry(entry: Any, group: str) -> Any:
    """A detector keeps its name as its label, by which the study knows it."""
    keys = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(keys, dict) or "name" not in keys:
        return entry
    name, found = keys["name"], _study(keys)
    found["name"] = paths.built_in(group, name)
    if found == keys:
        return entry
    if group == "detector":
        changes = (f"{key}={value}" for key, value in keys.items() if key != "name")
        found.setdefault("label", " ".join([name, *changes]))
    return found
