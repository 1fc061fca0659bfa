"""One step for 16 sources at once.

A state has a cell per row in `values`, and one in `answers`.
"""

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


def _relax(
    typing: Any, values: Any, answers: Any, tail: Any, head: Any, departure: Any, arrival: Any, mask: Any
) -> Any:
    """Pass on the latest start, as `substream.queries.passes.latest_starts` does for one source."""

    def emit(code: Any, values: Cells, answers: Cells, tail: Any, head: Any, *times: Any) -> None:
        departure, arrival, mask = times
        start = values.pick("<", values.load(tail), values.spread(departure))
        distance = code.sub(values.spread(arrival), code.and_(start, values.spread(mask)))
        values.store(head, values.pick(">", values.load(head), start))
        answers.store(head, answers.pick("<", answers.load(head), distance, unsigned=True))

    return operation(emit, values, answers, _CELL, _CELL, *[values.dtype] * 3)


def _add_cost(typing: Any, values: Any, tail: Any, head: Any, cost: Any) -> Any:
    """Pass on the least cost. A row's value is `forever` less its cost."""

    def emit(code: Any, values: Cells, tail: Any, head: Any, cost: Any) -> None:
        value = values.load(tail)
        reached = code.icmp_signed("!=", value, values.unreached)
        offered = code.select(reached, code.sub(value, values.spread(cost)), value)
        values.store(head, values.pick(">", values.load(head), offered))

    return operation(emit, values, _CELL, _CELL, values.dtype)


def _clear(typing: Any, values: Any, answers: Any, row: Any) -> Any:
    def emit(code: Any, values: Cells, answers: Cells, row: Any) -> None:
        values.store(row, values.unreached)
        answers.store(row, answers.forever)

    return operation(emit, values, answers, _CELL)


def _count_reached(typing: Any, values: Any, row: Any, sums: Any, at: Any) -> Any:
    """Count one in each lane whose source has reached the row."""

    def emit(code: Any, values: Cells, row: Any, sums: Cells, at: Any) -> None:
        sums.add(at, code.zext(code.icmp_signed("!=", values.load(row), values.unreached), _LONGS), COUNT)

    return operation(emit, values, _CELL, sums, _CELL)


def _has_distance(code: Any, values: Cells, answers: Cells, row: Any) -> Any:
    """The lanes in which the row is a reached vertex other than the source."""
    return code.and_(*(code.icmp_signed("!=", cells.load(row), cells.forever) for cells in (values, answers)))


def _count_vertex(typing: Any, values: Any, answers: Any, row: Any, sums: Any, at: Any) -> Any:
    def emit(code: Any, values: Cells, answers: Cells, row: Any, sums: Cells, at: Any) -> None:
        sums.add(at, code.zext(_has_distance(code, values, answers, row), _LONGS), COUNT)

    return operation(emit, values, answers, _CELL, sums, _CELL)


def _add_inverse(typing: Any, values: Any, answers: Any, row: Any, floor: Any, sums: Any, at: Any) -> Any:
    """`harmonic.add_term` of 1 / max(duration, floor), in each lane that has a duration."""

    def emit(code: Any, values: Cells, answers: Cells, row: Any, floor: Any, sums: Cells, at: Any) -> None:
        duration = code.sitofp(answers.pick(">", answers.load(row), answers.spread(floor)), _DOUBLES)
        inverse = code.fdiv(_DOUBLES([1.0] * LANES), duration)
        term = code.select(_has_distance(code, values, answers, row), inverse, _DOUBLES([0.0] * LANES))
        # The inverse of a 31-bit number has no bit below 2**-83, so its last part is zero.
        for part, rounder in enumerate(ROUNDERS[: PARTS - 1 if answers.bits == 32 else PARTS]):
            shifted = code.fadd(term, _DOUBLES([rounder] * LANES))
            rounder_bits = _LONGS([struct.unpack("q", struct.pack("d", rounder))[0]] * LANES)
            sums.add(at, code.sub(code.bitcast(shifted, _LONGS), rounder_bits), part)
            term = code.fsub(term, code.fsub(shifted, _DOUBLES([rounder] * LANES)))

    return operation(emit, values, answers, _CELL, values.dtype, sums, _CELL)


relax = intrinsic(_relax)
add_cost = intrinsic(_add_cost)
clear = intrinsic(_clear)
count_reached = intrinsic(_count_reached)
count_vertex = intrinsic(_count_vertex)
add_inverse = intrinsic(_add_inverse)
