"""Turn objects into plain data and back, so that any detector can be saved without pickle.

State may hold None, booleans, numbers, text, numeric NumPy arrays, NumPy generators, lists, tuples,
sets, deques, dicts and other :class:`Stateful` objects. It must be a tree: two attributes that
share one object, or view one array, come back as separate copies.

Attribute names are part of the stored format. A class that changes its attributes raises its
``state_version`` and converts older state in ``_migrate``. So is the name of a class.
Ours are stored by package and name, as ``salad:Ring``, and so may move freely. Any other is stored
by its module and name, unless it chooses one: ``class Records(Stateful, stored_as="lab:Records")``.
"""

from collections import deque
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from salad.core.errors import SaladError
from salad.core.moved import current_name

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
OUR_PACKAGES = ("salad", "baselines")

# Decoding builds only classes that the running program has already defined. It imports nothing.
_CLASSES: dict[str, type["Stateful"]] = {}
_PLAIN = frozenset([type(None), bool, int, float, str])


class Stateful:
    """An object whose attributes are its whole state."""

    state_version: ClassVar[int] = 1
    #: Attributes that the constructor rebuilds and a checkpoint leaves out, such as functions.
    transient: ClassVar[tuple[str, ...]] = ()
    #: Why this class cannot be saved, if it cannot.
    unsavable: ClassVar[str] = ""
    _stored_as: ClassVar[str] = "salad:Stateful"
    #: For a wrapper that may come or go between a save and a restore: the attribute that it wraps.
    _optional_around: ClassVar[str] = ""

    def __init_subclass__(cls, stored_as: str | None = None) -> None:
        package, path = cls.__module__.partition(".")[0], _name(cls)
        name = stored_as or (f"{package}:{cls.__qualname__}" if package in OUR_PACKAGES else path)
        if package in OUR_PACKAGES and (other := _name(_CLASSES.get(name, cls))) != path:
            raise SaladError(f"{path} and {other} are both stored as {name}; set stored_as")
        cls._stored_as = name
        _CLASSES[name] = _CLASSES[path] = cls  # checkpoints of version 1 give the path

    def _migrate(self, fields: dict[str, Any], version: int) -> dict[str, Any]:
        """Convert the encoded attributes of an older ``state_version`` to the current one."""
        raise SaladError(f"{type(self).__name__} cannot read state of version {version}")

    def _restore(self, fields: dict[str, Any]) -> None:
        for key, node in fields.items():
            vars(self)[key] = decode(node, vars(self).get(key))


def _name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


@cache
def _transient(cls: type) -> frozenset[str]:
    return frozenset(key for base in cls.__mro__ for key in vars(base).get("transient", ()))


def encode(value: Any) -> Any:
    """Copy ``value`` into a tree of JSON types and arrays."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        return value.copy(order="K")
    if isinstance(value, np.number | np.bool_):
        return {"scalar": np.array(value)}
    if isinstance(value, int | float | str):
        return value
    if isinstance(value, Stateful):
        if value.unsavable:
            raise SaladError(value.unsavable)
        skipped = _transient(type(value))  # type: ignore[arg-type]
        fields = {key: encode(item) for key, item in vars(value).items() if key not in skipped}
        return {"class": value._stored_as, "version": value.state_version, "fields": fields}
    if isinstance(value, np.random.Generator) and isinstance(value.bit_generator, np.random.PCG64):
        return {"generator": value.bit_generator.state}
    if type(value) is list:
        return [encode(item) for item in value]
    if type(value) in (tuple, set):
        return {type(value).__name__: [encode(item) for item in value]}
    if type(value) is deque:
        return {"deque": [encode(item) for item in value], "maxlen": value.maxlen}
    if type(value) is dict:
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    raise SaladError(
        f"a checkpoint cannot hold a {_name(type(value))}: keep state in numbers, arrays, lists, "
        "dicts and Stateful objects, or list the attribute in `transient`"
    )


def decode(node: Any, current: Any = None) -> Any:
    """Rebuild a value. Objects in ``current`` are filled in place, and so keep their transients."""
    if isinstance(node, list):
        return _decode_items(node, current)
    if not isinstance(node, dict):
        return node
    if "class" in node:
        return _decode_object(node, current)
    if "scalar" in node:
        return node["scalar"][()]
    if "generator" in node:
        generator = np.random.default_rng(0)
        generator.bit_generator.state = node["generator"]
        return generator
    if "tuple" in node:
        return tuple(_decode_items(node["tuple"], current))
    if "set" in node:
        return set(decode(node["set"]))
    if "deque" in node:
        return deque(decode(node["deque"]), node["maxlen"])
    return {decode(key): decode(item) for key, item in node["dict"]}


def _decode_items(nodes: list[Any], current: Any) -> list[Any]:
    if isinstance(current, list | tuple) and len(current) == len(nodes):
        return [decode(node, item) for node, item in zip(nodes, current, strict=True)]
    return [decode(node) for node in nodes]


def _decode_object(node: dict[str, Any], current: Any) -> Stateful:
    cls = _CLASSES.get(node["class"]) or _CLASSES.get(current_name(node["class"]))
    if cls is None:
        raise SaladError(f"the state holds a {node['class']}, which this program does not define")
    if node["version"] > cls.state_version:
        raise SaladError(f"the state of {cls.__name__} comes from a newer release; upgrade SALAD")
    if isinstance(current, Stateful) and type(current) is not cls:
        if cls._optional_around:
            return _decode_object(node["fields"][cls._optional_around], current)
        if current._optional_around:
            current._restore({current._optional_around: node})
            return current
    target: Stateful = current if type(current) is cls else object.__new__(cls)
    fields = node["fields"]
    if node["version"] < cls.state_version:
        fields = target._migrate(fields, node["version"])
    target._restore(fields)
    return target
