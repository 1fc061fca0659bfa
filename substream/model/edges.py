"""A temporal graph as plain arrays: what reading gives, and what an index is built from."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Array, Int32s, Int64s, frozen
from substream.machine.sorting import is_sorted, stable_order
from substream.model.clock import Clock
from substream.model.doubts import Doubt
from substream.model.transit import Places, Timetable

MAX_SPAN = 2**63 - 3
"""The most ticks from first departure to last arrival. Kernels keep the values above it as marks."""


class Edges(NamedTuple):
    """Directed edges between vertex numbers, with times in ticks and `departure <= arrival`."""

    tail: Int32s
    head: Int32s
    departure: Int64s
    arrival: Int64s

    def take(self, which: Array | slice) -> "Edges":
        if isinstance(which, slice) or which.dtype == np.bool_:
            return Edges._make(column[which] for column in self)
        places = which.astype(np.intp, copy=False)
        return Edges._make(column.take(places) for column in self)

    def frozen(self) -> "Edges":
        return Edges._make(frozen(np.ascontiguousarray(column)) for column in self)


def concatenated(*pieces: Edges) -> Edges:
    return Edges(*(np.concatenate(columns) for columns in zip(*pieces, strict=True)))


@dataclass(frozen=True)
class EdgeList:
    """At least one edge, in any order. An undirected row is here in both directions."""

    edges: Edges
    ids: pa.LargeStringArray
    """Each vertex's id: distinct, in code point order, and each the end of some edge."""
    clock: Clock = field(default_factory=Clock)
    directed: bool = True
    names: pa.LargeStringArray | None = None
    """Each vertex's name for people, such as a stop's, without nulls."""
    read_as: dict[str, Any] = field(default_factory=dict)
    """What the reader decided, as plain JSON values. Only its `where` can hold a vertex's id."""
    doubts: tuple[Doubt, ...] = ()
    places: Places | None = None
    timetable: Timetable | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(doubt.message for doubt in self.doubts)


def coarsest(edges: Edges, clock: Clock) -> tuple[Edges, Clock]:
    """The same times, with no more decimals than they need."""
    while clock.decimals and not (edges.departure % 10).any() and not (edges.arrival % 10).any():
        edges = Edges(edges.tail, edges.head, edges.departure // 10, edges.arrival // 10)
        clock = replace(clock, decimals=clock.decimals - 1)
    return edges, clock


def by_departure(edges: Edges) -> Edges:
    return edges if is_sorted(edges.departure) else edges.take(stable_order(edges.departure))
