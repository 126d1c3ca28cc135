"""Eight numbers at once, for kernels whose rows are too short for the compiler to vectorise.

`Lanes` add, subtract, multiply and divide with each other and with plain numbers. LLVM splits them to
suit the processor. A row must be contiguous, and its length a multiple of WIDTH.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from perio_dash.arrays import Floats
from perio_dash.numerics.jit import inline

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSE = ("contract",)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)([0] * WIDTH))


def _define(operation: Callable[..., Any], instruction: str) -> None:
    operands = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def result(one: Any, other: Any) -> Any:
        return _LANES if (one, other) in operands else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, value) for value in values), flags=_FUSE)

    type_callable(operation)(lambda context: result)
    for kinds in operands:
        lower_builtin(operation, *kinds)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    assert (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")
    start = context.make_array(kind)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(start, [values[1]]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, *values: Any) -> Any:
    shape = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, values)


def _load(typing: Any, row: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _LANES(row, types.intp), emit


def _store(typing: Any, row: Any, start: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.void(row, types.intp, _LANES), emit


def _add_to(typing: Any, row: Any, start: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        builder.store(builder.fadd(builder.load(address, align=8), values[2], flags=_FUSE), address, align=8)

    return types.void(row, types.intp, _LANES), emit


def _flat(typing: Any, rows: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.make_array(rows)(context, builder, values[0])
        row = context.make_array(signature.return_type)(context, builder)
        size = whole.itemsize
        context.populate_array(
            row, data=whole.data, shape=[whole.nitems], strides=[size], itemsize=size, meminfo=None
        )
        return row._getvalue()

    assert rows.layout == "C"
    return rows.copy(ndim=1)(rows), emit


def _repeat(typing: Any, number: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, values: _spread(builder, values[0])


def _total(typing: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, half = values[0], WIDTH // 2
        while half:
            partners = ir.VectorType(ir.IntType(32), WIDTH)([lane ^ half for lane in range(WIDTH)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
            half //= 2
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), emit


def _size_up_to(typing: Any, lanes: Any, most: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size, limit = _call(builder, "fabs", values[0]), _spread(builder, values[1])
        return builder.select(builder.fcmp_ordered(">", size, limit), limit, size)

    return _LANES(_LANES, types.float64), emit


def _at_least(typing: Any, lanes: Any, least: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limit = _spread(builder, values[1])
        return builder.select(builder.fcmp_ordered("<", values[0], limit), limit, values[0])

    return _LANES(_LANES, types.float64), emit


def _with_sign(typing: Any, lanes: Any, signs: Any) -> Any:
    return _LANES(_LANES, _LANES), lambda context, builder, signature, values: _call(
        builder, "copysign", *values
    )


load: Callable[..., Any] = intrinsic(_load)
"""load(row, start): the lanes from that position."""
store: Callable[..., None] = intrinsic(_store)
"""store(row, start, lanes)."""
add_to: Callable[..., None] = intrinsic(_add_to)
"""add_to(row, start, lanes)."""
flat: Callable[..., Any] = intrinsic(_flat)
"""flat(rows): all of them as one row."""
repeat: Callable[..., Any] = intrinsic(_repeat)
"""repeat(number): the same in every lane."""
total: Callable[..., float] = intrinsic(_total)
"""total(lanes): their sum."""
size_up_to: Callable[..., Any] = intrinsic(_size_up_to)
"""size_up_to(lanes, most): absolute values, capped."""
at_least: Callable[..., Any] = intrinsic(_at_least)
"""at_least(lanes, least)."""
with_sign: Callable[..., Any] = intrinsic(_with_sign)
"""with_sign(lanes, signs)."""


@inline
def multiply_rows(one: Floats, other: Floats, product: Floats) -> None:
    """product = one × other."""
    for j in range(0, len(product), WIDTH):
        store(product, j, load(one, j) * load(other, j))


@inline
def add_row(scale: float, source: Floats, target: Floats) -> None:
    """target += scale × source."""
    for j in range(0, len(target), WIDTH):
        add_to(target, j, scale * load(source, j))
