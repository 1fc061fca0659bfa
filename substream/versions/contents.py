"""Everything that one version of a graph consists of."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from substream.index.build import build_index
from substream.index.index import Index
from substream.index.settings import IndexSettings
from substream.index.tail import Tail, schedule_tail
from substream.machine.threads import watched
from substream.model.clock import Clock
from substream.model.doubts import Doubt, described
from substream.model.edges import EdgeList, Edges, by_departure, concatenated
from substream.model.texts import Texts
from substream.model.transit import Timetable
from substream.model.vertices import Vertices
from substream.progress import Progress, silent
from substream.reading.options import ROW_RULES, SERIAL
from substream.terms import CLOCK_PARTS, DAY_PARTS


class Extent(NamedTuple):
    """In ticks."""

    start: int
    end: int
    least_transition: int | None
    """The least that is positive."""
    has_instant_edges: bool

    @classmethod
    def of(cls, edges: Edges) -> "Extent":
        transitions = edges.arrival - edges.departure
        least = shortest = int(transitions.min())
        if shortest == 0:
            transitions -= 1  # as unsigned numbers, the zeros become the largest
            least = (int(transitions.view(np.uint64).min()) + 1) % 2**64
        return cls(int(edges.departure.min()), int(edges.arrival.max()), least or None, shortest == 0)

    def including(self, other: "Extent") -> "Extent":
        least = min(filter(None, (self.least_transition, other.least_transition)), default=None)
        instant = self.has_instant_edges or other.has_instant_edges
        return Extent(min(self.start, other.start), max(self.end, other.end), least, instant)


@dataclass(frozen=True)
class Contents:
    indexed: Edges
    """In order of departure, as are the `appended` ones."""
    vertices: Vertices
    index: Index
    extent: Extent
    clock: Clock
    directed: bool
    read_as: dict[str, Any] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    appended: Edges | None = None
    timetable: Timetable | None = None

    @property
    def edge_count(self) -> int:
        return len(self.indexed.tail) + (len(self.appended.tail) if self.appended else 0)

    @property
    def floor(self) -> int:
        """The least duration that closeness divides by, in ticks."""
        return self.extent.least_transition or self.clock.ticks_per_unit

    @cached_property
    def window(self) -> tuple[int, int]:
        """Where none is given. Journeys may walk to the first vehicle, and from the last."""
        walk = self.timetable.longest_walk if self.timetable else 0
        return self.extent.start - walk, self.extent.end + walk

    @cached_property
    def bounds(self) -> tuple[int, int]:
        """Nothing moves outside these. A footpath is open at any time."""
        return (-(2**61), 2**61) if self.timetable else self.window

    @cached_property
    def tail(self) -> Tail | None:
        return schedule_tail(self.index, self.appended) if self.appended else None

    def edges(self) -> Edges:
        """All of them, in order of departure."""
        return by_departure(concatenated(self.indexed, self.appended)) if self.appended else self.indexed

    def edge_list(self) -> EdgeList:
        everyone = np.arange(self.vertices.count, dtype=np.int32)
        edges, ids = self.edges(), self.vertices.indexed.to_arrow()
        if self.vertices.count > self.vertices.indexed_count:
            ids = self.vertices.arrow(everyone)
            everyone = np.from_dlpack(pc.sort_indices(ids)).astype(np.int32)
            number = np.empty_like(everyone)
            number[everyone] = np.arange(len(everyone))
            edges, ids = (
                Edges(number[edges.tail], number[edges.head], *edges[2:]),
                self.vertices.arrow(everyone),
            )
        names = self.vertices.arrow(everyone, names=True) if self.vertices.names else None
        return EdgeList(
            edges,
            ids,
            self.clock,
            self.directed,
            names,
            self.read_as,
            self.doubts,
            self.vertices.places,
            self.timetable,
        )

    def describe(self) -> dict[str, Any]:
        clock = self.clock
        dates = {"start_time": clock.iso(self.extent.start), "end_time": clock.iso(self.extent.end)}
        return {
            "vertices": self.vertices.count,
            "edges": self.edge_count,
            "directed": self.directed,
            "start": clock.number(self.extent.start),
            "end": clock.number(self.extent.end),
            **(dates if clock.unit else {}),
            "time_unit": clock.unit,
            "timezone": clock.timezone if clock.unit else None,
            "decimals": clock.decimals,
            "closeness_floor": clock.number(self.floor),
            "read_as": self.read_as,
            **described(self.doubts),
            "index": self.index.summary(),
        }


def build_contents(
    graph: EdgeList, settings: IndexSettings, threads: int | None = None, progress: Progress = silent
) -> Contents:
    edges = watched(lambda: by_departure(graph.edges), lambda: progress("ordering", 0), len(graph.edges.tail))
    edges = edges.frozen()
    names = None if graph.names is None else Texts.of(graph.names)
    vertices = Vertices(Texts.of(graph.ids), names, None, graph.places)
    extent = Extent.of(edges)
    index = build_index(edges, vertices.count, settings, threads, progress)
    return Contents(
        edges,
        vertices,
        index,
        extent,
        graph.clock,
        graph.directed,
        graph.read_as,
        graph.doubts,
        None,
        graph.timetable,
    )


def has_newer_rules(read_as: dict[str, Any]) -> bool:
    """Whether a release of format 1 would misread appends: it passes over what it does not know."""
    roles = {part.partition(":")[0] for part in read_as.get("columns", "").split(",")}
    newer = {*ROW_RULES, "time_of_day"} & set(read_as) or roles & {*DAY_PARTS, *CLOCK_PARTS}
    return bool(newer) or read_as.get("date_format") == SERIAL


def warnings_in(description: dict[str, Any]) -> tuple[Doubt, ...]:
    """The inverse of what `describe` writes. An older release writes, and scrubs, only the words."""
    details = {it["message"]: it for it in description.get("warning_details", ())}
    return tuple(
        Doubt(details[words]["code"], words, details[words]["remedies"])
        if words in details
        else Doubt("uncoded", words)
        for words in description["warnings"]
    )


def without_quotes(description: dict[str, Any]) -> dict[str, Any]:
    """Warnings and `where` quote rows, and so may hold the id of a vertex that is erased."""
    kept = {field: value for field, value in description.items() if field != "candidates"}
    read_as = {name: value for name, value in description["read_as"].items() if name != "where"}
    return kept | described(()) | {"read_as": read_as}
