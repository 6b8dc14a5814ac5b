"""The keys to search, each with its values. Ranges are written as Hydra writes a sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.types import Transformer

from salad import recipe
from salad.config import Config, grammar, read_option
from salad.core.errors import SaladError

_REACH = 4.0  # a key without a range goes from its default over this to its default times this
_DIGITS = 4  # of a drawn number, so that the report prints exactly what ran
_FORMS = "write its range, such as interval(0,1), tag(log,interval(0.01,1)), range(1,9) or a,b,c"


@dataclass
class Dimension:
    """Either ``values``, or the numbers from ``low`` to ``high``; whole ones if both are."""

    key: str
    values: list[Any] | None = None
    low: float = 0
    high: float = 0
    log: bool = False
    ordered: bool = False  #: whether neighbouring ``values`` are alike

    def draw(self, trial: Any) -> Any:
        """Optuna's next value."""
        if self.values and self.ordered:
            return self.values[trial.suggest_int(self.key, 0, len(self.values) - 1)]
        if self.values:
            return self.values[trial.suggest_categorical(self.key, list(range(len(self.values))))]
        if isinstance(self.low, int) and isinstance(self.high, int):
            return trial.suggest_int(self.key, self.low, self.high, log=self.log)
        drawn = _rounded(trial.suggest_float(self.key, self.low, self.high, log=self.log))
        return min(max(drawn, self.low), self.high)

    def __str__(self) -> str:
        if self.values and self.ordered:
            return f"{len(self.values):,} steps from {self.values[0]} to {self.values[-1]}"
        if self.values:
            return ", ".join(map(grammar.written, self.values))
        return f"{self.low:g} to {self.high:g}" + (", log" if self.log else "")


def dimensions(
    space: Any, name: str, fixed: Config, recipe_with: Callable[[Config], Config]
) -> list[Dimension]:
    """``recipe_with`` gives the recipe of the detector ``name`` with some keys changed."""
    if space is None:
        own = read_option("detector", name)
        free = (key for key in own if key not in fixed and key != "seed")
        ranges: Config = {k: None for k in free if isinstance(own[k], bool) or _positive(own[k])}
    elif isinstance(space, list | str):
        ranges = dict.fromkeys(map(str, space if isinstance(space, list) else [space]))
    elif isinstance(space, dict):
        ranges = _flat(space)
    else:
        raise SaladError(f"space must list keys, or give each key its range, not {space!r}")
    found = []
    for written, given in ranges.items():
        if (key := written.removeprefix("detector.")) == "seed":
            raise SaladError("seed cannot be tuned: a lucky seed is no better a setting")
        found.append(_around_default(key, recipe_with) if given is None else _parsed(key, given))
        for value in (found[-1].values or [found[-1].low])[:20]:
            recipe_with({key: value})  # a mistyped key stops the study at once
    if not found:
        raise SaladError(f"{name} has no number to tune; name keys as experiment.space.KEY=a,b")
    return found


def value_in(plan: Config, key: str) -> Any:
    """What a recipe has for a key such as ``alpha``, ``backend.hidden`` or ``alerts.calm``."""
    node: Any = plan if key.partition(".")[0] in ("filter", "alerts") else plan["detector"]
    for part in key.split("."):
        node = node.get(part) if isinstance(node, dict) else None
    return node


def _flat(space: Config, prefix: str = "") -> Config:
    flat: Config = {}
    for key, value in space.items():
        name = f"{prefix}{key}"
        flat |= _flat(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat


def _parsed(key: str, given: Any) -> Dimension:
    """
    >>> print(_parsed("a", "tag(log,interval(0.01,1))"), _parsed("a", "null,3"), sep="; ")
    0.01 to 1, log; null, 3
    """
    if isinstance(given, list) and given:
        return Dimension(key, given)
    parsed = grammar.parse(f"x={given}", sweep=True)
    span: Any = parsed.value()
    if parsed.is_interval_sweep():
        log = "log" in span.tags
        if span.start < span.end < math.inf and span.start > (0 if log else -math.inf):
            return Dimension(key, None, span.start, span.end, log)
    elif parsed.is_discrete_sweep() and (
        values := list(parsed.sweep_iterator(Transformer.identity))
    ):
        plain = [parsed._convert_value(value) for value in values]
        return Dimension(key, plain, ordered=parsed.is_range_sweep())
    raise SaladError(f"{given!r} gives {key} no values to search; {_FORMS}")


def _around_default(key: str, recipe_with: Callable[[Config], Config]) -> Dimension:
    """Each end moves towards the default until the detector accepts it."""
    default = value_in(recipe_with({}), key)
    if isinstance(default, bool):
        return Dimension(key, [False, True])
    if not _positive(default):
        recipe_with({key: default})
        raise SaladError(f"{key} has no positive default to search around; {_FORMS}")

    def end(reach: float) -> Any:
        for factor in (reach, reach**0.5, reach**0.25, reach**0.05):
            value = default * factor
            value = max(round(value), 1) if isinstance(default, int) else _rounded(value)
            try:
                recipe.build(recipe_with({key: value}))
            except SaladError:
                continue
            return value
        return default

    return Dimension(key, None, end(1 / _REACH), end(_REACH), log=True)


def _positive(value: Any) -> bool:
    return isinstance(value, int | float) and 0 < value < math.inf


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
