"""From one vertex to all others, or from all others to one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Int32s
from substream.machine.sorting import least_first
from substream.parameters.for_questions import DistanceOptions
from substream.passes.gauge import clock_for
from substream.passes.last_edges import LastEdges
from substream.passes.scope import scope_of
from substream.passes.search import search
from substream.passes.several_sources import best_of
from substream.passes.stream import Streams
from substream.queries.asking import ids_of, page
from substream.results.columns import Dates, Ticks, time_columns, vertex_columns
from substream.results.result import Columns, Distances
from substream.terms import POINTS_IN_TIME, Id
from substream.versions.contents import Contents


def distances(streams: Streams, source: Id | Sequence[Id] | None, asked: DistanceOptions) -> Distances:
    graph, target, metric, max_distance = (
        streams.graph,
        asked["target"],
        asked["metric"],
        asked["max_distance"],
    )
    ids = ids_of(target if source is None else source)
    if not ids or (source is not None and target is not None):
        raise invalid_parameter("source", "Give either `source` or `target`. For a pair, ask for a `path`.")
    stream, role = (streams.inbound, "target") if source is None else (streams.outbound, "source")
    scope = scope_of(graph, asked)
    most = None if max_distance is None else _most(graph, metric, max_distance)
    last = LastEdges(stream) if asked["via"] else None
    about: dict[str, Any]
    if len(ids) == 1:
        vertex, givers = graph.vertices.require(ids[0], role), None
        vertices, found = search(stream, vertex, metric, scope, last)
        number = stream.substream(vertex)
        substream = None if graph.timetable else {"id": number, "edges": stream.side.sizes.item(number)}
        about = {"metric": metric, role: ids[0], "reached": 0, "substream": substream}
    else:
        sources = [graph.vertices.require(it, role) for it in sorted(set(ids))]
        vertices, found, givers = best_of(stream, sources, metric, scope, last)
        about = {"metric": metric, "sources": list(dict.fromkeys(ids)), "reached": 0, "substream": None}
    if most is not None:
        near = found <= most
        vertices = vertices[near]  # one by one, so that each is freed before the next is copied
        found = found[near]
        givers = None if givers is None else givers[near]
    about["reached"] = len(vertices)
    first, end = page(len(vertices), asked)
    greatest_first = metric == "latest_departure"
    keys = np.invert(found, out=found) if greatest_first else found
    in_order: Int32s | None = None

    def columns(rows: slice) -> Columns:
        nonlocal in_order
        if in_order is None:
            in_order = least_first(keys, graph.vertices.tie_keys(vertices), end)[first:]
        order = in_order[rows]
        made, ticks = vertex_columns("vertex", graph.vertices, vertices.take(order)), keys.take(order)
        ticks = ~ticks if greatest_first else ticks
        made["distance"] = Ticks(ticks, clock_for(graph, metric))
        if graph.clock.unit and metric in POINTS_IN_TIME:
            made["time"] = Dates(ticks, graph.clock)
        if givers is not None:
            made |= vertex_columns("source", graph.vertices, givers[order])
        if last:
            via, departure, arrival = last.to(vertices.take(order))
            made |= vertex_columns("via", graph.vertices, via)
            made |= time_columns(graph.clock, departure=departure, arrival=arrival)
        return made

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
