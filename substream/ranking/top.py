"""Which vertices can be among the K closest, found without full passes.

With a low floor, closeness is mostly short durations. A search from a vertex that stops at duration D gives
a lower bound, and adding 1 / D for every vertex that it did not find gives an upper one. Only the vertices
whose upper bound reaches the K-th lower bound can be in the top K, ties included.
"""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Floats, Int32s, Int64s
from substream.machine.jit import kernel, lean_kernel
from substream.machine.sorting import stable_order
from substream.machine.threads import in_parallel, watched
from substream.model.edges import Edges
from substream.passes.gauge import Gauge
from substream.progress import Progress
from substream.sweeps.network import Network

SECONDS_PER_EDGE = 20e-9
"""Roughly what it takes to list an edge under its tail, or to scan it in a search."""

ROUNDING = 1e-6
_SLACK = 0.25
"""The gap between a vertex's bounds, as a share of the K-th lower bound."""
_SAMPLE = 64
_SCANS_PER_CALL = 4_000_000
_HEAD, _DEPARTURE, _ARRIVAL, _ONWARD = range(4)
_SCANNED_FROM, _DURATION = range(2)


class _Adjacency(NamedTuple):
    first_out: Int32s
    out: Int64s
    """Edges by tail and departure. `_ONWARD` is the first edge from the head that each can catch."""


class _Search(NamedTuple):
    horizon: int
    floor: float
    budget: int


def candidates(
    network: Network,
    gauge: Gauge,
    count: int,
    seconds: float,
    threads: int | None,
    progress: Progress,
) -> Int32s | None:
    """A superset of the top `count`, or None if finding one would take more than `seconds` of one thread."""
    edges, vertices, floor = network.edges, network.vertices, float(gauge.floor)
    graph = watched(lambda: _adjacency(edges, vertices), lambda: progress("bounding", 0.0), len(edges.tail))
    degree = np.diff(graph.first_out)
    sources = np.flatnonzero(degree).astype(np.int32)
    if len(sources) <= count:
        return None
    busiest = sources[np.argpartition(-degree[sources], min(4 * count, len(sources) - 1))[: 4 * count]]
    span = min(gauge.most, int(edges.arrival.max()) - int(edges.departure[0]))
    budget = int(seconds / SECONDS_PER_EDGE)

    def bounds(some: Int32s, horizon: int, budget: int, progress: Progress) -> tuple[Floats, Int64s] | None:
        return _bounds(graph, some, _Search(horizon, floor, budget), threads, progress)

    def quiet(phase: str, share: float) -> None:
        progress(phase, 0.0)

    # Longer horizons raise the K-th bound, which in turn shortens the horizon that is needed.
    horizon, needed, kth = min(gauge.whole_floor, span), span, 0.0
    while found := bounds(busiest, horizon, budget // 16, quiet):
        kth = np.sort(found[0])[-count]
        needed = min(span, int(vertices / (_SLACK * kth)) + 1) if kth else span
        if needed <= 16 * horizon:
            break
        horizon = max(1, 16 * horizon)
    if not (found and bounds(sources[::_SAMPLE].copy(), needed, budget // (2 * _SAMPLE), quiet)):
        return None
    if not (found := bounds(sources, needed, budget, progress)):
        return None
    lower, reached = found
    upper = lower + (0 if needed == span else (vertices - 1 - reached) / max(needed, floor))
    kth = max(kth, np.partition(lower, -count)[-count])
    # With a K-th bound of 0, vertices without an outgoing edge may tie for a place.
    return sources[upper >= kth * (1 - ROUNDING)] if kth else None


def _adjacency(edges: Edges, vertices: int) -> _Adjacency:
    span = int(edges.arrival.max()) - int(edges.departure[0])
    out = np.empty((len(edges.tail), 4), np.int32 if span < 2**31 - 2 else np.int64)
    return _Adjacency(_list_by_tail(edges.frozen(), stable_order(edges.arrival), vertices, out), out)


def _bounds(
    graph: _Adjacency, sources: Int32s, search: _Search, threads: int | None, progress: Progress
) -> tuple[Floats, Int64s] | None:
    """Each source's closeness within the horizon and the vertices found; None past the budget of scans."""
    lower, reached = np.empty(len(sources)), np.empty(len(sources), np.int64)
    vertices, spent, done = len(graph.first_out) - 1, [0], [0]
    idle: list[tuple[Int64s, Int32s, Int32s]] = []

    def search_from(first: int) -> None:
        end = min(first + stride, len(sources))
        try:
            space = idle.pop()
        except IndexError:
            state = np.empty((vertices, 2), graph.out.dtype)
            state[:, _SCANNED_FROM], state[:, _DURATION] = graph.first_out[1:], -1
            space = (state, np.empty(vertices + 1, np.int32), np.empty((len(graph.out) + 1, 2), np.int32))
        while first < end and spent[0] <= search.budget:
            some = search._replace(budget=min(_SCANS_PER_CALL, search.budget))
            finished, scans = _search(graph, sources[first:end], some, space, lower[first:], reached[first:])
            first, spent[0], done[0] = first + finished, spent[0] + scans, done[0] + finished
            progress("bounding", done[0] / len(sources))
        idle.append(space)

    stride = max(4096, -(-len(sources) // 64))
    in_parallel(search_from, range(0, len(sources), stride), threads)
    return (lower, reached) if spent[0] <= search.budget else None


@kernel
def _list_by_tail(edges: Edges, by_arrival: Int32s, vertices: int, out: Int64s) -> Int32s:
    tail, head, departure, arrival = edges
    first_out = np.zeros(vertices + 1, np.int32)
    for vertex in tail:
        first_out[np.uint32(vertex + 1)] += 1
    for vertex in range(vertices):
        first_out[vertex + 1] += first_out[vertex]
    next_out, place = first_out.copy(), np.empty(len(tail), np.int32)
    onward = np.empty(len(tail), np.int32)
    listed = 0
    for turn in range(len(tail) + 1):
        edge = np.uint32(by_arrival[min(turn, len(tail) - 1)])
        while listed < len(tail) and (turn == len(tail) or departure[listed] < arrival[edge]):
            place[listed] = next_out[np.uint32(tail[listed])]
            next_out[np.uint32(tail[listed])] += 1
            listed += 1
        if turn < len(tail):
            onward[edge] = next_out[np.uint32(head[edge])]
    for number in range(len(tail)):
        at = np.uint32(place[number])
        out[at, _HEAD], out[at, _ONWARD] = head[number], onward[number]
        out[at, _DEPARTURE], out[at, _ARRIVAL] = (
            departure[number] - departure[0],
            arrival[number] - departure[0],
        )
    return first_out


@lean_kernel
def _search(
    graph: _Adjacency,
    sources: Int32s,
    search: _Search,
    space: tuple[Int64s, Int32s, Int32s],
    lower: Floats,
    reached: Int64s,
) -> tuple[int, int]:
    """Take a source's edges latest first. What a later start has scanned, an earlier one need not."""
    (first_out, out), (state, touched, stack) = graph, space
    scans = 0
    for number, source in enumerate(sources):
        state[source, _SCANNED_FROM], state[source, _DURATION], count = first_out[source], 0, 0
        for leaving in range(first_out[source + 1] - 1, first_out[source] - 1, -1):
            start, depth = out[leaving, _DEPARTURE], 1
            stack[0, 0], stack[0, 1] = leaving, leaving + 1
            while depth:
                depth -= 1
                first, end = stack[depth, 0], stack[depth, 1]
                for edge in range(np.uint32(first), np.uint32(end)):
                    scans += 1
                    if out[edge, _DEPARTURE] - start > search.horizon:
                        break
                    head, duration = np.uint32(out[edge, _HEAD]), out[edge, _ARRIVAL] - start
                    if duration > search.horizon:
                        continue
                    if state[head, _DURATION] < 0:
                        touched[count], state[head, _DURATION] = head, duration
                        count += 1
                    state[head, _DURATION] = min(state[head, _DURATION], duration)
                    if out[edge, _ONWARD] < state[head, _SCANNED_FROM]:
                        stack[depth, 0], stack[depth, 1] = out[edge, _ONWARD], state[head, _SCANNED_FROM]
                        state[head, _SCANNED_FROM] = out[edge, _ONWARD]
                        depth += 1
        touched[count], closeness = source, 0.0
        for turn in range(count + 1):
            vertex = np.uint32(touched[turn])
            closeness += (turn < count) / max(state[vertex, _DURATION], search.floor)
            state[vertex, _SCANNED_FROM], state[vertex, _DURATION] = first_out[vertex + 1], -1
        lower[number], reached[number] = closeness, count
        if scans > search.budget:
            return number + 1, scans
    return len(sources), scans
