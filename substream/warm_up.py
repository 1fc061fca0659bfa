"""Compile every kernel, or load it from the cache, so that no request has to wait for one."""

import fcntl
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa

from substream import changes
from substream.contents import Contents, build_contents
from substream.edges import EdgeList, Edges
from substream.graph import Graph
from substream.index.settings import IndexSettings
from substream.jit import cache_folder
from substream.progress import silent
from substream.ranking import top
from substream.ranking.scorer import Scorer
from substream.ranking.sweep import CLOSENESS
from substream.reading import pipeline
from substream.rendering import result_csv, result_json
from substream.sorting import LONG, by_departure, least_first

_TICKS = (1, 2**33)
"""Kernels are compiled for 32-bit times and for 64-bit ones."""


def warm_up() -> None:
    """Processes that start together share the work: each takes a part that no other has begun."""
    _share([_building, pipeline.warm_up])
    _share([_queries, _rankings])


def _share(parts: list[Callable[[], None]]) -> None:
    cache_folder().mkdir(parents=True, exist_ok=True)
    for flags in (fcntl.LOCK_EX | fcntl.LOCK_NB, fcntl.LOCK_EX):
        for work in list(parts):
            with (cache_folder() / f"{work.__name__}.lock").open("a") as lock:
                try:
                    fcntl.flock(lock, flags)
                except BlockingIOError:
                    continue
                work()
            parts.remove(work)


def _edges(tick: int, first: int) -> EdgeList:
    time = np.arange(first, first + 12)[::-1] // 2 * tick
    tail = np.arange(12, dtype=np.int32) % 4
    edges = Edges(
        tail, tail ^ np.where(np.arange(12) < 8, 1, 2).astype(np.int32), time, time + tick * (tail > 1)
    )
    return EdgeList(edges, pa.array(["a", "b", "c", str(first)], pa.large_string()).sort())


@cache
def _graph(tick: int) -> Contents:
    graph = build_contents(_edges(tick, 0), IndexSettings())
    return changes.append(changes.append(graph, _edges(tick, 9)), _edges(tick, 8))


def _building() -> None:
    for tick in _TICKS:
        assert _graph(tick).tail
        some = _edges(tick, 0)
        in_rounds = some.edges._replace(arrival=some.edges.departure + 1)
        build_contents(replace(some, edges=in_rounds), IndexSettings())
        build_contents(_edges(tick, 0), IndexSettings("sketch", 2))
        build_contents(_edges(tick, 0), IndexSettings("greedy", 2))


def _queries() -> None:
    many = np.arange(LONG + 1)[::-1]
    least_first(many.copy(), many.astype(np.int32), len(many))
    for tick in _TICKS:
        graph = Graph(_graph(tick))
        whole = _edges(tick, 0)  # and a part of it, as a short substream takes another kernel
        for edges in (whole, replace(whole, edges=whole.edges.take(np.array([0, 11])))):
            Graph(build_contents(edges, IndexSettings("none"))).distances("0")
        for result in (
            graph.distances("a", start=tick, metric="shortest"),
            graph.distances(target="a"),
            graph.distances(["a", "b"]),
            graph.distances("a", max_wait=tick),
            graph.path("a", "b"),
            graph.path("a", "b", max_wait=tick),
            graph.table(["a", "b", "c"], ["a"]),
            graph.closeness("a"),
            graph.vertices("a"),
        ):
            list(result_json(result, {}))
            list(result_csv(result))


def _rankings() -> None:
    for tick in _TICKS:
        graph = _graph(tick)
        list(result_csv(Graph(graph).ranking()))
        top.candidates(graph.edges(), graph.vertices.count, graph.floor, 1, 1.0, 1, silent)
    for tick in _TICKS:
        # Off any grid, so that the lanes are as wide as the times.
        edges = by_departure(_edges(tick * 2**20, 0).edges)
        scorer = Scorer(edges._replace(arrival=edges.arrival + edges.tail), 4, 1)
        scorer.scores(scorer.sources, CLOSENESS, 1, silent)
