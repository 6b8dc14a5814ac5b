"""Small networks that turn features into one number, and the file that holds their weights.

A member is the soft maximum of a few linear experts, plus one layer of rectified units. A network
is the soft maximum of its members: the logarithm of the mean of their exponentials.
"""

import json
import math
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from salad.core.bundle import Bundle, bundle
from salad.core.errors import SaladError
from salad.core.jit import kernel
from salad.core.state import Floats, Ints
from salad.detectors.plus.calibration import FEATURES
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.parts import bounds

FORMAT, VERSION = "salad-plus-weights", 1
BUNDLED = Path(__file__).with_name("weights.json")
_PLACES = {name: place for place, name in enumerate(FEATURES)}


class Network(NamedTuple):
    inputs: Ints  #: places in ``FEATURES``, padded to whole vectors
    weights: Floats  #: a row for each unit, a column for each input
    terms: Floats  #: each unit's bias, and its weight in its member's output
    members: Ints  #: the units at which each one's experts begin, and its hidden ones begin and end


def build(members: list[dict[str, Any]]) -> Network:
    """``experts`` and ``hidden`` of a member have a row for each unit, with its bias last."""
    names = sorted(
        {name for member in members for name in member["features"]}, key=_PLACES.__getitem__
    )
    inputs = np.zeros(len(names) + -len(names) % 32, np.uint32)
    inputs[: len(names)] = [_PLACES[name] for name in names]
    blocks, terms, edges = [], [], [0]
    for member in members:
        units, experts = np.array([*member["experts"], *member["hidden"]]), len(member["experts"])
        blocks.append(np.zeros((len(units), len(inputs)), np.float32))
        blocks[-1][:, [names.index(name) for name in member["features"]]] = units[:, :-1]
        terms.append(np.column_stack([units[:, -1], [0.0] * experts + member["output"]]))
        edges += [edges[-1] + experts, edges[-1] + len(units)]
        if not experts or not np.isfinite(units).all():
            raise ValueError("a member has no expert, or a weight that is not finite")
    spans = np.array([edges[i : i + 3] for i in range(0, len(edges) - 1, 2)])
    return Network(inputs, np.vstack(blocks), np.vstack(terms), spans)  # type: ignore[arg-type]


def to_text(networks: dict[str, Any]) -> str:
    """The file's content, with a unit on each line."""
    text = json.dumps({"format": FORMAT, "version": VERSION, **networks}, separators=(",", ":"))
    return text.replace("],", "],\n") + "\n"


def load(path: str | None, without: tuple[str, ...] = ()) -> Bundle:
    """The :func:`model` in a file. Detectors share it."""
    file = BUNDLED if path is None else Path(path).expanduser()
    try:
        return _load(file, 0 if path is None else file.stat().st_mtime_ns, without)
    except OSError as error:
        raise SaladError(f"cannot read the weights {file}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise SaladError(f"{file} does not hold weights from `salad fit-plus`: {error}") from None


@cache
def _load(file: Path, _changed: int, without: tuple[str, ...]) -> Bundle:
    stored = json.loads(file.read_text("utf-8"))
    if stored["format"] != FORMAT:
        raise ValueError(f"its format is {stored['format']!r}")
    if stored["version"] > VERSION:
        raise SaladError(f"the weights {file} come from a newer release; upgrade SALAD")
    return model(stored, without)


def model(weights: dict[str, Any], without: tuple[str, ...] = ()) -> Bundle:
    """The networks for ranking and for alerts, and the bounds that switch parts off."""
    ranking, alerts = tuple(build(weights["ranking"])), tuple(build(weights["alerts"]))
    return bundle((ranking, alerts, bounds(without)))


@kernel
def evaluate(network: tuple[Ints, Floats, Floats, Ints], features: Singles) -> Floats:
    """A network's output for each row of ``features``."""
    inputs, weights, terms, members = network
    found, x = np.empty(len(features)), np.empty(len(inputs), np.float32)
    for row in range(len(features)):
        for i in range(len(inputs)):
            x[i] = features[row, inputs[i]]
        overall = 0.0
        for member in range(len(members)):
            first, experts, hidden = members[member, 0], 0.0, 0.0
            for unit in range(first, members[member, 2]):
                total = np.float32(0)
                for i in range(len(x)):
                    total += weights[np.uint64(unit), i] * x[i]
                value = total + terms[unit, 0]
                if unit >= members[member, 1]:
                    hidden += terms[unit, 1] * max(value, 0.0)
                else:
                    experts = value if unit == first else _soft_maximum(experts, value)
            overall = _soft_maximum(overall, experts + hidden) if member else experts + hidden
        found[row] = overall - math.log(len(members))
    return found


@kernel
def _soft_maximum(a: float, b: float) -> float:
    return max(a, b) + math.log(1 + math.exp(-abs(a - b)))
