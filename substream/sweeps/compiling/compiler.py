"""A question as a table of steps, and the narrowest lanes that hold its distances."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np

from substream.index.order import Outlook, look_ahead
from substream.index.rows import Rows, number_rows
from substream.index.steps import Steps, time_type, to_steps
from substream.model.edges import Edges
from substream.passes.gauge import Gauge
from substream.sweeps.compiling.cycles import in_turns
from substream.sweeps.compiling.grid import MOST_POINTS, Grid, on_grid
from substream.sweeps.compiling.once import distinct, with_a_row_per_hold
from substream.sweeps.compiling.retiming import retimed
from substream.sweeps.compiling.waiting import waiting_steps
from substream.sweeps.network import Network
from substream.terms import MIRRORED, POINTS_IN_TIME

MANY_VERTICES = 200_000
"""With more, a pass waits for memory. Then it pays to number the rows, and to read long runs of cells."""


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
    grid: Grid
    """What lanes of 16 bits count in."""
    has_costs: bool
    skips_repeats: bool
    """Whether an edge is of no use where its tail has gained nothing since the last one to that head."""


def compile_steps(network: Network, lanes: Lanes, gauge: Gauge, threads: int | None = 1) -> Compiled:
    """The network has an edge."""
    edges, vertices, wait = network.edges.frozen(), network.vertices, network.max_wait
    metric = MIRRORED.get(gauge.metric, gauge.metric) if network.is_mirrored else gauge.metric
    metric = metric if lanes in (Lanes.DISTANCES, Lanes.WALKS) else "none"
    first, last = int(edges.departure[0]), int(edges.arrival.max())
    origin = first if metric not in POINTS_IN_TIME else ~gauge.origin if network.is_mirrored else gauge.origin
    first, last = min(first, origin), max(last, origin)
    rows = number_rows(edges, vertices, vertices) if vertices > MANY_VERTICES else None
    edges = rows.of_edges(edges).frozen() if rows else edges
    edges = distinct(edges) if lanes is Lanes.WALKS else edges

    lane_type, grid = time_type(max(last - first, gauge.whole_floor)), None
    if metric == "fastest" and lanes is Lanes.DISTANCES and (coded := on_grid(edges, last - first)):
        (edges, grid), lane_type, first = coded, np.int16, 0
        wait = None if wait is None else grid.code_of_wait(wait)
    steps, first_answer = _schedule(
        replace(network, edges=edges, max_wait=wait), lanes, metric, first, lane_type, threads
    )
    outlook, has_costs, costs_differ = look_ahead(steps, vertices), metric in ("hops", "shortest"), False
    if has_costs:
        # Where a vertex has one value, a best walk passes none twice.
        hops = min(int(outlook.depth.max()), 2**31 if first_answer else vertices)
        unit, dearest, costs_differ = (1, 1, False) if metric == "hops" else _transitions(edges)
        longest = hops if metric == "hops" else min(hops * dearest, last - first)
        lane_type = time_type(max(longest, gauge.whole_floor))
        if lanes is Lanes.DISTANCES and longest // unit <= MOST_POINTS:
            lane_type, grid = np.int16, Grid(unit, 0)
    if metric not in ("fastest", "none"):
        steps = retimed(steps, metric, origin - first, lane_type, grid)
    lane_type = np.dtype(np.int32 if metric == "none" else lane_type)
    skips_repeats = lanes in (Lanes.DISTANCES, Lanes.VERTICES) and not (first_answer or costs_differ)
    return Compiled(
        steps, outlook, vertices, rows, first_answer, lane_type, grid or Grid(1, 0), has_costs, skips_repeats
    )


def _schedule(
    network: Network, lanes: Lanes, metric: str, origin: int, lane_type: Any, threads: int | None
) -> tuple[Steps, int]:
    """The steps, and the row of the first answer."""
    edges, vertices, wait = network.edges, network.vertices, network.max_wait
    in_rounds, dtype = lanes is Lanes.WALKS or metric == "hops", np.promote_types(lane_type, np.int32)
    turns = in_turns(edges, vertices, in_rounds) if wait is not None or in_rounds else None
    if turns and (wait is not None or len(turns.layers)):
        return waiting_steps(turns, vertices, 2**63 - 1 if wait is None else wait, origin, dtype), vertices
    steps = to_steps(edges, vertices, origin, dtype, is_stored=False, threads=threads)
    return with_a_row_per_hold(steps, vertices) if lanes is Lanes.WALKS else steps, 0


def _transitions(edges: Edges) -> tuple[int, int, bool]:
    """Their greatest common divisor, the longest, and whether any differ."""
    transitions = edges.arrival - edges.departure
    least, most = int(transitions.min()), int(transitions.max())
    return (most if least == most else int(np.gcd.reduce(transitions))) or 1, most, least != most
