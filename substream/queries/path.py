"""One best path between two vertices."""

from typing import Any

import numpy as np

from substream.parameters.for_questions import PathOptions
from substream.passes.edge_by_edge import walk_keys
from substream.passes.gauge import clock_for
from substream.passes.scope import scope_of
from substream.passes.search import NEVER, walks_between
from substream.passes.stream import Stream
from substream.results.columns import time_columns, vertex_columns
from substream.results.result import Columns, Path
from substream.terms import POINTS_IN_TIME


def path(stream: Stream, source_id: str, target_id: str, asked: PathOptions) -> Path:
    graph, metric, scope = stream.graph, asked["metric"], scope_of(stream.graph, asked)
    source, target = graph.vertices.require(source_id, "source"), graph.vertices.require(target_id, "target")
    one_edge = 0 if graph.extent.has_instant_edges else graph.floor
    ideal = {"earliest_arrival": stream.forever, "latest_departure": NEVER, "hops": 1}.get(metric, one_edge)
    walks = walks_between(stream, source, target, metric, scope, ideal)
    last_edges = np.flatnonzero((walks.edges.head == target) & (source != target))
    chain: list[int] = []
    distance = 0 if source == target and metric not in POINTS_IN_TIME else None
    if len(last_edges):
        keys = walk_keys(walks, metric, stream.forever)[last_edges]
        distance, edge = abs(int(keys.min())), int(last_edges[keys.argmin()])
        distance += graph.index.origin if metric in POINTS_IN_TIME else 0
        while edge >= 0:
            chain.append(edge)
            edge = int(walks.previous[edge])
        chain.reverse()
    edges = walks.edges.take(np.array(chain, np.int64))
    if scope.max_wait is None:
        edges = edges.take(_without_loops(edges.tail.tolist(), target))

    number = None if distance is None else clock_for(graph, metric).number(distance)
    about: dict[str, Any] = {"metric": metric, "source": source_id, "target": target_id, "distance": number}
    if graph.clock.unit and metric in POINTS_IN_TIME:
        about["time"] = None if distance is None else graph.clock.iso(distance)

    def columns(rows: slice) -> Columns:
        (tail, head, departure, arrival), origin = edges.take(rows), graph.index.origin
        return (
            vertex_columns("source", graph.vertices, tail)
            | vertex_columns("target", graph.vertices, head)
            | time_columns(graph.clock, departure=departure + origin, arrival=arrival + origin)
        )

    return Path(about, len(edges.tail), columns)


def _without_loops(tails: list[int], target: int) -> np.ndarray:
    """Waiting in place of a loop makes no distance worse. So leave each vertex by its last edge."""
    last_edge_from = {tail: place for place, tail in enumerate(tails)}
    kept, place = [], 0
    while place < len(tails) and tails[place] != target:
        kept.append(last_edge_from[tails[place]])
        place = kept[-1] + 1
    return np.array(kept, np.int64)
