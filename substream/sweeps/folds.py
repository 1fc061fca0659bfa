"""How a measure takes in the distances that `sweep.advance` has made final."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from substream.machine.arrays import Array
from substream.machine.bits import count_bits, intrinsic, lowest_bit
from substream.machine.jit import inlined
from substream.machine.layout import ONE
from substream.machine.vectors import LANES, Cells, operation, spread
from substream.sweeps.program import Program
from substream.sweeps.state import BITS, State, Task
from substream.sweeps.sweep import final_answers

_CELL, _NUMBER = types.int64, ir.IntType(32)


def folding(take: Callable[..., list[Any]], fields: int) -> Any:
    """A piece of a kernel, in which each cell of a pass has `fields` cells of sums.

    `take(code, distances, counts, held, *numbers)` writes the code that takes a vector of distances into
    the sums `held`, in the lanes where `counts` is set, and returns the new sums.
    """

    def take_in(code: Any, distances: Any, sums: Cells, at: Any, given: Any, is_new: Any = None) -> None:
        most, *numbers = cgutils.unpack_tuple(code, given)
        counts = code.icmp_signed("<=", distances, spread(code, code.trunc(most, distances.type.element)))
        counts = counts if is_new is None else code.and_(counts, is_new)
        held = [sums.load(at, field) for field in range(fields)]
        for field, (old, new) in enumerate(
            zip(held, take(code, distances, counts, held, *numbers), strict=True)
        ):
            if new is not old:
                sums.store(at, new, field)

    @intrinsic
    def take_answers(typing: Any, answers: Any, cell: Any, sums: Any, at: Any, numbers: Any) -> Any:
        def emit(code: Any, answers: Cells, cell: Any, sums: Cells, at: Any, numbers: Any) -> None:
            take_in(code, answers.load(cell), sums, at, numbers)
            answers.store(cell, answers.forever)

        return operation(emit, answers, _CELL, sums, _CELL, numbers)

    def arrivals_taker(counts_from_departure: bool) -> Any:
        def emit(
            code: Any,
            departures: Cells,
            cell: Any,
            arrival: Any,
            lanes: Any,
            sums: Cells,
            at: Any,
            numbers: Any,
        ) -> None:
            bits = ir.VectorType(_NUMBER, LANES)([1 << lane for lane in range(LANES)])
            is_new = code.icmp_unsigned("==", code.and_(spread(code, lanes), bits), bits)
            distances = departures.spread(arrival)
            if counts_from_departure:
                distances = code.sub(distances, departures.load(cell))
            take_in(code, distances, sums, at, numbers, is_new)

        return intrinsic(
            lambda typing, departures, cell, arrival, lanes, sums, at, numbers: operation(
                emit, departures, _CELL, departures.dtype, types.uint32, sums, _CELL, numbers
            )
        )

    take_duration, take_arrival = arrivals_taker(True), arrivals_taker(False)

    @inlined
    def fold(
        program: Program, task: Task, state: State, first: int, final: int, sums: Array, numbers: Any
    ) -> int:
        """`numbers` begin with the greatest distance that counts. Return the most that a lane has taken."""
        taken = 0
        for turn in range(np.uint64(final)):
            start, bits = state.final[turn, 0], np.uint64(state.final[turn, 1])
            taken += 1 if task.mode >= BITS else count_bits(bits)
            while bits and task.mode < BITS:
                answers = final_answers(program, task, state, first, np.uint64(start) + lowest_bit(bits))
                bits &= bits - ONE
                for cell in range(task.cells):
                    take_answers(state.answers, answers + cell, sums, fields * cell, numbers)
            while bits and task.mode == BITS:
                cell = int(np.int64(lowest_bit(bits)))
                bits &= bits - ONE
                lanes = state.arrived[turn, np.uint64(cell)]
                take_duration(
                    state.departures, first // LANES + cell, start, lanes, sums, fields * cell, numbers
                )
            while bits:
                cell = int(np.int64(lowest_bit(bits)))
                bits &= bits - ONE
                lanes = state.arrived[turn, np.uint64(cell)]
                take_arrival(state.departures, 0, start, lanes, sums, fields * cell, numbers)
        return taken

    return fold
