"""Build what a resolved config describes."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from typing import Any

from salad import paths
from salad.config.files import Config
from salad.core import optional
from salad.core.errors import SaladError

_DIRECTIVES = frozenset(("_args_", "_convert_", "_partial_", "_recursive_"))


def targets(config: Any) -> Iterator[str]:
    """Every ``_target_`` in a config, however deep."""
    if isinstance(config, dict):
        if "_target_" in config:
            yield str(config["_target_"])
        config = list(config.values())
    for item in config if isinstance(config, list) else ():
        yield from targets(item)


def locate(target: str) -> Any:
    """Import ``package.module.name`` or a class's member, also from the user's folder."""
    module, _, name = str(target).rpartition(".")
    if found := getattr(sys.modules.get(module), name, None):
        return found
    if (folder := str(paths.user_folder())) not in sys.path:
        sys.path.append(folder)
    try:
        try:
            owner = import_module(module)
        except ModuleNotFoundError as error:
            if error.name != module or "." not in module:
                raise
            parent, _, member = module.rpartition(".")
            if (owner := getattr(import_module(parent), member, None)) is None:  # type: ignore
                raise
        return getattr(owner, name)
    except (ImportError, AttributeError, ValueError, SyntaxError) as error:
        raise SaladError(f"cannot import {target}: {error}{optional.advice(error)}") from None


def instantiate(config: Config, *args: Any, **unbuilt: Any) -> Any:
    """``hydra.utils.instantiate``, with plain dicts and lists unless ``_convert_`` says otherwise.

    Hydra takes 4 ms a call, and a stream builds a detector for each of thousands of keys. So a
    target with nothing but keyword arguments is called directly. ``unbuilt`` are further arguments,
    which are passed as they are.
    """
    if "_target_" not in config:
        raise SaladError(f"a config with the keys {', '.join(map(str, config))} lacks its _target_")
    options = {key: value for key, value in config.items() if key not in unbuilt}
    if options.get("_convert_") in ("all", "object", "partial"):
        del options["_convert_"]
    if options.get("_partial_") is True and not (args or unbuilt):
        with suppress(TypeError):  # a list or a dict cannot be remembered
            return _shared_partial(**options)
    if not _DIRECTIVES.isdisjoint(options):
        return _by_hydra(options, *args, **unbuilt)
    name = options.pop("_target_")
    target = locate(name)
    options = {key: _built(value) for key, value in options.items()} | unbuilt
    _require_fit(name, target, len(args), tuple(options))
    return target(*args, **options)


def _built(value: Any) -> Any:
    if isinstance(value, list):
        return [_built(item) for item in value]
    if not isinstance(value, dict):
        return value
    return instantiate(value) if "_target_" in value else {k: _built(v) for k, v in value.items()}


@lru_cache(maxsize=1024)
def _require_fit(name: str, target: Callable[..., Any], count: int, keys: tuple[str, ...]) -> None:
    try:
        inspect.signature(target).bind(*range(count), **dict.fromkeys(keys))
    except TypeError as error:
        raise SaladError(f"the config does not fit {name}: {error}") from None
    except ValueError:
        return  # some built-in classes do not tell their signature


@lru_cache(maxsize=1024, typed=True)
def _shared_partial(**config: Any) -> Any:
    return _by_hydra(config)


def _by_hydra(config: Config, *args: Any, **unbuilt: Any) -> Any:
    import hydra.utils
    from hydra.errors import InstantiationException

    name = config["_target_"]
    if "${" in repr(config):  # Hydra would evaluate it, and it may come from a checkpoint
        raise SaladError(f"the config of {name} still holds an interpolation")
    for target in targets(config):
        locate(target)
    if not isinstance(wait := config.get("_partial_", False), bool):
        raise SaladError(f"_partial_ of {name} must be true or false, not {wait!r}")
    try:
        ready = hydra.utils.instantiate({"_convert_": "all", **config, "_partial_": True}, *args)
    except (InstantiationException, TypeError, ValueError) as error:
        if isinstance(error.__cause__, SaladError):
            raise error.__cause__ from None
        raise SaladError(f"cannot build {name}: {' '.join(str(error).split())}") from None
    ready.keywords.update(unbuilt)
    if wait:
        return ready
    _require_fit(name, ready.func, len(ready.args), tuple(ready.keywords))
    return ready()
