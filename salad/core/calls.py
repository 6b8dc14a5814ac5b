"""A detector's ``repr``: the call that made it."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, Self

_LINE = 88  # a longer call has a line for each argument
_BRIEF = reprlib.Repr()
_BRIEF.maxlist = _BRIEF.maxtuple = 8
_BRIEF.maxstring = _BRIEF.maxother = _LINE


class ShownAsCall:
    """An object that prints as the call that made it, however its state has changed since."""

    #: Text, since the arguments themselves may be large, or impossible to pickle.
    _call_text = ""

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        made = super().__new__(cls)
        vars(made)["_call_text"] = call_text(cls.__name__, args, kwargs)
        return made

    def __repr__(self) -> str:
        return self._call_text or f"{type(self).__name__}(...)"


def call_text(name: str, args: Iterable[Any], kwargs: Mapping[str, Any]) -> str:
    """Keywords that are None are left out, and a config with a ``_target_`` reads as a call.

    >>> call_text("knn", [3], {"window": None, "model": {"_target_": "pyod.KNN", "p": 2}})
    'knn(3, model=KNN(p=2))'
    """
    shown = {key: v for key, v in kwargs.items() if v is not None and not key.startswith("_")}
    parts = [*map(_text, args), *(f"{key}={_text(value)}" for key, value in shown.items())]
    if len(line := f"{name}({', '.join(parts)})") <= _LINE and "\n" not in line:
        return line
    lines = "".join(f"\n{part}," for part in parts).replace("\n", "\n    ")
    return f"{name}({lines}\n)"


def _text(value: Any) -> str:
    if isinstance(value, ShownAsCall):
        return ShownAsCall.__repr__(value)
    if isinstance(value, dict) and "_target_" in value:
        keywords = {str(key): item for key, item in value.items()}
        return call_text(str(value["_target_"]).rpartition(".")[2], (), keywords)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_text(item)}" for key, item in value.items()) + "}"
    return _BRIEF.repr(value)
