"""From one vertex to all others, or from all others to one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Int32s, Int64s
from substream.parameters.for_questions import DistanceOptions
from substream.passes.gauge import clock_for
from substream.passes.last_edges import LastEdges
from substream.passes.scope import scope_of
from substream.passes.search import is_plain, plain_search, search
from substream.passes.several_sources import best_of
from substream.passes.stream import Streams
from substream.queries.asking import ids_of, page
from substream.results.bare_table import bare_table
from substream.results.columns import Dates, Ticks, time_columns, vertex_columns
from substream.results.result import Columns, Distances
from substream.terms import POINTS_IN_TIME, Id
from substream.versions.contents import Contents


def spelling_of(asked: Mapping[str, Any]) -> object:
    """Equal for keywords that surely mean the same. Equal values need not: 1 is not the id of 1.0."""
    spelling = []
    for name, value in asked.items():
        if (kind := type(value)) is list or kind is tuple:
            value = [*map(str, value)]
        elif value is not None and kind is not str and kind is not int and kind is not bool:
            return object()
        spelling.append((name, kind, value))
    return spelling


class DistanceQuestion:
    """All of a question but its vertices. On a small graph, working this out takes as long as the answer."""

    def __init__(self, streams: Streams, asked: DistanceOptions, spelling: tuple[bool, object]) -> None:
        """`spelling` has whether the question is inbound, and its `spelling_of`."""
        self.asked, self.spelling, self._graph = asked, spelling, streams.graph
        graph, metric, limit = streams.graph, asked["metric"], asked["max_distance"]
        self._stream = streams.inbound if spelling[0] else streams.outbound
        self._role = "target" if spelling[0] else "source"
        self._metric, self._scope = metric, scope_of(graph, asked)
        self._most = None if limit is None else _most(graph, metric, limit)
        self._is_plain = not asked["via"] and is_plain(self._stream, metric, self._scope)
        self._is_bare = (
            self._is_plain
            and (limit, asked["limit"], asked["offset"]) == (None, None, 0)
            and not (graph.clock.decimals or graph.vertices.names)
        )
        """Whether an answer is all that the plain pass finds, as ids and whole numbers."""

    def answer(self, source: Id | Sequence[Id] | None, target: Id | None) -> Distances:
        given = target if source is None else source
        ids = [given] if type(given) is str else ids_of(given)
        if not ids or (source is not None and target is not None):
            remedy = "Give either `source` or `target`. For a pair, ask for a `path`."
            raise invalid_parameter("source", remedy)
        graph, stream, metric, role = self._graph, self._stream, self._metric, self._role
        last, givers = LastEdges(stream) if self.asked["via"] else None, None
        about: dict[str, Any]
        if len(ids) == 1:
            vertex = graph.vertices.require(ids[0], role)
            if self._is_plain:
                vertices, found, number, edges = plain_search(stream, vertex, self._scope.block)
            else:
                vertices, found = search(stream, vertex, metric, self._scope, last)
                edges = stream.side.sizes.item(number := stream.substream(vertex))
            substream = None if graph.timetable else {"id": number, "edges": edges}
            about = {"metric": metric, role: ids[0], "reached": len(found), "substream": substream}
            if self._is_bare:
                rows = _Rows(graph, metric, (found, vertices), 0, len(found))
                table = partial(bare_table, graph.vertices.indexed, found, vertices)
                return Distances(about, rows.end, rows.columns, table)
        else:
            sources = graph.vertices.require_all(sorted(set(ids)), role)
            vertices, found, givers = best_of(stream, sources, metric, self._scope, last)
            about = {"metric": metric, "sources": list(dict.fromkeys(ids)), "reached": 0, "substream": None}
        if self._most is not None:
            near = found <= self._most
            vertices = vertices[near]  # one by one, so that each is freed before the next is copied
            found = found[near]
        if metric == "latest_departure":
            np.invert(found, out=found)
        about["reached"] = len(vertices)
        first, end = page(len(vertices), self.asked)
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
    givers: Int32s | None = None
    last: LastEdges | None = None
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
