"""One best path between two vertices."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from substream.journeys.rider import Rider
from substream.model.edges import Edges
from substream.parameters.for_questions import PathOptions
from substream.passes.edge_by_edge import walk_keys
from substream.passes.gauge import clock_for
from substream.passes.scope import Scope, scope_of
from substream.passes.search import NEVER, walks_between
from substream.passes.stream import Stream
from substream.results.columns import Ready, time_columns, vertex_columns
from substream.results.result import Columns, Path
from substream.terms import POINTS_IN_TIME


def path(stream: Stream, source_id: str, target_id: str, asked: PathOptions) -> Path:
    graph, metric, scope = stream.graph, asked["metric"], scope_of(stream.graph, asked)
    source, target = graph.vertices.require(source_id, "source"), graph.vertices.require(target_id, "target")
    find = stream.best if isinstance(stream, Rider) else partial(_best, stream)
    distance, edges, more = find(source, target, metric, scope)
    number = None if distance is None else clock_for(graph, metric).number(distance)
    about: dict[str, Any] = {"metric": metric, "source": source_id, "target": target_id, "distance": number}
    if graph.clock.unit and metric in POINTS_IN_TIME:
        about["time"] = None if distance is None else graph.clock.iso(distance)

    def columns(rows: slice) -> Columns:
        tail, head, departure, arrival = edges.take(rows)
        return (
            vertex_columns("source", graph.vertices, tail)
            | vertex_columns("target", graph.vertices, head)
            | time_columns(graph.clock, departure=departure, arrival=arrival)
            | {name: Ready(column[rows]) for name, column in more.items()}
        )

    return Path(about, len(edges.tail), columns)


def _best(
    stream: Stream, source: int, target: int, metric: str, scope: Scope
) -> tuple[int | None, Edges, dict[str, pa.Array]]:
    graph, origin = stream.graph, stream.graph.index.origin
    one_edge = 0 if graph.extent.has_instant_edges else graph.floor
    ideal = {"earliest_arrival": stream.forever, "latest_departure": NEVER, "hops": 1}.get(metric, one_edge)
    walks = walks_between(stream, source, target, metric, scope, ideal)
    last_edges = np.flatnonzero((walks.edges.head == target) & (source != target))
    chain: list[int] = []
    distance = 0 if source == target and metric not in POINTS_IN_TIME else None
    if len(last_edges):
        keys = walk_keys(walks, metric, stream.forever)[last_edges]
        distance, edge = abs(int(keys.min())), int(last_edges[keys.argmin()])
        distance += origin if metric in POINTS_IN_TIME else 0
        while edge >= 0:
            chain.append(edge)
            edge = int(walks.previous[edge])
        chain.reverse()
    edges = walks.edges.take(np.array(chain, np.int64))
    if scope.max_wait is None:
        edges = edges.take(_without_loops(edges.tail.tolist(), target))

    return distance, Edges(edges.tail, edges.head, edges.departure + origin, edges.arrival + origin), {}


def _without_loops(tails: list[int], target: int) -> np.ndarray:
    """Waiting in place of a loop makes no distance worse. So leave each vertex by its last edge."""
    last_edge_from = {tail: place for place, tail in enumerate(tails)}
    kept, place = [], 0
    while place < len(tails) and tails[place] != target:
        kept.append(last_edge_from[tails[place]])
        place = kept[-1] + 1
    return np.array(kept, np.int64)
