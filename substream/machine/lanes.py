"""The parts of a pass for 16 sources at once. A state has cells of values and cells of answers.

In lanes of 16 bits, `relax` and `relax_cost` take two cells.
"""

from typing import Any

from numba import types

from substream.machine.bits import intrinsic
from substream.machine.vectors import Cells, operation

_CELL = types.int64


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
        values, answers, (departure, arrival, mask) = values.in_lines(), answers.in_lines(), times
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


def _relax_cost(typing: Any, values: Any, answers: Any, tail: Any, head: Any, into: Any, cost: Any) -> Any:
    """The same with an answer of its own. Here -1 is unreached, from which a cost cannot wrap around."""

    def emit(code: Any, values: Cells, answers: Cells, tail: Any, head: Any, into: Any, cost: Any) -> None:
        values, answers = values.in_lines(), answers.in_lines()
        offered = code.sub(values.load(tail), values.spread(cost))
        value, distance = values.pick(">", values.load(head), offered), code.sub(values.forever, offered)
        answers.store(into, answers.pick("<", answers.load(into), distance, unsigned=True))
        values.store(head, value)

    return operation(emit, values, answers, _CELL, _CELL, _CELL, values.dtype)


def _fill(typing: Any, cells: Any, row: Any, value: Any) -> Any:
    def emit(code: Any, cells: Cells, row: Any, value: Any) -> None:
        cells.store(row, cells.spread(value))

    return operation(emit, cells, _CELL, cells.dtype)


relax = intrinsic(_relax)
add_cost = intrinsic(_add_cost)
relax_cost = intrinsic(_relax_cost)
fill = intrinsic(_fill)
