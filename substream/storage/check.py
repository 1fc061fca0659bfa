"""Verify an index against its edges."""

from collections.abc import Iterator

import numpy as np

from substream.index.bitmaps import GROUPS, Groups, reachable_steps, union
from substream.index.index import Side
from substream.index.order import look_ahead
from substream.index.rows import Rows
from substream.index.steps import Steps, mirrored, to_steps
from substream.machine.sorting import is_sorted, stable_order
from substream.versions.contents import Contents


def faults(graph: Contents) -> Iterator[str]:
    """Nothing, if the steps are those of the edges and each substream holds all that it must."""
    edges, index, count = graph.indexed, graph.index, graph.vertices.indexed_count
    if min(edges.tail.min(), edges.head.min()) < 0 or max(edges.tail.max(), edges.head.max()) >= count:
        yield "an edge names a vertex that the graph lacks"
        return
    if not is_sorted(edges.departure) or (edges.arrival < edges.departure).any():
        yield "the edges' times are out of order"
        return
    if not _are_inverse(index.rows, count):
        yield "the vertices do not have a row each"
        return
    steps = to_steps(
        index.rows.of_edges(edges), index.rows.size, index.origin, index.outbound.steps.table.dtype
    )
    for name, side, expected in (
        ("outbound", index.outbound, steps),
        ("inbound", index.inbound, mirrored(steps)),
    ):
        if not all(map(np.array_equal, side.steps, expected)):
            yield f"the {name} steps are not those of the edges"
        else:
            yield from (f"{name} {fault}" for fault in _substream_faults(side, expected, index.rows))


def _are_inverse(rows: Rows, vertices: int) -> bool:
    numbers = np.arange(len(rows.row_of))
    return (
        np.array_equal(rows.row_of[vertices:], numbers[vertices:])
        and np.array_equal(np.sort(rows.row_of), numbers)
        and np.array_equal(rows.vertex_of[rows.row_of], numbers)
    )


def _substream_faults(side: Side, steps: Steps, rows: Rows) -> Iterator[str]:
    outlook = look_ahead(steps, len(rows.row_of))
    if (side.first > outlook.first[rows.row_of[: len(side.first)]]).any():
        yield "queries would start after a vertex's first edge"
    if side.bitmaps.places.max(initial=0) >= len(steps.real) or side.substream_of.max() >= len(side.sizes):
        yield "substreams name steps or numbers that do not exist"
        return
    members = rows.row_of[stable_order(side.substream_of)]
    for number, wave in enumerate(Groups(members, np.bincount(side.substream_of)).waves()):
        needed = reachable_steps(steps, len(rows.row_of), wave, outlook)
        for group in range(len(wave.sizes)):
            substream = GROUPS * number + group
            places, words = needed.one(group)
            if (words & ~union(side.bitmaps, np.array([substream]), len(steps.real))[places]).any():
                yield f"substream {substream} lacks edges that its vertices can reach"
