"""An LSTM's own operations on the vectors of :mod:`salad.core.simd`.

A *unit vector* has a lane for each unit, and zeros up to a whole register. A *gate vector* has all
four gates of every unit with no padding, so ten units take five registers. The number of units is
even, and is the length of the tuple ``units``: Numba compiles once for each length.
"""

from functools import reduce
from itertools import zip_longest
from typing import Any

from numba import types
from numba.core.cgutils import pack_array, unpack_tuple

from salad.core.simd import (
    INDEX,
    LANES,
    PLACE,
    REGISTER,
    ZERO,
    Vector,
    addresses,
    in_kernels,
    operation,
    shuffle,
)

# tanh(x) = x · odd(x²) / even(x²), with the highest power first. Past its reach, it is level.
_REACH = 8.0
_ODD = (1.520890121e-8, 2.187951766e-5, 3.570687364e-3, 1.344373400e-1, 1.0)
_EVEN = (8.513769468e-7, 3.409796835e-4, 2.616098638e-2, 4.677706185e-1, 1.0)


def gate_lanes(units: int) -> list[tuple[int, int]]:
    """The gate and the unit in each lane of a gate vector. Eight units fill a register a gate.

    >>> gate_lanes(10)[4:10]
    [(2, 8), (2, 9), (3, 8), (3, 9), (0, 0), (0, 1)]
    """
    groups = [range(first, min(first + LANES, units)) for first in range(0, units, LANES)]
    return [(gate, unit) for group in groups[::-1] for gate in range(4) for unit in group]


def _unit_vector(units: int) -> Vector:
    return Vector(units + -units % LANES)


@operation
def unit_zeros(_: Any, units: Any) -> Any:
    kind = _unit_vector(len(units))
    return kind(units), lambda context, *_: context.get_value_type(kind)(None)


@operation
def split(_: Any, gates: Any) -> Any:
    """A gate vector as four unit vectors."""
    places = {pair: lane for lane, pair in enumerate(gate_lanes(gates.width // 4))}
    kind = types.UniTuple(one := _unit_vector(gates.width // 4), 4)

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        registers = unpack_tuple(builder, *args)
        lanes = ([places.get((gate, unit), -1) for unit in range(one.width)] for gate in range(4))
        return context.make_tuple(builder, kind, [_gather(builder, registers, x) for x in lanes])

    return kind(gates), build


@operation
def join(_: Any, units: Any, i: Any, f: Any, g: Any, o: Any) -> Any:
    """The reverse of :func:`split`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        registers = [register for gate in args[1:] for register in unpack_tuple(builder, gate)]
        return _gather(builder, registers, [g * i.width + u for g, u in gate_lanes(len(units))])

    return Vector(4 * len(units))(units, i, i, i, i), build


def _gather(builder: Any, registers: list[Any], lanes: list[int]) -> Any:
    """A vector of these lanes of the registers, counted through; -1 gives a zero."""
    found = []
    for first in range(0, len(lanes), LANES):
        result, wanted = ZERO, list(enumerate(lanes[first : first + LANES]))
        for index, source in enumerate(registers):
            mask = [LANES + x % LANES if x // LANES == index else k for k, x in wanted]
            result = shuffle(builder, result, source, mask)
        found.append(result)
    return pack_array(builder, found)


@operation
def dots(_: Any, array: Any, gates: Any) -> Any:
    """A unit vector: the dot product of a gate vector with each unit's row of ``array``."""
    units = gates.width // 4

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        index, rows = context.get_value_type(types.intp), []
        for row in range(units):
            places = addresses(context, builder, (args[0], index(row), index(0)), gates)
            weights = (builder.load(each, align=4) for each in places)
            products = list(map(builder.fmul, weights, unpack_tuple(builder, args[1])))
            rows.append(reduce(builder.fadd, products[::-1]))  # the first is ready last
        sums = [_sums(builder, rows[k : k + LANES]) for k in range(0, units, LANES)]
        return pack_array(builder, sums)

    return _unit_vector(units)(PLACE[0], gates), build


@operation
def total(_: Any, value: Any) -> Any:
    """The sum of a unit vector."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        folded = reduce(builder.fadd, unpack_tuple(builder, *args))
        return builder.extract_element(_sums(builder, [folded]), INDEX(0))

    return types.float32(value), build


def _sums(builder: Any, registers: list[Any]) -> Any:
    """The sum of each of up to eight registers, in a lane of its own. Each round halves them."""
    singles, pairs = (0, 8, 1, 9, 4, 12, 5, 13), (0, 1, 8, 9, 4, 5, 12, 13)
    for lanes, step in ((singles, 2), (pairs, 2), ((0, 1, 2, 3, 8, 9, 10, 11), 4)):
        registers = [
            builder.fadd(*(shuffle(builder, a, b, [x + k for x in lanes]) for k in (0, step)))
            for a, b in zip_longest(registers[::2], registers[1::2], fillvalue=ZERO)
        ]
    return registers[0]


@in_kernels
def tanh(builder: Any, x: Any) -> Any:
    """A minimax rational fit, as exact as float32 allows, and arranged for the shortest wait."""
    add, multiply = builder.fadd, builder.fmul

    def all_of(number: float) -> Any:
        return REGISTER([number] * LANES)

    def within(value: Any, past: str, number: float) -> Any:
        limit = all_of(number)
        return builder.select(builder.fcmp_ordered(past, value, limit), limit, value)

    def monic(first: float, *others: float) -> Any:
        """A polynomial in x², over its leading factor."""
        a, b, c, d = (all_of(factor / first) for factor in others)
        high = add(multiply(add(square, a), square), b)
        return add(multiply(high, fourth), add(multiply(square, c), d))

    square = within(multiply(x, x), ">", _REACH**2)
    fourth = multiply(square, square)
    x = multiply(within(within(x, ">", _REACH), "<", -_REACH), all_of(_ODD[0] / _EVEN[0]))
    return builder.fdiv(multiply(x, monic(*_ODD)), monic(*_EVEN))
