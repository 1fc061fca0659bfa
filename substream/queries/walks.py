"""The best walk that ends with each edge, where one value per vertex is not enough.

That is so under a limit on waiting, where the best arrival at a vertex expires and a later, worse
one takes over. It is also so for hops around a cycle within one instant. Edges are taken in order
of departure, and each vertex has a queue of its arrivals with falling values: the first that has
not expired is the best. Edges that take no time are settled instant by instant, best value first.
"""

import heapq
from typing import NamedTuple

import numpy as np

from substream.arrays import Int32s, Int64s
from substream.edges import Edges
from substream.jit import inlined, kernel
from substream.queries.question import Scope
from substream.queries.stream import Stream
from substream.queries.usable import usable_edges
from substream.sorting import by_departure, stable_order

START, TRANSIT, HOPS = range(3)
"""What a value is: the walk's first departure, or `forever` less its time in transit or its hops."""

KINDS = {"shortest": TRANSIT, "hops": HOPS}


class Walks(NamedTuple):
    edges: Edges
    value: Int64s
    previous: Int32s
    """The edge before each on its best walk; -1 at the source."""


class _Queues(NamedTuple):
    front: Int32s
    back: Int32s
    """Per vertex, the ends of its part of `arrivals`."""
    arrivals: Int32s


def needs_walks(stream: Stream, metric: str, scope: Scope) -> bool:
    return scope.max_wait is not None or (metric == "hops" and stream.has_cycles)


def best_walks(stream: Stream, source: int, metric: str, scope: Scope, target: int | None = None) -> Walks:
    edges = by_departure(usable_edges(stream, source, scope, target, metric == "earliest_arrival"))
    local, vertices = _numbered(edges, source, stream.first_spare)
    wait = stream.forever if scope.max_wait is None else scope.max_wait
    kind = KINDS.get(metric, START)
    return Walks(edges, *_walk(local, stable_order(edges.arrival), vertices, wait, kind, stream.forever))


@kernel
def least_per_vertex(vertex: Int32s, keys: Int64s, source: int, rows: int) -> tuple[Int32s, Int64s]:
    place, vertices, least = np.empty(rows, np.int32), np.empty_like(vertex), np.empty_like(keys)
    place[vertex], size = -1, 0
    for at in range(len(vertex)):
        if vertex[at] != source:
            if place[vertex[at]] < 0:
                place[vertex[at]], vertices[size], least[size] = size, vertex[at], keys[at]
                size += 1
            least[place[vertex[at]]] = min(least[place[vertex[at]]], keys[at])
    return vertices[:size], least[:size]


@kernel
def _numbered(edges: Edges, source: int, rows: int) -> tuple[Edges, int]:
    """Number the vertices from 0, the source first. Every tail is the source or some edge's head."""
    number = np.empty(rows, np.int32)
    number[edges.head] = -1
    number[source], count = 0, 1
    for head in edges.head:
        if number[head] < 0:
            number[head] = count
            count += 1
    return Edges(number[edges.tail], number[edges.head], edges.departure, edges.arrival), count


@inlined
def _extended(value: int, departure: int, arrival: int, kind: int) -> int:
    return min(value, departure) if kind == START else value - (1 if kind == HOPS else arrival - departure)


@inlined
def _arrive(queues: _Queues, vertex: int, edge: int, value: Int64s) -> None:
    back = queues.back[vertex]
    while back > queues.front[vertex] and value[queues.arrivals[back - 1]] <= value[edge]:
        back -= 1
    queues.arrivals[back], queues.back[vertex] = edge, back + 1


@inlined
def _best_arrival(queues: _Queues, vertex: int, since: int, arrival: Int64s) -> int:
    front = queues.front[vertex]
    while front < queues.back[vertex] and arrival[queues.arrivals[front]] < since:
        front += 1
    queues.front[vertex] = front
    return int(queues.arrivals[front]) if front < queues.back[vertex] else -1


@kernel
def _walk(
    edges: Edges, by_arrival: Int32s, vertices: int, wait: int, kind: int, forever: int
) -> tuple[Int64s, Int32s]:
    tail, head, departure, arrival = edges
    count = len(tail)
    back = np.zeros(vertices + 1, np.int32)
    for edge in range(count):
        back[head[edge] + 1] += 1
    back = np.cumsum(back).astype(np.int32)
    queues = _Queues(back.copy(), back, np.empty(count, np.int32))
    value, previous = np.full(count, -1, np.int64), np.full(count, -1, np.int32)
    first_out, next_out = np.full(vertices, -1, np.int32), np.empty(count, np.int32)
    heap = [(0, 0) for _ in range(0)]
    arrived = first = 0
    while first < count:
        now, end = departure[first], first
        while arrived < count and arrival[by_arrival[arrived]] <= now:
            edge = by_arrival[arrived]
            if departure[edge] < arrival[edge]:
                _arrive(queues, head[edge], edge, value)
            arrived += 1
        while end < count and departure[end] == now:
            best = _best_arrival(queues, tail[end], now - wait, arrival)
            if tail[end] == 0:
                value[end] = _extended(forever, now, arrival[end], kind)
            elif best >= 0:
                value[end], previous[end] = _extended(value[best], now, arrival[end], kind), best
            if arrival[end] == now and value[end] >= 0:
                heapq.heappush(heap, (-value[end], end))
            first_out[tail[end]], next_out[end] = end, first_out[tail[end]]
            end += 1

        while heap:
            _, edge = heapq.heappop(heap)
            if _is_news(queues, head[edge], edge, edges, value):
                _arrive(queues, head[edge], edge, value)
            onward, first_out[head[edge]] = first_out[head[edge]], -1
            while onward >= first:
                offered = _extended(value[edge], now, arrival[onward], kind)
                if offered > value[onward]:
                    value[onward], previous[onward] = offered, edge
                    if arrival[onward] == now:
                        heapq.heappush(heap, (-offered, int(np.int64(onward))))
                onward = next_out[onward]
        first = end
    return value, previous


@inlined
def _is_news(queues: _Queues, vertex: int, edge: int, edges: Edges, value: Int64s) -> bool:
    """False if an arrival of the same instant is at least as good. So no edge is queued twice."""
    if queues.back[vertex] == queues.front[vertex]:
        return True
    last = queues.arrivals[queues.back[vertex] - 1]
    return bool(edges.arrival[last] < edges.arrival[edge] or value[last] < value[edge])
