"""From one vertex to all others, or from all others to one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Int32s, Int64s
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
    graph, target, metric = streams.graph, asked["target"], asked["metric"]
    ids = ids_of(target if source is None else source)
    if not ids or (source is not None and target is not None):
        raise invalid_parameter("source", "Give either `source` or `target`. For a pair, ask for a `path`.")
    stream, role = (streams.inbound, "target") if source is None else (streams.outbound, "source")
    scope = scope_of(graph, asked)
    most = None if asked["max_distance"] is None else _most(graph, metric, asked["max_distance"])
    last = LastEdges(stream) if asked["via"] else None
    about: dict[str, Any]
    if len(ids) == 1:
        vertex, givers = graph.vertices.require(ids[0], role), None
        vertices, found = search(stream, vertex, metric, scope, last)
        number = stream.substream(vertex)
        substream = None if graph.timetable else {"id": number, "edges": stream.side.sizes.item(number)}
        about = {"metric": metric, role: ids[0], "reached": 0, "substream": substream}
    else:
        sources = graph.vertices.require_all(sorted(set(ids)), role)
        vertices, found, givers = best_of(stream, sources, metric, scope, last)
        about = {"metric": metric, "sources": list(dict.fromkeys(ids)), "reached": 0, "substream": None}
    if most is not None:
        near = found <= most
        vertices = vertices[near]  # one by one, so that each is freed before the next is copied
        found = found[near]
    if metric == "latest_departure":
        np.invert(found, out=found)
    about["reached"] = len(vertices)
    first, end = page(len(vertices), asked)
    return Distances(
        about, end - first, _Rows(graph, metric, (found, vertices), first, end, givers, last).columns
    )


@dataclass(slots=True)
class _Rows:
    graph: Contents
    metric: str
    reached: tuple[Int64s, Int32s]
    """Keys, of which the least is best, and their vertices."""
    first: int
    end: int
    givers: Int32s | None
    last: LastEdges | None
    is_sorted: bool = False

    def columns(self, rows: slice) -> Columns:
        graph, metric, (ticks, shown) = self.graph, self.metric, self.reached
        if not self.is_sorted:
            self.reached, self.is_sorted = graph.vertices.least_first(ticks, shown, self.end), True
        ticks, shown = self.reached
        if rows.stop - rows.start < self.end:
            ticks, shown = ticks[self.first :][rows], shown[self.first :][rows]
        made = vertex_columns("vertex", graph.vertices, shown)
        ticks = ~ticks if metric == "latest_departure" else ticks
        made["distance"] = Ticks(ticks, clock_for(graph, metric))
        if metric in POINTS_IN_TIME and graph.clock.unit:
            made["time"] = Dates(ticks, graph.clock)
        if self.givers is not None:
            made |= vertex_columns("source", graph.vertices, self.givers[shown])
        if self.last:
            via, departure, arrival = self.last.to(shown)
            made |= vertex_columns("via", graph.vertices, via)
            made |= time_columns(graph.clock, departure=departure, arrival=arrival)
        return made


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
