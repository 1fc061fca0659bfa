"""How a measure takes in the answers that `sweep.advance` has made final."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from substream.machine.bits import data_of, intrinsic
from substream.machine.vectors import LANES, Cells
from substream.sweeps.state import BITS, MOST_FINAL, State, Task

_INDEX = ir.IntType(64)


def folding(fold: Callable[..., list[Any]], fields: int) -> Any:
    """An intrinsic `(task, state, final, first, cell, sums, at, numbers)`, for one cell of a pass.

    `fold(code, answers, answer, held, *numbers)` writes the code that takes one answer into the `fields`
    cells `held`. They lie in `sums` from `at` on, and stay in registers meanwhile.
    """

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        task, state = (
            dict(zip(kind._fields, cgutils.unpack_tuple(code, value), strict=True))
            for kind, value in ((Task, arguments[0]), (State, arguments[1]))
        )
        kinds, (final, first, cell, _, at, numbers) = (
            dict(zip(State._fields, signature.args[1], strict=True)),
            arguments[2:],
        )
        answers, departures = (Cells(context, code, kinds[it], state[it]) for it in ("answers", "departures"))
        listed, counts = (data_of(context, code, kinds[it], state[it]) for it in ("final", "counts"))
        sums, given = (
            Cells(context, code, signature.args[5], arguments[5]),
            cgutils.unpack_tuple(code, numbers),
        )
        registers = [cgutils.alloca_once_value(code, sums.load(at, field)) for field in range(fields)]

        def item(number: Any, column: int) -> Any:
            return code.load(code.gep(listed, [code.add(code.shl(number, _INDEX(1)), _INDEX(column))]))

        def take_in(answer: Any) -> None:
            held = fold(code, answers, answer, [code.load(it) for it in registers], *given)
            for register, value in zip(registers, held, strict=True):
                code.store(value, register)

        with code.if_else(code.icmp_signed("==", task["mode"], _INDEX(BITS))) as (with_bits, with_lanes):
            with with_bits:
                departure = departures.load(code.add(code.udiv(first, _INDEX(LANES)), cell))
                with cgutils.for_range(code, code.load(code.gep(counts, [cell]))) as loop:
                    number = code.add(code.mul(cell, _INDEX(MOST_FINAL)), loop.index)
                    lanes = code.bitcast(
                        code.trunc(item(number, 0), ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES)
                    )
                    arrival = answers.spread(code.trunc(item(number, 1), answers.vector.element))
                    take_in(code.select(lanes, code.sub(arrival, departure), answers.forever))
            with with_lanes, cgutils.for_range(code, final) as loop:
                row = code.add(code.mul(code.zext(item(loop.index, 0), _INDEX), task["cells"]), cell)
                take_in(answers.load(row))
                answers.store(row, answers.forever)
        for field, register in enumerate(registers):
            sums.store(at, code.load(register), field)

    def typed(
        typing: Any,
        task: Any,
        state: Any,
        final: Any,
        first: Any,
        cell: Any,
        sums: Any,
        at: Any,
        numbers: Any,
    ) -> Any:
        return types.void(task, state, *[types.int64] * 3, sums, types.int64, numbers), generate

    return intrinsic(typed)


def within(code: Any, answers: Cells, answer: Any, most: Any) -> Any:
    """Which lanes have a distance of at most `most`, a number that `Driver.in_lanes` gave."""
    return code.icmp_signed("<=", answer, answers.spread(code.trunc(most, answers.vector.element)))
