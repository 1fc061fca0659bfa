"""Compile every kernel, or load it from the cache, so that no request has to wait for one."""

import io
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pyarrow as pa

from substream.graph import Graph
from substream.index.settings import IndexSettings
from substream.model.edges import EdgeList, Edges
from substream.passes.gauge import Gauge
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.passes.usable_edges import usable_from_any
from substream.progress import silent
from substream.ranking import top
from substream.ranking.few_sources import in_lanes
from substream.reading import pipeline
from substream.reading.options import ReadOptions
from substream.results.rendering import result_csv, result_json
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.first_arrivals import only_departures
from substream.sweeps.hub import find_hub
from substream.sweeps.network import Network
from substream.versions import changes
from substream.versions.contents import Contents, build_contents

_TICKS = (1, 2**33)
"""Kernels are compiled for 32-bit times and for 64-bit ones."""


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


def _first_reading() -> None:
    pipeline.read_edges(b"from,to,departure,arrival\na,b,2025-06-02T06:00,2025-06-02T06:25\n")


@cache
def _first_graph() -> Graph:
    """A timetable, as the README's is."""
    some = _edges(1, 0)
    arrival = some.edges.departure + 1 + some.edges.tail
    return Graph(
        build_contents(replace(some, edges=some.edges._replace(arrival=arrival)), IndexSettings("auto", 1))
    )


def _first_building() -> None:
    _first_graph()


def _first_query() -> None:
    list(result_csv(_first_graph().distances("a", limit=1)))


def _building() -> None:
    for tick in _TICKS:
        assert _graph(tick).tail
        some = _edges(tick, 0)
        in_rounds = some.edges._replace(arrival=some.edges.departure + 1)
        build_contents(replace(some, edges=in_rounds), IndexSettings())
        build_contents(_edges(tick, 0), IndexSettings("sketch", 2))
        build_contents(_edges(tick, 0), IndexSettings("greedy", 2))


def _queries() -> None:
    for tick in _TICKS:
        graph = Graph(_graph(tick))
        Graph(build_contents(_edges(tick, 0), IndexSettings("none"))).distances("0").to_arrow()
        for result in (
            graph.distances("a", start=tick, metric="shortest"),
            graph.distances(target="a"),
            graph.distances(["a", "b"]),
            graph.distances("a", max_wait=tick),
            graph.distances(target="a", via=True, block="0"),
            graph.path("a", "b"),
            graph.path("a", "b", max_wait=tick),
            graph.table(["a", "b", "c"], ["a"]),
            graph.closeness("a"),
            graph.vertices("a"),
        ):
            list(result_json(result, {}))
            list(result_csv(result))


def _ranked_graphs() -> Iterator[Contents]:
    """With cycles, on a grid; and with holds, off any grid, so that lanes are as wide as the times."""
    for tick in _TICKS:
        yield _graph(tick)
        some = _edges(tick * 2**20, 0)
        arrival = some.edges.departure + 1 + some.edges.tail.astype(np.int64) * (tick * 2**21 + 1)
        yield build_contents(replace(some, edges=some.edges._replace(arrival=arrival)), IndexSettings())


def _closeness() -> None:
    for graph in _ranked_graphs():
        for metric in ("fastest", "hops", "earliest_arrival", "shortest"):
            list(result_csv(Graph(graph).ranking(metric=metric)))
            Graph(graph).ranking(metric=metric, max_wait=1)
        network = Network(graph.edges(), graph.vertices.count)
        top.candidates(network, Gauge(), 1, 1.0, 1, silent)
        _shortcuts(Driver(network, Lanes.DISTANCES, Gauge()))


def _shortcuts(driver: Driver) -> None:
    """Those that only larger graphs take."""
    only_departures(driver.plan)
    hub, no_steps = find_hub(driver.plan, 1), np.empty(0, np.int32)
    driver.run(driver.sources, lambda wave: hub.drop_old_news(wave, no_steps), 1, silent)


def _betweenness() -> None:
    for graph in _ranked_graphs():
        for metric in ("fastest", "hops"):
            Graph(graph).ranking(measure="betweenness", metric=metric)
        Graph(graph).ranking(measure="reach")


def _other_measures() -> None:
    for graph in _ranked_graphs():
        Graph(graph).ranking(measure="eccentricity")
        Graph(graph).ranking(measure="reach", max_distance=1)
        stream, some, scope = (
            Stream(graph, False),
            np.arange(4, dtype=np.int32),
            Scope(*graph.extent[:2], None),
        )
        in_lanes(stream, some, usable_from_any(stream, some, scope), scope, Gauge()).distances(some)


def _journeys() -> None:
    files = {
        "agency": "agency_timezone\nUTC",
        "stops": "stop_id\na\nb",
        "calendar_dates": "service_id,date,exception_type\nonce,20250602,1",
        "trips": "trip_id,service_id\none,once",
        "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n"
        "one,a,1,8:00:00,\none,b,2,9:00:00,",
    }
    with zipfile.ZipFile(feed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.txt", text)
    graph = Graph(build_contents(pipeline.read_edges(feed.getvalue(), ReadOptions(walk=0)), IndexSettings()))
    graph.distances(["a", "b"])
    graph.ranking()


FIRST_STAGES: list[list[Callable[[], None]]] = [[_first_building, _first_reading], [_first_query]]
"""What a newcomer's first upload and query need."""
STAGES: list[list[Callable[[], None]]] = [
    *FIRST_STAGES,
    [_building, pipeline.warm_up],
    [_queries, _closeness],
    [_betweenness, _other_measures, _journeys],
]
"""The parts of a stage compile different kernels, so processes may take one each."""


def warm_up() -> None:
    for stage in STAGES:
        for work in stage:
            work()
