"""The sum over a grid of a product of rows, as explicit vector code.

A grid has only about 80 nodes, so a compiler's general loop spends longer on its set-up and
remainder than on the sum. Grids are a whole number of LANES long, which lets this one do without.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from perio_dash.arrays import Floats

LANES = 16
FLAGS = ("reassoc", "contract", "nsz")


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), LANES)
    rows = [
        context.make_array(signature.args[0].dtype)(context, builder, row)
        for row in cgutils.unpack_tuple(builder, arguments[0])
    ]
    total = cgutils.alloca_once_value(builder, vector([0.0] * LANES))
    lanes = rows[0].nitems.type(LANES)
    with cgutils.for_range(builder, builder.udiv(rows[0].nitems, lanes)) as loop:
        places = [builder.gep(row.data, [builder.mul(loop.index, lanes)]) for row in rows]
        product, *others = (
            builder.load(builder.bitcast(place, vector.as_pointer()), align=8) for place in places
        )
        for other in others:
            product = builder.fmul(product, other, flags=FLAGS)
        builder.store(builder.fadd(builder.load(total), product, flags=FLAGS), total)
    kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), vector])
    add_lanes = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{LANES}f64")
    return builder.call(add_lanes, [ir.DoubleType()(0.0), builder.load(total)], fastmath=FLAGS)


def _type(context: Any, rows: Any) -> Any:
    contiguous = isinstance(rows, types.UniTuple) and rows.dtype == types.float64[::1]
    return (types.float64(rows), _generate) if contiguous else None


integrate: Any = intrinsic(_type)
"""`integrate((a, b, …))` in a kernel is Σ a·b·…"""


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    room = np.zeros(math.prod(shape) + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + math.prod(shape)].reshape(shape)
