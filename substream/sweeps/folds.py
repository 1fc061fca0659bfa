"""How a measure takes in the answers that `sweep.advance` has made final."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from substream.machine.bits import data_of, intrinsic
from substream.machine.vectors import LANES, Cells, spread
from substream.sweeps.state import ARRIVALS, BITS, MOST_FINAL, State, Task

_INDEX, _MASK = ir.IntType(64), ir.VectorType(ir.IntType(1), LANES)


def folding(term: Callable[..., Any], take: Callable[..., list[Any]], fields: int) -> Any:
    """An intrinsic `(task, state, final, first, cell, sums, at, (most, *numbers))`, for a cell of a pass.

    Both functions write code. `term(code, distances, *numbers)` makes a vector of terms, and gets a single
    lane where all have the same distance. `take(code, terms, held, bits)` takes those within `most`, and
    zeros for the others, into the `fields` cells `held`, which lie in `sums` from `at` on. `bits` is the
    width of a distance.
    """

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        task, state = (
            dict(zip(fields, cgutils.unpack_tuple(code, value), strict=True))
            for fields, value in zip((Task._fields, State._fields), arguments, strict=False)
        )
        kinds = dict(zip(State._fields, signature.args[1], strict=True))
        answers, departures = (Cells(context, code, kinds[it], state[it]) for it in ("answers", "departures"))
        listed, counts = (data_of(context, code, kinds[it], state[it]) for it in ("final", "counts"))
        final, first, cell, _, at, given = arguments[2:]
        sums, (most, *numbers) = (
            Cells(context, code, signature.args[5], arguments[5]),
            cgutils.unpack_tuple(code, given),
        )
        registers = [cgutils.alloca_once_value(code, sums.load(at, field)) for field in range(fields)]

        def item(number: Any, column: int) -> Any:
            return code.load(code.gep(listed, [code.add(code.shl(number, _INDEX(1)), _INDEX(column))]))

        def take_in(distances: Any, terms: Any, lanes: Any) -> None:
            within = code.icmp_signed(
                "<=", distances, answers.spread(code.trunc(most, answers.vector.element))
            )
            terms = code.select(code.and_(lanes, within), terms, terms.type(None))
            held = take(code, terms, [code.load(it) for it in registers], answers.bits)
            for register, value in zip(registers, held, strict=True):
                code.store(value, register)

        for mode in (BITS, ARRIVALS):
            with code.if_then(code.icmp_signed("==", task["mode"], _INDEX(mode))):
                departure = departures.load(code.add(code.udiv(first, _INDEX(LANES)), cell))
                with cgutils.for_range(code, code.load(code.gep(counts, [cell]))) as loop:
                    number = code.add(code.mul(cell, _INDEX(MOST_FINAL)), loop.index)
                    lanes = code.bitcast(code.trunc(item(number, 0), ir.IntType(LANES)), _MASK)
                    arrival = code.trunc(item(number, 1), answers.vector.element)
                    if mode == BITS:
                        distances = code.sub(answers.spread(arrival), departure)
                        take_in(distances, term(code, distances, *numbers), lanes)
                    else:
                        only = code.extract_element(term(code, spread(code, arrival, 1), *numbers), _INDEX(0))
                        take_in(answers.spread(arrival), spread(code, only), lanes)
        with (
            code.if_then(code.icmp_signed("<", task["mode"], _INDEX(BITS))),
            cgutils.for_range(code, final) as loop,
        ):
            row = code.add(code.mul(code.zext(item(loop.index, 0), _INDEX), task["cells"]), cell)
            distances = answers.load(row)
            take_in(distances, term(code, distances, *numbers), _MASK([1] * LANES))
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
