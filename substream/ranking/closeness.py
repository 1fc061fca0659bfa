"""Closeness: the sum of 1 / max(distance, floor) over the other vertices that a vertex reaches."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from substream.machine.arrays import Floats, Int32s, Int64s
from substream.machine.harmonic import BIASES, LEVELS, MOST_PENDING, PARTS, add_term, total
from substream.machine.jit import lean_kernel
from substream.machine.threads import watched
from substream.machine.vectors import LANES, new_cells, spread
from substream.passes.gauge import Gauge
from substream.progress import Progress, part
from substream.ranking import groups, top
from substream.ranking.measure import Measure, Shard
from substream.ranking.reach import count_within
from substream.sweeps.compiling.grid import MOST_POINTS
from substream.sweeps.driver import Driver
from substream.sweeps.folds import folding
from substream.sweeps.inverses import inverses, place_of
from substream.sweeps.network import Network
from substream.sweeps.program import Program
from substream.sweeps.state import MOST_FINAL, State, Task
from substream.sweeps.sweep import advance, begin
from substream.sweeps.wave import Wave

_WORTH_A_SEARCH = 16
"""How much longer than its set-up, which is on one thread and may be in vain, scoring all must take."""
_GROUP_EFFORT = 5
"""About how many sources of the usual kind take as long as a busy one, or a stand-in."""


class Closeness(Measure):
    takes = ("floor", "max_distance", "normalize")
    has_shortcut = True

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        return {"vertices": sources, "scores": closeness_of(driver, self.gauge, sources, threads, progress)}

    def best_few(
        self, network: Network, driver: Driver, count: int, threads: int | None, progress: Progress
    ) -> list[Shard] | None:
        edges, sources = len(network.edges.tail), len(driver.sources)
        if driver.is_quicker_than(_WORTH_A_SEARCH * top.SECONDS_PER_EDGE * edges):
            return None
        grouped = groups.Groups(network, driver.sources, count)
        by_groups = (
            groups.SECONDS_PER_EDGE * edges + _GROUP_EFFORT * driver.seconds * len(grouped.sources) / sources
        )
        if self.gauge.metric == "fastest" and network.max_wait is None:
            seconds = min(by_groups, driver.seconds / 2)
            found = top.candidates(network, self.gauge, count, seconds, threads, part(progress, 0, 0.3))
            if found is not None and 2 * len(found) <= sources:
                return [self.shard(driver, driver.in_order(found), threads, part(progress, 0.3, 1))]
        if by_groups > driver.seconds:
            return None
        return self._by_groups(grouped, driver, count, threads, part(progress, 0.3, 1))

    def _by_groups(
        self, grouped: groups.Groups, driver: Driver, count: int, threads: int | None, progress: Progress
    ) -> list[Shard] | None:
        network = watched(grouped.network, lambda: progress("preparing", 0.0), len(driver.plan.table))
        wider = Driver(network, self.lanes, self.gauge, progress, threads)
        del network
        vertices = wider.in_order(grouped.sources)
        scores = closeness_of(wider, self.gauge, vertices, threads, part(progress, 0, 0.7))
        del wider
        is_own = vertices < self.graph.vertices.count
        if not (kth := np.sort(scores[is_own])[-count]):
            return None  # vertices without an outgoing edge tie for a place
        others = driver.in_order(grouped.members_of(vertices[~is_own & (scores >= kth * (1 - top.ROUNDING))]))
        if 2 * len(others) > len(driver.sources):
            return None
        busy: Shard = {"vertices": vertices[is_own], "scores": scores[is_own]}
        return [busy, self.shard(driver, others, threads, part(progress, 0.7, 1))]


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


def _take_inverses(code: Any, distances: Any, counts: Any, held: list[Any], *numbers: Any) -> list[Any]:
    """Lanes of 16 bits hold the codes of a grid, whose lengths need 32 bits or 64."""
    floor, spacing, _ = numbers

    def of_width(width: int) -> list[Any]:
        wide = ir.VectorType(ir.IntType(width), LANES)
        least, step, late = (spread(code, code.trunc(it, wide.element)) for it in numbers)
        lengths, one = code.zext(distances, wide), wide([1] * LANES)
        if distances.type.element.width == 16:
            lengths = code.add(
                code.mul(code.lshr(lengths, one), step), code.and_(code.neg(code.and_(lengths, one)), late)
            )
        lengths = code.select(code.icmp_signed(">", lengths, least), lengths, least)
        return _into_levels(code, inverses(code, lengths, counts), held, width)

    if distances.type.element.width > 16:
        return of_width(distances.type.element.width)
    is_short = code.and_(
        code.icmp_unsigned("<", floor, floor.type(2**31)),
        code.icmp_unsigned("<", spacing, spacing.type(2**31 // (MOST_POINTS + 1))),
    )
    levels = [cgutils.alloca_once(code, it.type) for it in held]
    with code.if_else(is_short) as branches:
        for branch, width in zip(branches, (32, 64), strict=True):
            with branch:
                for level, value in zip(levels, of_width(width), strict=True):
                    code.store(value, level)
    return [code.load(it) for it in levels]


def _into_levels(code: Any, terms: Any, held: list[Any], bits: int) -> list[Any]:
    """Those of `machine.harmonic`. The inverse of a 31-bit number has no bit below 2**-83, so two hold it."""
    levels = list(held)
    for level in range(1 if bits == 32 else 2):
        levels[level] = code.fadd(held[level], terms)
        terms = code.fsub(terms, code.fsub(levels[level], held[level]))
    levels[-1] = code.fadd(held[-1], terms)
    return levels


_add_inverses = folding(_take_inverses, LEVELS)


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
        begin(program, task, state, first)
        added, final = 0, 1
        while final:
            final = advance(program, task, state, first)
            added += _add_inverses(program, task, state, first, final, pending, numbers)
            if not final or added > MOST_PENDING - MOST_FINAL:
                added = _settle(pending, parts, LANES * task.cells)
        for lane in range(LANES * task.cells if task.is_last else 0):
            sums[first + place_of(lane)] = total(parts[lane])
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
