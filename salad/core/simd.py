"""Vectors of float32 for use inside kernels, each as wide as its job needs.

Numba's own vectoriser leaves short loops scalar, or spends as long on their ends as on the rest.
With this type one operation serves a whole row. LLVM maps it to what the processor has: SSE, AVX or
NEON. A width is the length of a tuple, so that it is known at compile time, and is at least 8.

Vectors take ``+``, ``-``, ``*`` and ``/``, with another of their width or with a number. So do the
functions here.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function, pack_array, unpack_tuple
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 8  #: in one register of AVX2
REGISTER, INDEX = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
ZERO = REGISTER(None)
PLACE = (types.float32[:, ::1], types.intp, types.intp)  #: array, row, column

#: A caller leaves out an intrinsic's first argument, which a type checker cannot know.
operation: Any = intrinsic


class Vector(types.Type):
    """Held as whole registers, as LLVM takes a vector of an odd size apart at every branch.

    Where the width is no multiple of ``LANES``, the last register overlaps the one before.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        self.starts = [min(start, width - LANES) for start in range(0, width, LANES)]
        super().__init__(f"Vector{width}")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.ArrayType(REGISTER, len(kind.starts)))


def shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    """A register of these lanes of two others, counted through."""
    return builder.shuffle_vector(first, second, ir.VectorType(INDEX, LANES)(lanes))


def addresses(context: Any, builder: Any, place: Any, kind: Vector) -> list[Any]:
    """Of the registers of the vector at an array's row and column."""
    array, row, column = place
    table = context.make_array(PLACE[0])(context, builder, array)
    index = builder.add(builder.mul(row, builder.extract_value(table.shape, 1)), column)
    first = builder.gep(table.data, [index])
    numbers = (builder.gep(first, [INDEX(start)]) for start in kind.starts)
    return [builder.bitcast(number, REGISTER.as_pointer()) for number in numbers]


def lanewise(function: Any, step: Callable[..., Any], count: int) -> Any:
    """Let kernels call ``function`` on ``count`` vectors or numbers. ``step`` does one register."""

    def result(*kinds: Any) -> Any:
        vectors = {kind for kind in kinds if isinstance(kind, Vector)}
        return vectors.pop() if len(vectors) == 1 else None

    def lowering(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def registers(value: Any, kind: Any) -> Any:
            if isinstance(kind, Vector):
                return unpack_tuple(builder, value)
            number = context.cast(builder, value, kind, types.float32)
            alone = builder.insert_element(ZERO, number, INDEX(0))
            return [shuffle(builder, alone, ZERO, [0] * LANES)] * len(signature.return_type.starts)

        columns = zip(*map(registers, args, signature.args), strict=True)
        return pack_array(builder, [step(builder, *column) for column in columns])

    typers = (lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c))
    type_callable(function)(lambda _: typers[count - 1])
    for kinds in product((Vector, types.Number), repeat=count):
        if Vector in kinds:
            lower_builtin(function, *kinds)(lowering)
    return function


def in_kernels(step: Callable[..., Any]) -> Any:
    """The function of vectors that does ``step(builder, *registers)`` to each register."""

    def function(*_: Any) -> Any:
        raise TypeError(f"{step.__name__} works only inside a kernel")

    function.__name__, function.__doc__ = step.__name__, step.__doc__
    return lanewise(function, step, step.__code__.co_argcount - 1)


lanewise(operator.add, ir.IRBuilder.fadd, 2)
lanewise(operator.sub, ir.IRBuilder.fsub, 2)
lanewise(operator.mul, ir.IRBuilder.fmul, 2)
lanewise(operator.truediv, ir.IRBuilder.fdiv, 2)


def _lower(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", b, a), b, a)


lower = in_kernels(_lower)


@in_kernels
def higher(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def _call(builder: Any, name: str, *registers: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = ir.FunctionType(REGISTER, [REGISTER] * len(registers))
    function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, registers, fastmath=flags)


@in_kernels
def minimum(builder: Any, a: Any, b: Any) -> Any:
    """:func:`lower` for numbers that are not NaN, to be stored where one of them came from.

    There LLVM would make a masked store of a comparison, which is slow on AMD's cores.
    """
    return _call(builder, "minnum", a, b, flags=("nnan",))


@in_kernels
def maximum(builder: Any, a: Any, b: Any) -> Any:
    """The same for :func:`higher`."""
    return _call(builder, "maxnum", a, b, flags=("nnan",))


@in_kernels
def if_positive(builder: Any, test: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", test, ZERO), then, otherwise)


@in_kernels
def root(builder: Any, x: Any) -> Any:
    return _call(builder, "sqrt", x)


@in_kernels
def rough_log(builder: Any, x: Any) -> Any:
    """Within 0.06 of the logarithm, read off the bits of the float."""
    bits = builder.bitcast(x, whole := ir.VectorType(INDEX, LANES))
    steps = builder.sitofp(builder.sub(bits, whole([127 << 23] * LANES)), REGISTER)
    return builder.fmul(steps, REGISTER([math.log(2) / (1 << 23)] * LANES))


@operation
def zeros(_: Any, lanes: Any) -> Any:
    """A vector as wide as the tuple ``lanes`` is long."""
    kind = Vector(len(lanes))
    return kind(lanes), lambda context, *_: context.get_value_type(kind)(None)


@operation
def load(_: Any, array: Any, row: Any, column: Any, like: Any) -> Any:
    """The vector as wide as ``like`` from ``array[row, column]`` on, with no bounds check."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = addresses(context, builder, args[:3], like)
        return pack_array(builder, [builder.load(each, align=4) for each in places])

    return like(*PLACE, like), build


@operation
def store(_: Any, array: Any, row: Any, column: Any, value: Any) -> Any:
    """The reverse of :func:`load`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        places = addresses(context, builder, args[:3], value)
        for register, address in zip(unpack_tuple(builder, args[3]), places, strict=True):
            builder.store(register, address, align=4)

    return types.void(*PLACE, value), build


@operation
def lane(_: Any, array: Any, row: Any, column: Any) -> Any:
    """``array[row, column]``, with no check for a negative index."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (address,) = addresses(context, builder, args, Vector(LANES))
        return builder.load(builder.bitcast(address, ir.FloatType().as_pointer()))

    return types.float32(*PLACE), build


@operation
def first(_: Any, value: Any) -> Any:
    """The first lane, which is there sooner than by way of memory."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(builder.extract_value(args[0], 0), INDEX(0))

    return types.float32(value), build


@operation
def lowest(_: Any, value: Any) -> Any:
    """The lowest lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        found = reduce(partial(_lower, builder), unpack_tuple(builder, *args))
        for step in (4, 2, 1):
            others = shuffle(builder, found, ZERO, [k ^ step for k in range(LANES)])
            found = _lower(builder, found, others)
        return builder.extract_element(found, INDEX(0))

    return types.float32(value), build


def aligned(*shape: int) -> NDArray[np.float32]:
    """Zeros that start on a cache line."""
    size, line = math.prod(shape), 2 * LANES
    room = np.zeros(size + line, np.float32)
    skip = -room.ctypes.data // room.itemsize % line
    return room[skip : skip + size].reshape(shape)
