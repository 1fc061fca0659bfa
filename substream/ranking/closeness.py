"""Closeness: the sum of 1 / max(distance, floor) over the other vertices that a vertex reaches."""

from typing import Any

import numpy as np
from llvmlite import ir

from substream.machine.arrays import Floats, Int32s, Int64s
from substream.machine.harmonic import BIASES, LEVELS, MOST_PENDING, PARTS, add_term, total
from substream.machine.jit import lean_kernel
from substream.machine.vectors import LANES, Cells, new_cells, spread
from substream.passes.gauge import Gauge
from substream.progress import Progress, part
from substream.ranking import top
from substream.ranking.measure import Measure, Shard
from substream.ranking.reach import count_within
from substream.sweeps.driver import Driver
from substream.sweeps.folds import folding, within
from substream.sweeps.network import Network
from substream.sweeps.program import Program
from substream.sweeps.state import State, Task
from substream.sweeps.sweep import advance, begin
from substream.sweeps.wave import Wave

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORTH_A_SEARCH = 16
"""How much longer than its set-up, which is on one thread and may be in vain, scoring all must take."""


class Closeness(Measure):
    takes = ("floor", "max_distance", "normalize")

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        return {"vertices": sources, "scores": closeness_of(driver, self.gauge, sources, threads, progress)}

    def contenders(
        self, network: Network, driver: Driver, count: int, threads: int | None, progress: Progress
    ) -> Int32s | None:
        set_up = _WORTH_A_SEARCH * top.SECONDS_PER_EDGE * len(network.edges.tail)
        if self.gauge.metric != "fastest" or network.max_wait is not None or driver.is_quicker_than(set_up):
            return None
        return top.candidates(network, self.gauge, count, driver.seconds / 3, threads, progress)


def closeness_of(
    driver: Driver, gauge: Gauge, sources: Int32s, threads: int | None, progress: Progress
) -> Floats:
    numbers = (driver.in_lanes(gauge.most), gauge.whole_floor, *driver.compiled.grid)

    def sums_of(wave: Wave) -> Floats:
        pending, sums = (
            new_cells(LEVELS * wave.plan.width // LANES, np.float64),
            wave.new_sums(dtype=np.float64),
        )
        pending.reshape(-1, LEVELS, LANES)[:] = np.array(BIASES)[:, None]
        wave.sweep(
            _sum_inverses, numbers, pending, np.zeros((wave.plan.width, PARTS), np.int64), sums.ravel()
        )
        return sums

    if gauge.floor == gauge.whole_floor:
        return np.asarray(gauge.in_units(driver.scores(sources, sums_of, threads, progress), 0.0))
    sums = driver.scores(sources, sums_of, threads, part(progress, 0, 0.5))
    below = count_within(
        driver, sources, min(gauge.most, gauge.whole_floor - 1), threads, part(progress, 0.5, 1)
    )
    return np.asarray(gauge.in_units(sums, below.astype(np.float64)))


def _add_inverse(
    code: Any, answers: Cells, answer: Any, held: list[Any], most: Any, *lengths: Any
) -> list[Any]:
    """Into the levels of `machine.harmonic`. Lanes of 16 bits hold the codes of a grid."""
    if answers.bits == 16:
        floor, spacing, lag = (code.sitofp(spread(code, it), _DOUBLES) for it in lengths)
        one = answers.vector([1] * LANES)
        points, lags = (code.sitofp(it, _DOUBLES) for it in (code.lshr(answer, one), code.and_(answer, one)))
        distance = code.fadd(code.fmul(points, spacing), code.fmul(lags, lag))
        distance = code.select(code.fcmp_ordered(">", distance, floor), distance, floor)
    else:
        floor = answers.spread(code.trunc(lengths[0], answers.vector.element))
        distance = code.sitofp(answers.pick(">", answer, floor), _DOUBLES)
    inverse = code.fdiv(_DOUBLES([1.0] * LANES), distance)
    term = code.select(within(code, answers, answer, most), inverse, _DOUBLES([0.0] * LANES))
    levels = list(held)
    # The inverse of a 31-bit number has no bit below 2**-83, so two levels hold it.
    for level in range(1 if answers.bits == 32 else 2):
        before, levels[level] = levels[level], code.fadd(levels[level], term)
        term = code.fsub(term, code.fsub(levels[level], before))
    levels[-1] = code.fadd(levels[-1], term)
    return levels


_add_inverses = folding(_add_inverse, LEVELS)


@lean_kernel
def _sum_inverses(
    program: Program,
    task: Task,
    state: State,
    numbers: tuple[int, ...],
    pending: Floats,
    parts: Int64s,
    sums: Floats,
) -> None:
    for first in range(task.places[0], task.places[1], LANES * task.cells):
        begin(task, state, first)
        added, final = 0, 1
        while final:
            final = advance(program, task, state, first)
            if not final or added + final > MOST_PENDING:
                added = _settle(pending, parts, LANES * task.cells)
            for cell in range(task.cells):
                _add_inverses(task, state, final, first, cell, pending, LEVELS * cell, numbers)
            added += final
        for lane in range(LANES * task.cells if task.is_last else 0):
            sums[first + lane] = total(parts[lane])
            for number in range(PARTS):
                parts[lane, number] = 0


@lean_kernel
def _settle(pending: Floats, parts: Int64s, lanes: int) -> int:
    for lane in range(lanes):
        for level in range(LEVELS):
            held = pending[LEVELS * (lane // LANES) + level, lane % LANES] - BIASES[level]
            if held:
                add_term(parts[lane], held)
            pending[LEVELS * (lane // LANES) + level, lane % LANES] = BIASES[level]
    return 0
