"""A vector of 16 float32 lanes for use inside kernels.

Numba's own vectoriser leaves a loop over ten hidden units scalar. With this type, one operation
serves all the units. LLVM maps it to whatever the processor has: SSE, AVX or NEON.

Vectors take ``+``, ``-``, ``*`` and ``/``, with each other or with a number.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
_FLOAT, _INDEX = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, LANES)
_PLACE = (types.float32[:, :, ::1], types.intp, types.intp)  # array, row, slot


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


vector = VectorType()


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """``value`` as a vector: a number goes into every lane."""
    if kind == vector:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Where ``array[row, slot]`` starts, in a contiguous array of the shape (rows, slots, 16)."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    index = builder.add(builder.mul(args[1], builder.extract_value(array.shape, 1)), args[2])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [index])


def _define(symbol: Any, instruction: str) -> None:
    @type_callable(symbol)
    def typing(context: Any) -> Any:
        return lambda left, right: vector if vector in (left, right) else None

    @lower_builtin(symbol, VectorType, VectorType)
    @lower_builtin(symbol, VectorType, types.Number)
    @lower_builtin(symbol, types.Number, VectorType)
    def lowering(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = (_spread(context, builder, args[i], signature.args[i]) for i in (0, 1))
        return getattr(builder, instruction)(left, right)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@intrinsic
def _splat(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(context, builder, args[0], value)

    return vector(value), build


@intrinsic
def _load(_: Any, array: Any, row: Any, slot: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return vector(*_PLACE), build


@intrinsic
def _lane(_: Any, array: Any, row: Any, slot: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.bitcast(_address(context, builder, signature, args), _FLOAT.as_pointer())
        return builder.load(builder.gep(first, [args[3]]))

    return types.float32(*_PLACE, types.intp), build


@intrinsic
def _store(_: Any, array: Any, row: Any, slot: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[3], _address(context, builder, signature, args), align=4)

    return types.void(*_PLACE, vector), build


@intrinsic
def _total(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums, size = args[0], LANES
        while size := size // 2:
            mask = ir.VectorType(_INDEX, size)
            halves = (mask(list(range(start, start + size))) for start in (0, size))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, half) for half in halves))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(vector), build


@intrinsic
def _clip(_: Any, value: Any, bound: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        high = _spread(context, builder, args[1], bound)
        low = builder.fneg(high)
        below = builder.select(builder.fcmp_ordered(">", args[0], high), high, args[0])
        return builder.select(builder.fcmp_ordered("<", below, low), low, below)

    return vector(vector, bound), build


@intrinsic
def _sqrt(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{LANES}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return vector(vector), build


# A caller leaves out an intrinsic's first argument, which a type checker cannot know.
splat: Any = _splat  #: splat(number): the number in every lane
load: Any = _load  #: load(array, row, slot): array[row, slot], with no bounds check
lane: Any = _lane  #: lane(array, row, slot, index): one number of that vector
store: Any = _store  #: store(array, row, slot, vector): the reverse of load
total: Any = _total  #: total(vector): the sum of the lanes
clip: Any = _clip  #: clip(vector, bound): each lane held within ±bound
sqrt: Any = _sqrt  #: sqrt(vector): the root of each lane
