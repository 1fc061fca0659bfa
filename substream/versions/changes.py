"""New versions of a graph: with edges appended, old edges dropped, or a vertex erased."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.errors import SubstreamError
from substream.index.tail import cut_for
from substream.machine.arrays import Array
from substream.machine.arrow import from_numpy
from substream.machine.layout import forever_of
from substream.model.edges import MAX_SPAN, EdgeList, Edges, by_departure, coarsest, concatenated
from substream.model.texts import Texts
from substream.model.transit import not_for_journeys
from substream.model.vertices import Vertices
from substream.progress import Progress, silent
from substream.terms import Moment
from substream.versions.contents import Contents, Extent, build_contents


def append(
    graph: Contents, piece: EdgeList, threads: int | None = None, progress: Progress = silent
) -> Contents:
    """The edges join the tail if they can. Otherwise the index is built again, with the tail folded in."""
    _refuse_journeys(graph, "Appending")
    decimals = max(graph.clock.decimals, piece.clock.decimals)
    edges = _finer(piece.edges, decimals - piece.clock.decimals)
    doubts = piece.doubts or graph.doubts
    if decimals == graph.clock.decimals and piece.names is None and _fits_the_tail(graph, edges, piece.ids):
        return replace(_with_tail(graph, edges, piece.ids), doubts=doubts)

    old = graph.edge_list()
    ids, renumber = _merged(old.ids, piece.ids)
    old_edges = _finer(old.edges, decimals - graph.clock.decimals)
    edges = concatenated(_renumbered(old_edges, renumber[0]), _renumbered(edges, renumber[1]))
    if int(edges.arrival.max()) - int(edges.departure.min()) > MAX_SPAN:
        raise _out_of_range()
    names = None
    if old.names is not None or piece.names is not None:
        # The newest name counts. A vertex without one goes by its id.
        tables, which = [ids], np.arange(len(ids))
        for given, numbers in zip((old.names, piece.names), renumber, strict=True):
            if given is not None:
                which[numbers] = sum(map(len, tables)) + np.arange(len(given))
                tables.append(given)
        names = pa.concat_arrays(tables).take(from_numpy(which))
    clock = replace(graph.clock, decimals=decimals)
    merged = replace(old, edges=edges, ids=ids, names=names, clock=clock, doubts=doubts)
    return build_contents(merged, graph.index.settings, threads, progress)


def drop_before(
    graph: Contents, before: Moment, threads: int | None = None, progress: Progress = silent
) -> Contents:
    _refuse_journeys(graph, "Dropping edges")
    old = graph.edge_list()
    limit = math.ceil(graph.clock.moment(before, "before"))
    return build_contents(
        _keeping(old, old.edges.departure >= limit), graph.index.settings, threads, progress
    )


def erase_vertex(
    graph: Contents, vertex: str, threads: int | None = None, progress: Progress = silent
) -> Contents:
    _refuse_journeys(graph, "Erasing a vertex")
    graph.vertices.require(vertex, "vertex")
    old = graph.edge_list()
    number = Vertices(Texts.of(old.ids)).require(vertex, "vertex")
    kept = _keeping(old, (old.edges.tail != number) & (old.edges.head != number))
    # Warnings quote rows, and so may hold the id.
    kept = replace(kept, doubts=(), read_as=_without_mention(kept.read_as, vertex))
    return build_contents(kept, graph.index.settings, threads, progress)


def _refuse_journeys(graph: Contents, change: str) -> None:
    if graph.timetable:
        raise not_for_journeys(f"{change} has no meaning", "Upload the feed again with `replace=true`.")


def _without_mention(read_as: dict[str, Any], vertex: str) -> dict[str, Any]:
    """A column's last condition stays, or appends would take every row."""
    if "where" not in read_as:
        return read_as
    others = [it for it in read_as["where"] if it.partition(":")[2] != vertex]
    covered = {it.partition(":")[0] for it in others}
    return read_as | {
        "where": [it for it in read_as["where"] if it in others or it.partition(":")[0] not in covered]
    }


def _fits_the_tail(graph: Contents, edges: Edges, ids: pa.Array) -> bool:
    index, table = graph.index, graph.index.outbound.steps.table
    first, last = int(edges.departure.min()), int(edges.arrival.max())
    if first < index.origin or last - index.origin >= forever_of(table) - 1:
        return False
    length = len(edges.tail)
    if graph.appended:
        first, length = min(first, int(graph.appended.departure[0])), length + len(graph.appended.tail)
    room = index.rows.size - graph.vertices.indexed_count
    new_vertices = int((graph.vertices.numbers(ids) < 0).sum())
    return (
        length + len(table) - cut_for(index, first) <= room
        and graph.vertices.count + new_vertices <= index.rows.size
    )


def _with_tail(graph: Contents, edges: Edges, ids: pa.Array) -> Contents:
    vertices, count = graph.vertices, graph.vertices.indexed_count
    numbers = Vertices(vertices.indexed).numbers(ids)
    earlier = vertices.added.to_arrow() if vertices.added else ids[:0]
    added, (moved, new) = _merged(earlier, ids.filter(from_numpy(numbers < 0)))
    numbers[numbers < 0] = count + new
    appended = _renumbered(edges, numbers.astype(np.int32))
    if graph.appended:
        ends = [column.copy() for column in graph.appended[:2]]
        for column in ends:
            column[column >= count] = count + moved[column[column >= count] - count]
        appended = concatenated(graph.appended._replace(tail=ends[0], head=ends[1]), appended)
    return replace(
        graph,
        appended=by_departure(appended).frozen(),
        vertices=Vertices(
            vertices.indexed, vertices.names, Texts.of(added) if len(added) else None, vertices.places
        ),
        extent=graph.extent.including(Extent.of(edges)),
    )


def _merged(ids: pa.Array, others: pa.Array) -> tuple[pa.Array, tuple[Array, Array]]:
    """The union of two sorted sets of ids, and each one's numbers in it."""
    places = Vertices(Texts.of(ids)).numbers(others)
    new = places < 0
    inserted = ~places[new]
    first = np.arange(len(ids)) + np.cumsum(np.bincount(inserted, minlength=len(ids) + 1))[:-1]
    places[~new], places[new] = first[places[~new]], inserted + np.arange(len(inserted))
    which = np.empty(len(ids) + len(inserted), np.int64)
    which[places], which[first] = len(ids) + np.arange(len(others)), np.arange(len(ids))
    union = pa.concat_arrays([ids, others]).take(from_numpy(which))
    return union, (first.astype(np.int32), places.astype(np.int32))


def _renumbered(edges: Edges, number: Array) -> Edges:
    return Edges(number[edges.tail], number[edges.head], edges.departure, edges.arrival)


def _finer(edges: Edges, digits: int) -> Edges:
    if not digits:
        return edges
    if max(-int(edges.departure.min()), int(edges.arrival.max()), 1) * 10**digits >= 2**63:
        raise _out_of_range()
    return Edges(edges.tail, edges.head, edges.departure * 10**digits, edges.arrival * 10**digits)


def _out_of_range() -> SubstreamError:
    return SubstreamError(
        "time_out_of_range",
        "The new times and the graph's do not fit 64 bits together. "
        "Check that they are in the graph's unit, and have no more decimals than they need.",
    )


def _keeping(graph: EdgeList, kept: Array) -> EdgeList:
    """The graph that an upload of these edges alone would give."""
    if not kept.any():
        raise SubstreamError(
            "graph_would_be_empty", "No edge would be left. Delete the graph itself instead."
        )
    edges = graph.edges.take(kept)
    used = np.zeros(len(graph.ids), np.bool_)
    used[edges.tail] = used[edges.head] = True
    edges, clock = coarsest(_renumbered(edges, np.cumsum(used, dtype=np.int32) - 1), graph.clock)
    ids, names = (
        None if texts is None else pc.filter(texts, from_numpy(used)) for texts in (graph.ids, graph.names)
    )
    places = graph.places and graph.places.only_of(ids)
    return replace(graph, edges=edges, ids=ids, names=names, clock=clock, places=places)
