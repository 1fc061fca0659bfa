"""What a question leaves of a graph. Its walks all run forward: an inbound question has them mirrored."""

from dataclasses import dataclass

import numpy as np

from substream.machine.arrays import Int32s
from substream.model.edges import Edges, by_departure
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.time_slices import TimeSlices
from substream.passes.usable_edges import Usable
from substream.passes.workspace import give_back
from substream.versions.contents import Contents


@dataclass(frozen=True)
class Network:
    edges: Edges
    """In order of departure. There may be none."""
    vertices: int
    max_wait: int | None = None
    is_mirrored: bool = False
    """Then the edges are reversed, and a time `t` is `~t`."""


def whole_network(graph: Contents, scope: Scope, inbound: bool) -> Network:
    edges = graph.edges()
    if (scope.start, scope.end) != graph.extent[:2]:
        edges = edges.take((edges.departure >= scope.start) & (edges.arrival <= scope.end))
    if scope.block:
        is_open = np.ones(graph.vertices.count, np.bool_)
        is_open[list(scope.block)] = False
        edges = edges.take(is_open.take(edges.tail))
    if inbound:
        edges = edges.take(slice(None, None, -1))
        edges = by_departure(Edges(edges.head.copy(), edges.tail.copy(), ~edges.arrival, ~edges.departure))
    return Network(edges, graph.vertices.count, scope.max_wait, inbound)


def usable_network(stream: Stream, usable: Usable, scope: Scope) -> tuple[Network, Int32s]:
    """Of at least one edge. Also gives each of the graph's vertices its number there, or -1."""
    space, origin = stream.workspace(), stream.graph.index.origin
    tail, head, departure, arrival = TimeSlices(stream, usable, space).departing(0, stream.forever)
    space.clean_marked()
    rows, number = space.reached().copy(), np.full(stream.first_spare, -1, np.int32)
    give_back(space)
    number[rows] = np.arange(len(rows))
    for times in (departure, arrival):
        times[:] = ~(stream.forever - 1 - times + origin) if stream.inbound else times + origin
    edges = Edges(number[tail], number[head], departure, arrival)
    return Network(edges, len(rows), scope.max_wait, stream.inbound), number[stream.row_of]
