"""From one vertex to all others, or from all others to one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from substream.arrays import Array, Floats, Int32s, Int64s
from substream.clock import Clock, Length
from substream.columns import Dates, Ticks, vertex_columns
from substream.contents import Contents
from substream.errors import invalid_parameter
from substream.jit import lean_kernel
from substream.machine.layout import ANSWER, VALUE
from substream.queries.arrivals import KINDS
from substream.queries.passes import harmonic_sum, latest_starts, least_costs, list_marked
from substream.queries.question import Scope, page
from substream.queries.stream import Stream
from substream.queries.walks import least_keys, needs_walks
from substream.results import Columns, Distances
from substream.sorting import least_first
from substream.terms import POINTS_IN_TIME

_MIRRORED = {"earliest_arrival": "latest_departure", "latest_departure": "earliest_arrival"}
_COUNTS = Clock()


def reach(stream: Stream, vertex: int, metric: str, scope: Scope) -> tuple[Int32s, Int64s]:
    """The other vertices that have a distance, in no order, and those distances in ticks."""
    if metric == "fastest" and scope == stream.plain_scope:
        return stream.fastest(vertex)
    own = _MIRRORED.get(metric, metric) if stream.inbound else metric
    if needs_walks(stream, metric, scope):
        vertices, found = least_keys(stream, vertex, own, scope)
        if own == "latest_departure":
            np.negative(found, out=found)
    else:
        costs, workspace, row = own in KINDS, stream.start_at(vertex), stream.row_of.item(vertex)
        state, marks, touched = workspace.state, workspace.marks, workspace.touched
        for leg, _ in stream.legs(workspace, scope):
            (least_costs if costs else latest_starts)(leg, own in ("hops", "fastest"), state, marks)
            if stream.inbound and leg.table is not stream.table:
                # The tail came first. Which substreams follow depends on what it has reached.
                marks[row] = 1
                written = touched[: list_marked(marks, stream.rows, touched)]
                rows = written[state[written, VALUE] >= 0]
                touched[: len(rows)], workspace.count = rows, len(rows)
        field = VALUE if costs or own == "latest_departure" else ANSWER
        vertices, found = stream.answers(workspace, vertex, field)
        if costs:
            np.subtract(stream.forever, found, out=found)
    if metric in POINTS_IN_TIME:  # in place, as above: a copy would be a large part of a query's memory
        if stream.inbound:
            np.subtract(stream.forever - 1, found, out=found)
        found += stream.graph.index.origin
    return vertices, found


def closeness_of(graph: Contents, durations: Int64s) -> float:
    return harmonic_sum(durations, graph.floor)


def in_units(graph: Contents, closeness: Floats, normalize: bool) -> Floats:
    """Closeness in ticks as closeness in the graph's unit. Every route does this last, in this way."""
    scaled = closeness * float(graph.clock.ticks_per_unit)
    return scaled / max(1, graph.vertices.count - 1) if normalize else scaled


def clock_for(graph: Contents, metric: str) -> Clock:
    return _COUNTS if metric == "hops" else graph.clock


def distances(
    stream: Stream,
    ids: Sequence[str],
    metric: str,
    scope: Scope,
    max_distance: Length | None,
    limit: int | None,
    offset: int,
) -> Distances:
    graph, role = stream.graph, "target" if stream.inbound else "source"
    most = None if max_distance is None else _most(graph, metric, max_distance)
    about: dict[str, Any]
    if len(ids) == 1:
        vertex, givers = graph.vertices.require(ids[0], role), None
        vertices, found = reach(stream, vertex, metric, scope)
        number = stream.substream(vertex)
        substream = {"id": number, "edges": stream.side.sizes.item(number)}
        about = {"metric": metric, role: ids[0], "reached": 0, "substream": substream}
    else:
        sources = [graph.vertices.require(source, role) for source in sorted(set(ids))]
        vertices, found, givers = _best_of(stream, sources, metric, scope)
        about = {"metric": metric, "sources": list(dict.fromkeys(ids)), "reached": 0, "substream": None}
    if most is not None:
        near = found <= most
        vertices = vertices[near]  # one by one, so that each is freed before the next is copied
        found = found[near]
        givers = None if givers is None else givers[near]
    about["reached"] = len(vertices)
    first, end = page(len(vertices), limit, offset)
    greatest_first = metric == "latest_departure"
    keys = np.invert(found, out=found) if greatest_first else found
    in_order: Int32s | None = None

    def columns(rows: slice) -> Columns:
        nonlocal in_order
        if in_order is None:
            in_order = least_first(keys, graph.vertices.tie_keys(vertices), end)[first:]
        order = in_order[rows].astype(np.intp)
        made, ticks = vertex_columns("vertex", graph.vertices, vertices.take(order)), keys.take(order)
        ticks = ~ticks if greatest_first else ticks
        made["distance"] = Ticks(ticks, clock_for(graph, metric))
        if graph.clock.unit and metric in POINTS_IN_TIME:
            made["time"] = Dates(ticks, graph.clock)
        return made if givers is None else made | vertex_columns("source", graph.vertices, givers[order])

    return Distances(about, end - first, columns)


def _most(graph: Contents, metric: str, max_distance: Any) -> int:
    if metric == "latest_departure":
        raise invalid_parameter(
            "max_distance",
            "`max_distance` does not go with latest_departure, where more is better. Use `start`.",
        )
    clock = clock_for(graph, metric)
    return math.floor(
        (clock.moment if metric == "earliest_arrival" else clock.length)(max_distance, "max_distance")
    )


def _best_of(stream: Stream, sources: list[int], metric: str, scope: Scope) -> tuple[Int32s, Int64s, Int32s]:
    """Of the sources that give the best distance, the first is named."""
    count, origin = stream.graph.vertices.count, stream.graph.index.origin if metric in POINTS_IN_TIME else 0
    best, giver = np.empty(count, stream.table.dtype), np.full(count, -1, np.int32)
    for source in sources:
        _keep_better(
            *reach(stream, source, metric, scope), origin, source, metric == "latest_departure", best, giver
        )
    giver[sources] = -1
    vertices, found = np.empty(count, np.int32), np.empty(count, np.int64)
    size = _close_gaps(best, origin, vertices, found, giver)
    return vertices[:size], found[:size], giver[:size]


@lean_kernel
def _keep_better(
    vertices: Int32s, found: Int64s, origin: int, source: int, greatest: bool, best: Array, giver: Int32s
) -> None:
    for at, vertex in enumerate(vertices):
        offer = found[at] - origin
        if giver[vertex] < 0 or (offer > best[vertex] if greatest else offer < best[vertex]):
            best[vertex], giver[vertex] = offer, source


@lean_kernel
def _close_gaps(best: Array, origin: int, vertices: Int32s, found: Int64s, giver: Int32s) -> int:
    size = 0
    for vertex in range(len(best)):
        vertices[size], found[size], giver[size] = vertex, best[vertex] + origin, giver[vertex]
        size += giver[vertex] >= 0
    return size
