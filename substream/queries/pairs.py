"""Between two vertices: one best path, or every connection that no other beats."""

import numpy as np

from substream.columns import time_columns, vertex_columns
from substream.queries.arrivals import Walks
from substream.queries.distances import clock_for
from substream.queries.question import Scope, page
from substream.queries.stream import Stream
from substream.queries.trails import walks_to
from substream.queries.walks import best_walks, needs_walks, walk_keys
from substream.results import Columns, Path, Result
from substream.terms import POINTS_IN_TIME

_NEVER = -1


def path(stream: Stream, source_id: str, target_id: str, metric: str, scope: Scope) -> Path:
    graph = stream.graph
    source, target = graph.vertices.require(source_id, "source"), graph.vertices.require(target_id, "target")
    one_edge = 0 if graph.extent.has_instant_edges else graph.floor
    ideal = {"earliest_arrival": stream.forever, "latest_departure": _NEVER, "hops": 1}.get(metric, one_edge)
    walks = _walks(stream, source, target, metric, scope, ideal)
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
    about = {"metric": metric, "source": source_id, "target": target_id, "distance": number}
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


def profile(
    stream: Stream, source_id: str, target_id: str, scope: Scope, limit: int | None, offset: int
) -> Result:
    graph = stream.graph
    source, target = graph.vertices.require(source_id, "source"), graph.vertices.require(target_id, "target")
    walks = _walks(stream, source, target, "fastest", scope, _NEVER)
    arriving = (walks.edges.head == target) & (source != target)
    departure, arrival = walks.value[arriving], walks.edges.arrival[arriving]
    order = np.lexsort((-departure, arrival))
    order = order[np.diff(np.maximum.accumulate(departure[order]), prepend=-1) > 0]
    first, end = page(len(order), limit, offset)

    def columns(rows: slice) -> Columns:
        shown, origin = order[first:end][rows], graph.index.origin
        return time_columns(graph.clock, departure=departure[shown] + origin, arrival=arrival[shown] + origin)

    return Result({"source": source_id, "target": target_id, "total": len(order)}, end - first, columns)


def _walks(stream: Stream, source: int, target: int, metric: str, scope: Scope, ideal: int) -> Walks:
    if needs_walks(stream, metric, scope):
        return best_walks(stream, source, target, metric, scope)
    return walks_to(stream, source, target, metric, scope, ideal)


def _without_loops(tails: list[int], target: int) -> np.ndarray:
    """Waiting in place of a loop makes no distance worse. So leave each vertex by its last edge."""
    last_edge_from = {tail: place for place, tail in enumerate(tails)}
    kept, place = [], 0
    while place < len(tails) and tails[place] != target:
        kept.append(last_edge_from[tails[place]])
        place = kept[-1] + 1
    return np.array(kept, np.int64)
