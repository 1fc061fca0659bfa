"""A question as a table of steps, whose times are all that a lane needs to know of the metric.

A lane holds a *start*, which a step lowers to its departure, or `forever` less a *cost*, from which a step
takes its departure. Either way, a distance is the step's arrival less the lane. So for earliest arrivals
every step departs at the origin, for latest departures it arrives there, and for costs at `forever`.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np

from substream.index.order import Outlook, look_ahead
from substream.index.rows import Rows, number_rows
from substream.index.steps import Steps, time_type, to_steps
from substream.machine.arrays import Array, Int32s, frozen
from substream.machine.jit import kernel, lean_kernel
from substream.machine.layout import HOLD, ONE
from substream.machine.step_table import arrival_at, departure_at, head_at, new_table, put_step, tail_at
from substream.model.edges import Edges
from substream.passes.gauge import Gauge
from substream.sweeps.cycles import in_turns
from substream.sweeps.grid import MOST_POINTS, Grid, on_grid
from substream.sweeps.network import Network
from substream.sweeps.waiting import waiting_steps
from substream.terms import MIRRORED, POINTS_IN_TIME

MANY_VERTICES = 200_000
"""With more, a pass waits for memory. Then it pays to number the rows, and to read long runs of cells."""

_FROM_ORIGIN, _TO_ORIGIN, _HOPS, _TRANSIT = range(4)
_RULES = {
    "earliest_arrival": _FROM_ORIGIN,
    "latest_departure": _TO_ORIGIN,
    "hops": _HOPS,
    "shortest": _TRANSIT,
}


class Lanes(Enum):
    """What a measure needs to know of each source."""

    DISTANCES = auto()
    VERTICES = auto()
    """A bit for each vertex: whether it is reached."""
    EDGES = auto()
    """A bit for each edge: whether it can be used."""
    WALKS = auto()
    """Each best walk, once."""


@dataclass(frozen=True)
class Compiled:
    steps: Steps
    outlook: Outlook
    vertices: int
    rows: Rows | None
    """Unless a vertex's row is its number."""
    first_answer: int
    """The row of the first vertex's answer. If it is 0, a vertex has one row for value and answer."""
    lane_type: np.dtype[Any]
    grid: Grid = Grid(1, 0)  # noqa: RUF009 (a tuple)
    """What lanes of 16 bits count in."""
    has_costs: bool = False
    skips_repeats: bool = True
    """Whether an edge is of no use where its tail has gained nothing since the last one to that head."""


def compile_steps(network: Network, lanes: Lanes, gauge: Gauge) -> Compiled:
    """The network has an edge."""
    edges, vertices, wait = network.edges.frozen(), network.vertices, network.max_wait
    metric: str = gauge.metric if lanes in (Lanes.DISTANCES, Lanes.WALKS) else "hops"
    metric = MIRRORED.get(metric, metric) if network.is_mirrored else metric
    first, last = int(edges.departure[0]), int(edges.arrival.max())
    if metric in POINTS_IN_TIME:
        origin = ~gauge.origin if network.is_mirrored else gauge.origin
        first, last = min(first, origin), max(last, origin)
    rows = number_rows(edges, vertices, vertices) if vertices > MANY_VERTICES else None
    edges = rows.of_edges(edges).frozen() if rows else edges
    edges = _distinct(edges) if lanes is Lanes.WALKS else edges
    dtype, grid = time_type(max(last - first, gauge.whole_floor)), None
    if metric == "fastest" and lanes is Lanes.DISTANCES and (coded := on_grid(edges, last - first)):
        (edges, grid), dtype, first = coded, np.int32, 0
        wait = None if wait is None else grid.code_of_wait(wait)

    in_rounds = lanes is Lanes.WALKS or (lanes is Lanes.DISTANCES and metric == "hops")
    turns = in_turns(edges, vertices, in_rounds) if wait is not None or in_rounds else None
    if turns and (wait is not None or len(turns.layers)):
        steps = waiting_steps(turns, vertices, 2**63 - 1 if wait is None else wait, first, dtype)
        first_answer = vertices
    else:
        steps, first_answer = to_steps(edges, vertices, first, dtype), 0
        steps = _with_a_row_per_hold(steps, vertices) if lanes is Lanes.WALKS else steps
    compiled = Compiled(
        steps,
        look_ahead(steps, vertices),
        vertices,
        rows,
        first_answer,
        np.dtype(np.int16 if grid else dtype),
    )
    compiled = replace(
        compiled, skips_repeats=lanes in (Lanes.DISTANCES, Lanes.VERTICES), grid=grid or compiled.grid
    )
    if lanes in (Lanes.VERTICES, Lanes.EDGES):
        return replace(compiled, lane_type=np.dtype(np.int32))
    if metric in POINTS_IN_TIME:
        return _retimed(compiled, _RULES[metric], origin - first)
    return compiled if metric == "fastest" else _with_costs(compiled, edges, metric, lanes, gauge)


def _with_costs(compiled: Compiled, edges: Edges, metric: str, lanes: Lanes, gauge: Gauge) -> Compiled:
    least = most = unit = 1
    if metric == "shortest":
        transitions = edges.arrival - edges.departure
        least, most = int(transitions.min()), int(transitions.max())
        unit = (most if least == most else int(np.gcd.reduce(transitions))) or 1
    # Without waiting limits or layers, a best walk passes no vertex twice.
    hops = min(int(compiled.outlook.depth.max()), 2**31 if compiled.first_answer else compiled.vertices)
    longest = (
        hops if metric == "hops" else min(hops * most, int(edges.arrival.max()) - int(edges.departure[0]))
    )
    dtype, skips = (
        np.dtype(time_type(max(longest, gauge.whole_floor))),
        compiled.skips_repeats and least == most,
    )
    compiled = replace(compiled, has_costs=True, skips_repeats=skips, lane_type=dtype)
    if lanes is Lanes.DISTANCES and longest // unit <= MOST_POINTS and longest < 2**53:
        compiled = replace(compiled, lane_type=np.dtype(np.int16), grid=Grid(unit, 0))
    return _retimed(compiled, _RULES[metric], 0)


def _retimed(compiled: Compiled, rule: int, origin: int) -> Compiled:
    old, dtype = compiled.steps.table, np.promote_types(compiled.lane_type, np.int32)
    table, coded = new_table(len(old), dtype), compiled.lane_type == np.int16
    _retime(old, rule, origin, compiled.grid.spacing if coded else 0, np.iinfo(compiled.lane_type).max, table)
    return replace(compiled, steps=compiled.steps._replace(table=frozen(table)))


@lean_kernel
def _retime(old: Array, rule: int, origin: int, spacing: int, forever: int, table: Array) -> None:
    """With a `spacing`, costs are written as codes."""
    for at in range(len(old)):
        departure, arrival = np.int64(departure_at(old, at)), np.int64(arrival_at(old, at))
        if arrival == HOLD:
            departure = np.int64(0 if rule >= _HOPS else forever)
        elif rule == _FROM_ORIGIN:
            departure = np.int64(origin)
        elif rule == _TO_ORIGIN:
            arrival = np.int64(origin)
        else:
            departure, arrival = np.int64(1) if rule == _HOPS else arrival - departure, np.int64(forever)
            if spacing:
                departure = 2 * (departure if spacing == 1 else departure // spacing)
        put_step(table, at, tail_at(old, at), head_at(old, at), departure, arrival)


def _with_a_row_per_hold(steps: Steps, vertices: int) -> Steps:
    """A spare row that is used again would add its old counts to the new."""
    if not len(steps.owner):
        return steps
    table, owner = np.empty_like(steps.table), np.empty(len(steps.table), np.int32)
    holds = _renew_spares(steps.table, vertices, np.empty_like(steps.owner), table, owner)
    return steps._replace(table=frozen(table), owner=frozen(owner[:holds]))


@lean_kernel
def _renew_spares(old: Array, vertices: int, latest: Int32s, table: Array, owner: Int32s) -> int:
    holds = 0
    for at in range(len(old)):
        tail, head = np.int64(tail_at(old, at)), np.int64(head_at(old, at))
        if head >= vertices:
            latest[head - vertices], owner[holds] = vertices + holds, tail
            head, holds = vertices + np.int64(holds), holds + 1
        elif tail >= vertices:
            tail = np.int64(latest[tail - vertices])
        put_step(table, at, tail, head, departure_at(old, at), arrival_at(old, at))
    return holds


def _distinct(edges: Edges) -> Edges:
    is_new = _firsts(edges)
    return edges if is_new.all() else edges.take(is_new).frozen()


@kernel
def _firsts(edges: Edges) -> Array:
    """Which edges repeat none before them. A hash table holds those that leave together."""
    (tail, head, departure, arrival), first = edges, 0
    is_new, seen = np.ones(len(tail), np.bool_), np.full(64, -1, np.int32)
    while first < len(tail):
        end = first + 1
        while end < len(tail) and departure[end] == departure[first]:
            end += 1
        while len(seen) < 4 * (end - first):
            seen = np.full(2 * len(seen), -1, np.int32)
        for edge in range(first, end if end > first + 1 else first):
            key = (
                (np.uint64(tail[edge]) << np.uint64(32))
                + np.uint64(head[edge])
                + np.uint64(arrival[edge] * 0x10001F)
            )
            mask = np.uint64(len(seen) - 1)
            place = (key ^ key >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32) & mask
            while seen[place] >= first:
                other = seen[place]
                if (
                    tail[other] == tail[edge]
                    and head[other] == head[edge]
                    and arrival[other] == arrival[edge]
                ):
                    is_new[edge] = False
                    break
                place = place + ONE & mask
            seen[place] = edge
        first = end
    return is_new
