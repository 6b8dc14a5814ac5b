"""Checkpoints: some state, with the config that produced it."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from salad.core import container
from salad.core.channels import require_same_channels
from salad.core.container import StrPath
from salad.core.errors import SaladError
from salad.core.state import decode, encode

#: Version 2 added the parts, and names classes without their modules.
VERSION = 2
#: A default that a release has changed does not make another config: the old and the new value.
_CHANGED_DEFAULTS = {("salad.detectors.plus.detector.SaladPlus", "quiet"): (64, None)}
#: The keys of ``alerts`` that shape no stored state, and so may change between two restarts.
ALERT_RULES = ("mute", "direction", "min_change")


def save(
    path: StrPath, config: dict[str, Any], state: Any, parts: Iterable[Any] | None = None
) -> None:
    """Write ``state``, which is anything that :func:`salad.core.state.encode` takes.

    The ``parts`` of a large state follow it, and only one of them is copied at a time.
    """
    trees = chain([{"config": config, "state": encode(state)}], map(encode, parts or ()))
    container.write(path, "checkpoint", VERSION, trees)


def read_parts(path: StrPath) -> Iterator[Any]:
    """Yield the parts, still encoded."""
    return islice(container.read_each(path, "checkpoint", VERSION), 1, None)


def read(path: StrPath) -> tuple[dict[str, Any], Any]:
    """Return the stored config and the state, still encoded."""
    tree = container.read(path, "checkpoint", VERSION)
    return tree["config"], tree["state"]


def restore(path: StrPath, config: dict[str, Any], target: Any) -> Any:
    """Fill ``target`` from a checkpoint of the same config, and return it."""
    stored, state = read(path)
    require_same_channels(path, stored.get("channels", ()), config.get("channels", ()))
    require_same_config(path, stored, config)
    return decode(state, target)


def require_same_config(path: StrPath, stored: Any, current: Any, key: str = "") -> None:
    """Refuse a checkpoint of another config. Keys that a later release added do not count."""
    if key == "alerts":
        stored, current = _less_rules(stored), _less_rules(current)
    if isinstance(stored, dict) and isinstance(current, dict):
        for name, value in stored.items():
            if _CHANGED_DEFAULTS.get((stored.get("_target_", ""), name)) == (
                value,
                current.get(name),
            ):
                continue
            require_same_config(path, value, current.get(name), f"{key}.{name}".lstrip("."))
    elif stored != current:
        raise SaladError(
            f"the checkpoint {path} comes from another config: {key} was {stored!r} and is now "
            f"{current!r}; go back to that config, or name a new checkpoint file"
        )


def _less_rules(alerts: dict[str, Any] | None) -> dict[str, Any] | None:
    return {key: value for key, value in (alerts or {}).items() if key not in ALERT_RULES} or None
