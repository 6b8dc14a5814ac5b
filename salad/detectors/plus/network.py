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
from salad.core.jit import ordered_kernel
from salad.core.simd import aligned, lane, store, zeros
from salad.core.simd import load as load_vector
from salad.core.state import Floats, Ints
from salad.detectors.plus.layout import Singles
from salad.detectors.plus.parts import INPUTS, bounds

FORMAT, VERSION = "salad-plus-weights", 2  #: Version 2 added the clues to the inputs.
BUNDLED = Path(__file__).with_name("weights.json")
_PLACES = {name: place for place, name in enumerate(INPUTS)}
_BLOCK = (0,) * 32  #: Principled: the units whose sums for two points fit the registers.


class Network(NamedTuple):
    inputs: Ints  #: places in ``INPUTS``
    weights: Singles  #: a row for each input, and a column for each unit, padded to whole blocks
    terms: Floats  #: each unit's bias, and its weight in its member's output
    members: Ints  #: the units at which each one's experts begin, and its hidden ones begin and end


def build(members: list[dict[str, Any]]) -> Network:
    """``experts`` and ``hidden`` of a member have a row for each unit, with its bias last."""
    names = sorted(
        {name for member in members for name in member["features"]}, key=_PLACES.__getitem__
    )
    inputs = np.array([_PLACES[name] for name in names], np.int64)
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
    weights = aligned(len(inputs), edges[-1] + -edges[-1] % len(_BLOCK))
    weights[:, : edges[-1]] = np.vstack(blocks).T
    return Network(inputs, weights, np.vstack(terms), spans)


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


@ordered_kernel
def evaluate(network: tuple[Ints, Singles, Floats, Ints], features: Singles) -> Floats:
    """A network's output for each row of ``features``. It does not depend on the other rows."""
    inputs, weights, terms, members = network
    found, sums = np.empty(len(features)), np.empty((2, weights.shape[1]), np.float32)
    for row in range(len(features)):
        if row % 2 == 0:
            _weighted_sums(inputs, weights, features, row, sums)
        own, overall = row % 2, 0.0
        for member in range(len(members)):
            first, middle, stop = members[member, 0], members[member, 1], members[member, 2]
            experts, hidden = sums[own, first] + terms[first, 0], 0.0
            for unit in range(first + 1, middle):
                experts = _soft_maximum(experts, sums[own, unit] + terms[unit, 0])
            for unit in range(np.uint64(middle), np.uint64(stop)):
                hidden += terms[unit, 1] * max(sums[own, unit] + terms[unit, 0], 0.0)
            overall = _soft_maximum(overall, experts + hidden) if member else experts + hidden
        found[row] = overall - math.log(len(members))
    return found


@ordered_kernel
def _weighted_sums(
    inputs: Ints, weights: Singles, features: Singles, row: int, sums: Singles
) -> None:
    """For ``row`` and the next, which share each load of a weight."""
    for column in range(0, weights.shape[1], len(_BLOCK)):
        a = b = zeros(_BLOCK)
        if row == len(features) - 1:
            for i in range(len(inputs)):
                a = a + load_vector(weights, i, column, a) * lane(features, row, inputs[i])
        else:
            for i in range(len(inputs)):
                weight = load_vector(weights, i, column, a)
                a = a + weight * lane(features, row, inputs[i])
                b = b + weight * lane(features, row + 1, inputs[i])
        store(sums, 0, column, a)
        store(sums, 1, column, b)


@ordered_kernel
def _soft_maximum(a: float, b: float) -> float:
    return max(a, b) + math.log(1 + math.exp(-abs(a - b)))
