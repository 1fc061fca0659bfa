"""The parts of a step for 16 sources at once. A state has cells of values and cells of answers."""

import struct
from typing import Any

from llvmlite import ir
from numba import types

from substream.machine.bits import intrinsic
from substream.machine.cells import LANES, Cells, operation
from substream.machine.harmonic import PARTS, ROUNDERS

COUNT = PARTS
SUMS = PARTS + 1
"""The cells of a sum: the parts of a harmonic sum, then a count."""

_CELL = types.int64
_LONGS, _DOUBLES = ir.VectorType(ir.IntType(64), LANES), ir.VectorType(ir.DoubleType(), LANES)


def _pass_on(typing: Any, values: Any, tail: Any, head: Any, departure: Any) -> Any:
    """Pass on the latest start, as `substream.queries.passes.latest_starts` does for one source."""

    def emit(code: Any, values: Cells, tail: Any, head: Any, departure: Any) -> None:
        start = values.pick("<", values.load(tail), values.spread(departure))
        values.store(head, values.pick(">", values.load(head), start))

    return operation(emit, values, _CELL, _CELL, values.dtype)


def _offer(
    typing: Any, values: Any, tail: Any, answers: Any, head: Any, departure: Any, arrival: Any, mask: Any
) -> Any:
    """The other half of that step: keep the least duration, or with the sign bit as `mask`, arrival."""

    def emit(code: Any, values: Cells, tail: Any, answers: Cells, head: Any, *times: Any) -> None:
        departure, arrival, mask = times
        start = values.pick("<", values.load(tail), values.spread(departure))
        distance = code.sub(values.spread(arrival), code.and_(start, values.spread(mask)))
        answers.store(head, answers.pick("<", answers.load(head), distance, unsigned=True))

    return operation(emit, values, _CELL, answers, _CELL, *[values.dtype] * 3)


def _add_cost(typing: Any, values: Any, tail: Any, head: Any, cost: Any) -> Any:
    """Pass on the least cost. A row's value is `forever` less its cost."""

    def emit(code: Any, values: Cells, tail: Any, head: Any, cost: Any) -> None:
        value = values.load(tail)
        reached = code.icmp_signed("!=", value, values.unreached)
        offered = code.select(reached, code.sub(value, values.spread(cost)), value)
        values.store(head, values.pick(">", values.load(head), offered))

    return operation(emit, values, _CELL, _CELL, values.dtype)


def _fill(typing: Any, cells: Any, row: Any, value: Any) -> Any:
    def emit(code: Any, cells: Cells, row: Any, value: Any) -> None:
        cells.store(row, cells.spread(value))

    return operation(emit, cells, _CELL, cells.dtype)


def _count_reached(typing: Any, values: Any, row: Any, sums: Any, at: Any) -> Any:
    """Count one in each lane whose source has reached the row."""

    def emit(code: Any, values: Cells, row: Any, sums: Cells, at: Any) -> None:
        sums.add(at, code.zext(code.icmp_signed("!=", values.load(row), values.unreached), _LONGS), COUNT)

    return operation(emit, values, _CELL, sums, _CELL)


def _has_distance(code: Any, answers: Cells, row: Any) -> Any:
    return code.icmp_signed("!=", answers.load(row), answers.forever)


def _count_vertex(typing: Any, answers: Any, row: Any, sums: Any, at: Any) -> Any:
    def emit(code: Any, answers: Cells, row: Any, sums: Cells, at: Any) -> None:
        sums.add(at, code.zext(_has_distance(code, answers, row), _LONGS), COUNT)

    return operation(emit, answers, _CELL, sums, _CELL)


def _add_inverse(typing: Any, answers: Any, row: Any, floor: Any, sums: Any, at: Any) -> Any:
    """`harmonic.add_term` of 1 / max(duration, floor), in each lane that has a duration."""

    def emit(code: Any, answers: Cells, row: Any, floor: Any, sums: Cells, at: Any) -> None:
        duration = code.sitofp(answers.pick(">", answers.load(row), answers.spread(floor)), _DOUBLES)
        inverse = code.fdiv(_DOUBLES([1.0] * LANES), duration)
        term = code.select(_has_distance(code, answers, row), inverse, _DOUBLES([0.0] * LANES))
        # The inverse of a 31-bit number has no bit below 2**-83, so its last part is zero.
        for part, rounder in enumerate(ROUNDERS[: PARTS - 1 if answers.bits == 32 else PARTS]):
            shifted = code.fadd(term, _DOUBLES([rounder] * LANES))
            rounder_bits = _LONGS([struct.unpack("q", struct.pack("d", rounder))[0]] * LANES)
            sums.add(at, code.sub(code.bitcast(shifted, _LONGS), rounder_bits), part)
            term = code.fsub(term, code.fsub(shifted, _DOUBLES([rounder] * LANES)))

    return operation(emit, answers, _CELL, answers.dtype, sums, _CELL)


pass_on = intrinsic(_pass_on)
offer = intrinsic(_offer)
add_cost = intrinsic(_add_cost)
fill = intrinsic(_fill)
count_reached = intrinsic(_count_reached)
count_vertex = intrinsic(_count_vertex)
add_inverse = intrinsic(_add_inverse)
