"""Which steps a query reads: its substream within the window, and the appended tail."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from substream.index.bitmaps import every_step, single, union
from substream.index.index import Side
from substream.index.steps import first_arriving, has_cycles
from substream.machine.arrays import INT32, INT64, Array, Int32s, Int64s, Words
from substream.machine.layout import HEAD, forever_of
from substream.machine.legs import Leg
from substream.machine.step_table import ends_of, times_of
from substream.model.edges import Edges
from substream.passes.blocking import Exits, exits_of
from substream.passes.one_value import settle_marks, take_listed
from substream.passes.scope import Scope
from substream.passes.workspace import Workspace, borrow, give_back
from substream.terms import Direction
from substream.versions.contents import Contents

_MOST_UNION_PASSES = 32


class _Substreams(dict[int, tuple[Int32s, Words, int]]):
    """By number: the places and words of its bitmap, and its edges."""

    def __init__(self, side: Side) -> None:
        self._side = side

    def __missing__(self, number: int) -> tuple[Int32s, Words, int]:
        return self.setdefault(number, (*self._side.bitmaps.one(number), self._side.sizes.item(number)))


class Stream:
    """One direction of a graph. Inbound times are mirrored, so every pass runs forward."""

    def __init__(self, graph: Contents, inbound: bool) -> None:
        self.time_type = graph.index.outbound.steps.table.dtype
        self.graph, self.inbound, self.tail = graph, inbound, graph.tail
        self.side = graph.index.inbound if inbound else graph.index.outbound
        self.table, self.first_spare = self.side.steps.table, graph.index.rows.size
        (self.row_of, self.vertex_of), self.substreams = graph.index.rows, _Substreams(self.side)
        self.owner = self.tail.owner if self.tail else self.side.steps.owner
        self.rows, self.forever = self.first_spare + len(self.owner), forever_of(self.table)
        self.has_cycles = graph.index.has_cycles or bool(self.tail and has_cycles(self.tail.outbound))
        self.plain_scope = None if self.tail else (graph.extent.start, graph.extent.end, None)
        """The window and limit on waiting with which a query is one whole substream."""
        self._outbound = [graph.index.outbound.steps, *([self.tail.outbound] if self.tail else [])]

    def own_search(self, vertex: int, metric: str, scope: Scope) -> tuple[Int32s, Int64s]:
        """On a graph with a timetable, the index does not serve. `journeys` has the stream that does."""
        raise NotImplementedError

    def workspace(self) -> Workspace:
        return borrow(self.rows, self.table.dtype)

    def start_at(self, vertex: int) -> Workspace:
        workspace = self.workspace()
        workspace.start_at(self.row_of.item(vertex))
        return workspace

    def answers(self, space: Workspace, source: int, field: int) -> tuple[Int32s, Int64s]:
        """End a pass: the marked vertices other than the source, with a field of their state."""
        state, marks, row = space.state, space.marks, self.row_of.item(source)
        count = settle_marks(state, marks, space.touched, row, self.owner, self.first_spare)
        vertices, found = np.empty(count, INT32), np.empty(count, INT64)
        size = take_listed(state, marks, space.touched[:count], field, self.vertex_of, (vertices, found))
        give_back(space)
        return vertices[:size], found[:size]

    def wait_in(self, scope: Scope) -> int:
        return self.forever if scope.max_wait is None else scope.max_wait

    def substream(self, vertex: int) -> int:
        return self.side.substream_of.item(vertex) if vertex < len(self.side.first) else 0

    def vertices_of(self, rows: Int32s) -> Int32s:
        own, spare = rows.astype(np.int32), rows >= self.first_spare
        own[spare] = self.owner[rows[spare] - self.first_spare]
        return self.vertex_of[own]

    def edges_of(self, steps: Array) -> Edges:
        """Between vertices, with times as the steps have them."""
        ends, times = ends_of(steps).T, times_of(steps).T
        return Edges._make([*map(self.vertices_of, ends), *(column.astype(np.int64) for column in times)])

    @cached_property
    def exits(self) -> list[Exits]:
        return [exits_of(steps, self.owner, self.vertex_of) for steps in self._outbound]

    def breaks_cycle(self, block: tuple[int, ...]) -> bool:
        return self.has_cycles and bool(block) and any(it.breaks_cycle(block) for it in self.exits)

    def without(self, block: tuple[int, ...], leg: Leg, with_detours: bool) -> Leg:
        """With detours, the leg may have an edge twice, and its steps are not in the table's order."""
        which = leg.table is not self.table
        exits = self.exits[which]
        if (words := exits.without(block, leg.places, leg.words, self.inbound)) is leg.words:
            return leg
        leg = Leg(
            leg.table, leg.places, words, leg.first, leg.end, leg.earliest, leg.latest, leg.windowed, True
        )
        if with_detours and self.has_cycles and exits.breaks_cycle(block):
            return exits.detours(self._outbound[which], block).taken(leg, self.inbound)
        return leg

    def whole_leg(self, vertex: int, block: tuple[int, ...]) -> Leg:
        """The only one in the plain scope."""
        places, words, _ = self.substreams[self.side.substream_of.item(vertex)]
        leg = Leg(
            self.table, places, words, self.side.first.item(vertex), len(self.table), 0, self.forever, False
        )
        return self.without(block, leg, with_detours=True) if block else leg

    def legs(
        self, workspace: Workspace, scope: Scope, target: int | None = None
    ) -> Iterator[tuple[Leg, Words]]:
        """Each leg with its bitmap of real edges. A pass must finish one leg before it asks for the next.

        The workspace names the rows reached so far. With a `target`, an outbound pass ends at the
        last step that writes to it.
        """
        legs = self._whole_legs(workspace, scope, target)
        return ((self.without(scope.block, leg, True), real) for leg, real in legs) if scope.block else legs

    def _whole_legs(
        self, workspace: Workspace, scope: Scope, target: int | None
    ) -> Iterator[tuple[Leg, Words]]:
        if scope.start > scope.end:
            return
        index, extent, tail, size = self.graph.index, self.graph.extent, self.tail, len(self.table)
        earliest, latest = scope.start - index.origin, scope.end - index.origin
        forward = index.outbound.steps.table
        first = first_arriving(forward, earliest) if scope.start > extent.start else 0
        end = first_arriving(forward, latest + 1) if scope.end < extent.end else size
        tail_end, windowed = 0, scope.start > extent.start or scope.end < extent.end
        if tail:
            tail_end, end = len(tail.outbound.table), min(end, tail.cut)
        if target is not None:
            if tail:
                writes = np.flatnonzero(ends_of(tail.outbound.table)[:, HEAD] == self.row_of[target])
                tail_end = int(writes.max(initial=-1)) + 1
            if not tail_end:
                end = min(
                    end, size - int(index.inbound.first[target]) if target < len(self.side.first) else 0
                )

        if self.inbound:
            first, end = size - end, size - first
            earliest, latest = self.forever - 1 - latest, self.forever - 1 - earliest
            if tail:
                yield (
                    Leg(tail.inbound.table, *tail.everything[1:], 0, tail_end, earliest, latest, windowed),
                    tail.inbound.real,
                )
        places, words, first_read = self._bitmap(workspace)
        if max(first, first_read) < end:
            yield (
                Leg(self.table, places, words, max(first, first_read), end, earliest, latest, windowed),
                self.side.steps.real,
            )
        if tail and tail_end and not self.inbound:
            yield (
                Leg(tail.outbound.table, *tail.everything[1:], 0, tail_end, earliest, latest, windowed),
                tail.outbound.real,
            )

    def _bitmap(self, workspace: Workspace) -> tuple[Int32s, Words, int]:
        """The steps that the reached rows can use, and the first of them."""
        side = self.side
        if workspace.count == 1 and (row := workspace.touched.item(0)) < len(side.first):
            vertex = self.vertex_of.item(row)
            return *side.bitmaps.one(side.substream_of.item(vertex)), side.first.item(vertex)
        vertices = self.vertices_of(workspace.reached())
        vertices = vertices[vertices < len(side.first)]
        numbers = np.flatnonzero(np.bincount(side.substream_of[vertices]))
        first_read = int(side.first[vertices].min(initial=len(self.table)))
        if len(numbers) <= 1:
            return *side.bitmaps.one(int(numbers.sum())), first_read
        if np.diff(side.bitmaps.offsets)[numbers].sum() > _MOST_UNION_PASSES * len(side.steps.real):
            return *every_step(len(self.table))[1:], first_read
        return *single(union(side.bitmaps, numbers, len(side.steps.real)))[1:], first_read


class Streams:
    """Both directions of a graph, each made when it is first needed."""

    def __init__(self, graph: Contents, kind: type[Stream] = Stream) -> None:
        self.graph, self._kind = graph, kind

    @cached_property
    def outbound(self) -> Stream:
        return self._kind(self.graph, inbound=False)

    @cached_property
    def inbound(self) -> Stream:
        return self._kind(self.graph, inbound=True)

    def facing(self, direction: Direction) -> Stream:
        return self.inbound if direction == "in" else self.outbound
