"""Reading and writing a table of steps.

A step is its tail and its head, 32 bits each, then its departure and its arrival in the table's
type. So a row is four numbers of 32 bits, or three of 64.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from substream.machine.arrays import Array, Int32s
from substream.machine.bits import data_of, intrinsic, prefetch_address

_ENDS_BYTES = 8


def new_table(steps: int, dtype: Any) -> Array:
    return np.empty((steps, _ENDS_BYTES // np.dtype(dtype).itemsize + 2), dtype)


def ends_of(table: Array) -> Int32s:
    """A view with a column of tails and one of heads."""
    return table.view(np.int32)[:, :2]


def times_of(table: Array) -> Array:
    """A view with a column of departures and one of arrivals."""
    return table[:, -2:]


def step_fields(context: Any, builder: Any, table: Any, arguments: Any) -> list[Any]:
    """Pointers to the four fields of a step."""
    size, byte = table.dtype.bitwidth // 8, ir.IntType(8)
    data = builder.bitcast(data_of(context, builder, table, arguments[0]), byte.as_pointer())
    step = builder.gep(data, [builder.mul(arguments[1], arguments[1].type(_ENDS_BYTES + 2 * size))])
    return [
        builder.bitcast(builder.gep(step, [ir.IntType(64)(offset)]), ir.IntType(8 * width).as_pointer())
        for offset, width in ((0, 4), (4, 4), (_ENDS_BYTES, size), (_ENDS_BYTES + size, size))
    ]


def _reader(field: int) -> Any:
    def read(typing_context: Any, table: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(step_fields(context, builder, table, arguments)[field])

        return (types.uint32 if field < 2 else table.dtype)(table, types.int64), generate

    return intrinsic(read)


def _put_step(
    typing_context: Any, table: Any, at: Any, tail: Any, head: Any, departure: Any, arrival: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for value, pointer in zip(
            arguments[2:], step_fields(context, builder, table, arguments), strict=True
        ):
            builder.store(value, pointer)

    return types.void(table, types.int64, types.uint32, types.uint32, table.dtype, table.dtype), generate


def _prefetch_step(typing_context: Any, table: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        prefetch_address(builder, step_fields(context, builder, table, arguments)[0])

    return types.void(table, types.int64), generate


tail_at, head_at, departure_at, arrival_at = map(_reader, range(4))
put_step = intrinsic(_put_step)
prefetch_step = intrinsic(_prefetch_step)
