"""Eight comparisons in one vector instruction. Numba does not vectorise so short a loop by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import lower_builtin, type_callable

from tdmckp_core.model.result import Floats

LANES = 8


def lanes_at_most(values: Floats, limit: float) -> int:
    """A bit for each of the eight contiguous `values` that is at most `limit`."""
    return sum(1 << lane for lane, value in enumerate(values.tolist()) if value <= limit)


@type_callable(lanes_at_most)  # type: ignore[untyped-decorator]
def _signature(_context: Any) -> Callable[[Any, Any], Any]:
    return lambda values, limit: types.int64 if values.layout == "C" else None


@lower_builtin(lanes_at_most, types.Array, types.float64)  # type: ignore[untyped-decorator]
def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = ir.VectorType(ir.DoubleType(), LANES)
    address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    values = builder.load(builder.bitcast(address, vector.as_pointer()), align=8)
    limits = ir.Constant(vector, ir.Undefined)
    for lane in range(LANES):
        limits = builder.insert_element(limits, arguments[1], ir.IntType(32)(lane))
    bits = builder.bitcast(builder.fcmp_ordered("<=", values, limits), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))
