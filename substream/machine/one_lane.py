"""A step for one source. A row's value and answer are a vector of two, as are the step's times."""

from typing import Any

from llvmlite import ir
from numba import types

from substream.machine.bits import data_of, intrinsic
from substream.machine.jit import inlined
from substream.machine.layout import HOPS, START
from substream.machine.step_table import step_fields

_LANE_NUMBERS = ir.VectorType(ir.IntType(32), 2)


def _pass_start(typing_context: Any, state: Any, table: Any, at: Any, mask: Any, marks: Any) -> Any:
    """Offer the head a start, and as its answer the arrival less `start & mask`, taken as unsigned.

    The head is marked, unless `marks` is None. Return whether its answer is a new one.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pair, size = ir.VectorType(ir.IntType(state.dtype.bitwidth), 2), state.dtype.bitwidth // 8
        rows = builder.bitcast(data_of(context, builder, state, arguments[0]), pair.as_pointer())
        *ends, departure, _ = step_fields(context, builder, table, arguments[1:3])
        numbers = [builder.zext(builder.load(end), ir.IntType(64)) for end in ends]
        tail, head = (builder.gep(rows, [number]) for number in numbers)
        times, value, held = (
            builder.load(it, align=size) for it in (builder.bitcast(departure, pair.as_pointer()), tail, head)
        )
        start = builder.select(builder.icmp_signed("<", value, times), value, times)
        masked = builder.and_(start, builder.insert_element(pair(None), arguments[3], ir.IntType(32)(0)))
        answer = builder.sub(times, builder.shuffle_vector(masked, masked, _LANE_NUMBERS([0, 0])))
        latest = builder.select(builder.icmp_signed(">", held, start), held, start)
        least = builder.select(builder.icmp_unsigned("<", held, answer), held, answer)
        builder.store(builder.shuffle_vector(latest, least, _LANE_NUMBERS([0, 3])), head, align=size)
        if marks != types.none:
            mark = builder.gep(data_of(context, builder, marks, arguments[4]), numbers[1:])
            builder.store(ir.IntType(8)(1), mark)
        return builder.extract_element(builder.icmp_signed("!=", least, held), ir.IntType(32)(1))

    return types.boolean(state, table, types.int64, state.dtype, marks), generate


pass_start = intrinsic(_pass_start)


@inlined
def extended(value: int, departure: int, arrival: int, kind: int) -> int:
    """The value of a walk that goes on by an edge."""
    return min(value, departure) if kind == START else value - (1 if kind == HOPS else arrival - departure)
