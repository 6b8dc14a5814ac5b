"""A recipe is the plain, fully resolved description of a detector. This module builds from one.

::

    {"name": "gesd", "detector": {"_target_": ..., "period": 48}, "filter": None, "alerts": None}

A recipe for rows also has ``channels``, the list of their names.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from salad import paths
from salad.config import (
    Config,
    instantiate,
    locate,
    override,
    read_config,
    read_yaml,
    resolve,
    targets,
)
from salad.core.calls import call_text
from salad.core.channels import Channels
from salad.core.checkpoint import ALERT_RULES
from salad.core.detector import Detector, OfflineDetector
from salad.core.errors import SaladError, whole
from salad.core.joint import JointDetector, OfflineJointDetector
from salad.core.training import PREFIX

AUTO = "auto"
PARTS = ("detector", "filter", "alerts")
_BESIDE = ("backend", "filter", "alerts")
_SEED = {"seed": "${seed}"}
_ALONE = ("value",)  # the channels of a joint detector that is given single numbers
_RULES_ALONE = {"_target_": "salad.alerts.with_rules"}  # what alerts=none is, once a rule is set
_probed: set[str] = set()


def compose(
    name: str,
    overrides: Mapping[str, Any] | None = None,
    *,
    period: int | str = AUTO,
    b: int | str = AUTO,
) -> Config:
    """The recipe for ``detector=<name>``; ``period`` and ``b`` are the dataset's.

    Besides the detector's own keys, ``overrides`` may hold ``seed``, ``backend``, ``filter``,
    ``alerts``, and dotted keys of the last three.
    """
    changes = {}
    for written, value in (overrides or {}).items():
        key = written.lstrip("+~")
        own = key.partition(".")[0] not in (*_BESIDE, "seed")
        changes[written.removesuffix(key) + ("detector." if own else "") + key] = value
    return _compose(name, changes, {"period": period, "b": b})


def from_arguments(arguments: list[str], default: str = "salad_plus") -> Config:
    """The recipe for a command line's ``detector``, ``backend``, ``filter``, ``alerts``, ``seed``.

    >>> from_arguments(["detector=gesd", "detector.alpha=1e-2"])["detector"]["alpha"]
    0.01
    """
    from salad.config import grammar

    parsed = (grammar.single(grammar.parse(argument)) for argument in arguments)
    changes: Config = {each.get_key_element(): each.value() for each in parsed}
    name = default if isinstance(changes.get("detector", {}), dict) else changes.pop("detector")
    return _compose(name, changes, {"period": AUTO, "b": AUTO})


def _compose(name: str, changes: Config, dataset: Config) -> Config:
    """``changes`` has the keys of a command line."""
    wants_backend = any(key.lstrip("+~").partition(".")[0] == "backend" for key in changes)
    picks = [group for group in _BESIDE if not isinstance(changes.get(group), dict)]
    choices = {group: pick for group in picks if (pick := changes.pop(group, None))}
    config = read_config(detector=name, **choices)
    if not config.get("detector"):
        raise SaladError(f"detector={name} has no keys; its file needs at least a _target_")
    if wants_backend:
        require_backend(name, config["detector"])
    if config.get("filter") and "detector.period" in changes:
        dataset["period"] = changes["detector.period"]
        if "period" not in config["detector"]:
            del changes["detector.period"]
    unread = ("dataset", "tracking", "launcher")  # leaving them out saves half the time
    parts = {part: {} for part in _BESIDE} | {k: v for k, v in config.items() if k not in unread}
    return assemble(name, config | override(parts, changes, "") | {"dataset": dataset})


def on_channels(recipe: Config, channels: Iterable[str] | None) -> Config:
    """The recipe for rows of these channels; None leaves it as it is."""
    return recipe if channels is None else recipe | {"channels": list(Channels(channels))}


def wants_prefix(recipe: Config) -> bool:
    return bool(recipe["detector"].get("train_rows") == PREFIX)


def given_prefix(recipe: Config, rows: int) -> Config:
    """The recipe for a series whose official training prefix has these rows; 0 for none."""
    if not (rows and wants_prefix(recipe)):
        return recipe
    return recipe | {"detector": recipe["detector"] | {"train_rows": rows}}


def owns(name: str, key: str) -> bool:
    """Whether a detector has a key of its own that is called like one of our later arguments."""
    config = compose(name)["detector"]
    return key in config and not (key == "channels" and _is_joint(config))


def require_backend(name: str, detector: Config) -> None:
    if "backend" not in detector and "${backend" not in repr(detector):
        raise SaladError(f"backend does not apply to {name}, which has no LSTM")


def assemble(name: str, parts: Config, **context: Any) -> Config:
    """Resolve the configs in ``parts`` into a recipe. They may refer to any key of both."""
    context = parts | context
    resolved = resolve({key: context.get(key) or {} for key in PARTS} | _SEED, **context)
    whole("seed", resolved.pop("seed"), 0, 2**32 - 1)
    alerts = resolved["alerts"].items()  # with no rule set, it is the recipe of earlier releases
    resolved["alerts"] = {k: v for k, v in alerts if v is not None or k not in ALERT_RULES}
    return {"name": name} | {part: resolved[part] or None for part in PARTS}


def build(recipe: Config) -> Detector | OfflineDetector:
    """A new detector. With ``auto`` for a period or b, it first estimates that from the stream."""
    detector = _build_on_channels(recipe) if "channels" in recipe else _build_patiently(recipe)
    if recipe.get("alerts"):  # recipes stored by 0.1.0 have no such part
        detector = instantiate(_RULES_ALONE | recipe["alerts"], detector)
    if isinstance(detector, Detector):
        detector.config = recipe
    around = {key: recipe.get(key) for key in ("channels", "filter", "alerts") if recipe.get(key)}
    vars(detector)["_call_text"] = call_text(recipe["name"], (), recipe["detector"] | around)
    return detector


def is_offline(recipe: Config) -> bool:
    target = locate(recipe["detector"].get("_target_", ""))
    return isinstance(target, type) and issubclass(target, OfflineDetector)


def build_streaming(recipe: Config) -> Detector:
    """Like :func:`build`, where an offline method will not do."""
    detector = build(recipe)
    if isinstance(detector, OfflineDetector):
        raise SaladError(f"{recipe['name']} is offline: it needs the whole series, not a stream")
    return detector


def require_known_classes(recipe: Config, source: str) -> None:
    """Refuse a stored recipe that names a class which no file in conf/ names."""
    known: set[str] = set()
    for group, file in paths.config_files():
        if group not in ("dataset", "launcher", "tracking"):
            with suppress(SaladError):  # a broken file concerns only those who choose it
                known.update(targets(read_yaml(file)))
    for target in targets(recipe):
        if target not in known:
            raise SaladError(f"{source} names {target}, which no file in conf/ names")


def _build_on_channels(recipe: Config) -> Detector | OfflineDetector:
    """The detector's joint form if it has one, and otherwise a copy for each channel."""
    from salad.detectors.auto_period import AutoPeriod
    from salad.detectors.per_channel import OfflinePerChannel, PerChannel

    config, channels = recipe["detector"], Channels(recipe["channels"])
    if _is_joint(config):
        return _build_patiently(recipe)
    if "on_channels" in getattr(locate(config.get("_target_", "")), "__dict__", ()):
        joint = recipe | {"detector": config | {"_target_": f"{config['_target_']}.on_channels"}}
        probe = _with_period(joint, AutoPeriod.FALLBACK)["detector"]
        if instantiate(probe, channels=channels) is not None:
            return _build_patiently(joint)
    make: Any = partial(_build_patiently, {k: v for k, v in recipe.items() if k != "channels"})
    wrapper = OfflinePerChannel if isinstance(make(), OfflineDetector) else PerChannel
    return wrapper(channels, make)


def _is_joint(config: Config) -> bool:
    target = locate(config["_target_"]) if "_target_" in config else None
    return isinstance(target, type) and issubclass(target, JointDetector | OfflineJointDetector)


def _build_patiently(recipe: Config) -> Detector | OfflineDetector:
    """The detector and its filter, at once or when the stream has shown its period."""
    parts = (recipe.get(part) or {} for part in PARTS)
    if not any(part.get(key) == AUTO for part in parts for key in ("period", "b")):
        return _build(recipe)
    from salad.detectors.auto_period import AutoPeriod, JointAutoPeriod

    if repr(recipe) not in _probed:  # a bad option fails now, not mid-stream
        if isinstance(_build_for(recipe, AutoPeriod.FALLBACK), OfflineDetector):
            raise SaladError(f"{recipe['name']} is offline and needs its period: give period=N")
        _probed.add(repr(recipe))
    factory = partial(_build_for, recipe)
    if "channels" in recipe:
        return JointAutoPeriod(recipe["channels"], factory)
    return AutoPeriod(factory)


def _build_for(recipe: Config, period: int) -> Any:
    return _build(_with_period(recipe, period))


def _with_period(recipe: Config, period: int) -> Config:
    from salad.core.period import window_for

    found = {"period": period, "b": window_for(period)}
    filled = {
        part: {key: found.get(key, v) if v == AUTO else v for key, v in recipe[part].items()}
        for part in PARTS
        if recipe.get(part)
    }
    return recipe | filled


def _build(recipe: Config) -> Detector | OfflineDetector:
    takes_rows = "channels" in recipe or _is_joint(recipe["detector"])
    given = {"channels": Channels(recipe.get("channels", _ALONE))} if takes_rows else {}
    detector = instantiate(recipe["detector"], **given)
    if not isinstance(detector, Detector | OfflineDetector):
        raise SaladError(f"{type(detector).__name__} must be a subclass of salad.Detector")
    if not recipe["filter"]:
        return detector
    if isinstance(detector, OfflineDetector):
        raise SaladError(f"a filter wraps a streaming detector, and {recipe['name']} is offline")
    if "channels" in recipe and isinstance(detector, JointDetector):
        from salad.detectors.per_channel import FilteredJoint

        return FilteredJoint(detector, partial(instantiate, recipe["filter"]))
    wrapped: Detector = instantiate(recipe["filter"], detector)
    return wrapped
