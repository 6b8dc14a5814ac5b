"""A recipe is the plain, fully resolved description of a detector. This module builds from one.

::

    {"name": "gesd", "detector": {"_target_": ..., "period": 48}, "filter": None, "alerts": None}
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

from salad import paths
from salad.config import Config, instantiate, locate, override, read_option, resolve, targets
from salad.core.detector import Detector, OfflineDetector
from salad.core.errors import SaladError, whole

AUTO = "auto"
PARTS = ("detector", "filter", "alerts")


def compose(
    name: str,
    overrides: Mapping[str, Any] | None = None,
    *,
    period: int | str = AUTO,
    b: int | str = AUTO,
) -> Config:
    """The recipe for ``conf/detector/<name>.yaml``; ``period`` and ``b`` are the dataset's.

    Besides the detector's own keys, ``overrides`` may hold ``seed``, ``backend``, ``filter``,
    ``alerts``, and dotted keys of the last three.
    """
    own = dict(overrides or {})
    seed = own.pop("seed", 0)
    wants_backend = any(key.partition(".")[0] == "backend" for key in own)
    backend, wrapper = _take(own, "backend", "numba"), _take(own, "filter", "none")
    alerts = _take(own, "alerts", "none")
    if wrapper and "period" in own:
        period = own["period"]
    detector = read_option("detector", name)
    if wrapper and "period" not in detector:
        own.pop("period", None)
    if wants_backend:
        require_backend(name, detector)
    detector = override(detector, own, f"detector {name}")
    parts = {"detector": detector, "filter": wrapper, "alerts": alerts}
    return assemble(name, parts, seed=seed, backend=backend, dataset={"period": period, "b": b})


def _take(overrides: Config, group: str, default: str) -> Config:
    """Remove one group's keys from ``overrides`` and return that group's config."""
    keys = [key for key in overrides if key.startswith(f"{group}.")]
    changes = {key.partition(".")[2]: overrides.pop(key) for key in keys}
    return read_option(group, overrides.pop(group, None) or default, changes)


def require_backend(name: str, detector: Config) -> None:
    if "backend" not in detector:
        raise SaladError(f"backend does not apply to {name}, which has no LSTM")


def assemble(name: str, parts: Config, **context: Any) -> Config:
    """Resolve the configs in ``parts`` into a recipe."""
    context["seed"] = whole("seed", context["seed"], 0, 2**32 - 1)
    resolved = {part: resolve(parts.get(part, {}), **parts, **context) or None for part in PARTS}
    return {"name": name, **resolved}


def build(recipe: Config) -> Detector | OfflineDetector:
    """A new detector. With ``auto`` for a period or b, it first estimates that from the stream."""
    if any((recipe.get(part) or {}).get(key) == AUTO for part in PARTS for key in ("period", "b")):
        from salad.detectors.auto_period import AutoPeriod

        probe = _build_for(recipe, AutoPeriod.FALLBACK)  # a bad option fails now, not mid-stream
        if isinstance(probe, OfflineDetector):
            raise SaladError(f"{recipe['name']} is offline and needs its period: give period=N")
        detector: Detector | OfflineDetector = AutoPeriod(partial(_build_for, recipe))
    else:
        detector = _build(recipe)
    if recipe.get("alerts"):  # recipes stored by 0.1.0 have no such part
        detector = instantiate(recipe["alerts"], detector)
    if isinstance(detector, Detector):
        detector.config = recipe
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
    known = {
        target
        for group in (*PARTS, "backend")
        for name in paths.yaml_files(f"conf/{group}")
        for target in targets(read_option(group, name))
    }
    for target in targets(recipe):
        if target not in known:
            raise SaladError(f"{source} names {target}, which no file in conf/ names")


def _build_for(recipe: Config, period: int) -> Any:
    from salad.core.period import window_for

    found = {"period": period, "b": window_for(period)}
    filled = {
        part: {key: found.get(key, v) if v == AUTO else v for key, v in recipe[part].items()}
        for part in PARTS
        if recipe.get(part)
    }
    return _build(recipe | filled)


def _build(recipe: Config) -> Detector | OfflineDetector:
    detector = instantiate(recipe["detector"])
    if not isinstance(detector, Detector | OfflineDetector):
        raise SaladError(f"{type(detector).__name__} must be a subclass of salad.Detector")
    if not recipe["filter"]:
        return detector
    if isinstance(detector, OfflineDetector):
        raise SaladError(f"a filter wraps a streaming detector, and {recipe['name']} is offline")
    wrapped: Detector = instantiate(recipe["filter"], detector)
    return wrapped
