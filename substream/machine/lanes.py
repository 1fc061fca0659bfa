"""The parts of a pass for 16 sources at once. A state has cells of values and cells of answers."""

from typing import Any

from llvmlite import ir
from numba import types

from substream.machine.bits import intrinsic
from substream.machine.harmonic import LEVELS
from substream.machine.vectors import LANES, Cells, operation

_CELL = types.int64
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)


def _relax(
    typing: Any,
    values: Any,
    answers: Any,
    tail: Any,
    head: Any,
    into: Any,
    departure: Any,
    arrival: Any,
    mask: Any,
) -> Any:
    """Pass on the latest start, as `substream.passes.one_value.latest_starts` does for one source."""

    def emit(code: Any, values: Cells, answers: Cells, tail: Any, head: Any, into: Any, *times: Any) -> None:
        departure, arrival, mask = times
        start = values.pick("<", values.load(tail), values.spread(departure))
        distance = code.sub(values.spread(arrival), code.and_(start, values.spread(mask)))
        value = values.pick(">", values.load(head), start)
        answers.store(into, answers.pick("<", answers.load(into), distance, unsigned=True))
        values.store(head, value)

    return operation(emit, values, answers, _CELL, _CELL, _CELL, *[values.dtype] * 3)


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


def _add(code: Any, sums: Cells, at: Any, terms: Any, level: int = 0) -> Any:
    """Return exactly what the sums have gained."""
    held = code.bitcast(sums.load(at, level), _DOUBLES)
    total = code.fadd(held, terms)
    sums.store(at, code.bitcast(total, sums.vector), level)
    return code.fsub(total, held)


def _where(code: Any, cells: Cells, row: Any, unless: Any, terms: Any) -> Any:
    return code.select(code.icmp_signed("!=", cells.load(row), unless), terms, _DOUBLES([0.0] * LANES))


def _count_reached(typing: Any, values: Any, row: Any, sums: Any, at: Any) -> Any:
    """Count one in each lane whose source has reached the row."""

    def emit(code: Any, values: Cells, row: Any, sums: Cells, at: Any) -> None:
        _add(code, sums, at, _where(code, values, row, values.unreached, _DOUBLES([1.0] * LANES)))

    return operation(emit, values, _CELL, sums, _CELL)


def _count_vertex(typing: Any, answers: Any, row: Any, sums: Any, at: Any) -> Any:
    """Count one in each lane that has a duration."""

    def emit(code: Any, answers: Cells, row: Any, sums: Cells, at: Any) -> None:
        _add(code, sums, at, _where(code, answers, row, answers.forever, _DOUBLES([1.0] * LANES)))

    return operation(emit, answers, _CELL, sums, _CELL)


def _add_inverse(
    typing: Any, answers: Any, row: Any, floor: Any, spacing: Any, lag: Any, sums: Any, at: Any
) -> Any:
    """Add 1 / max(duration, floor) to the levels, in each lane that has a duration.

    Lanes of 16 bits hold the codes of a grid, as `substream.ranking.grid` describes.
    """

    def emit(
        code: Any, answers: Cells, row: Any, floor: Any, spacing: Any, lag: Any, sums: Cells, at: Any
    ) -> None:
        if answers.bits == 16:
            held, one = answers.load(row), answers.vector([1] * LANES)
            points, lags, *lengths = (
                code.sitofp(it, _DOUBLES)
                for it in (
                    code.lshr(held, one),
                    code.and_(held, one),
                    *map(sums.spread, (spacing, lag, floor)),
                )
            )
            duration = code.fadd(code.fmul(points, lengths[0]), code.fmul(lags, lengths[1]))
            duration = code.select(code.fcmp_ordered(">", duration, lengths[2]), duration, lengths[2])
        else:
            least = answers.spread(code.trunc(floor, answers.vector.element))
            duration = code.sitofp(answers.pick(">", answers.load(row), least), _DOUBLES)
        term = _where(code, answers, row, answers.forever, code.fdiv(_DOUBLES([1.0] * LANES), duration))
        # The inverse of a 31-bit number has no bit below 2**-83, so two levels hold it.
        for level in range(1 if answers.bits == 32 else 2):
            term = code.fsub(term, _add(code, sums, at, term, level))
        _add(code, sums, at, term, LEVELS - 1)

    return operation(emit, answers, _CELL, *[types.int64] * 3, sums, _CELL)


relax = intrinsic(_relax)
add_cost = intrinsic(_add_cost)
fill = intrinsic(_fill)
count_reached = intrinsic(_count_reached)
count_vertex = intrinsic(_count_vertex)
add_inverse = intrinsic(_add_inverse)
