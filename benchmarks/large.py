"""Synthetic graphs of up to 18 million edges, through the service: `python -m benchmarks.large`."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
import psutil

from benchmarks.graphs import SIZES, synthetic_file
from benchmarks.measure import agree, duration, header, in_new_process, row, timed
from benchmarks.peer import Peer
from benchmarks.service import Service, peak_bytes, sampling_memory
from substream.graph import Graph
from substream.index.index import Side
from substream.results.rendering import result_json
from substream.results.result import Result, Table
from substream.storage.folder import load
from substream.terms import MAX_TABLE_CELLS, Metric
from substream.versions.contents import Contents
from substream.warm_up import warm_up
from substream_app.memory import keep_freed_memory

_SOURCES, _CHECKED, _TABLE_SOURCES = 100, 10, 16


class Figures(NamedTuple):
    edges: int
    ready: float
    worker_bytes: int
    disk_bytes: int
    top: float
    open: float
    thread_bytes: int
    query: float
    peer_load: float
    peer_bytes: int
    peer_query: float


def random_sources(folder: Path) -> list[str]:
    contents = load(folder).contents
    sources = np.flatnonzero(contents.index.outbound.substream_of)
    return contents.vertices.texts(np.random.default_rng(0).choice(sources, _SOURCES))


def widest(contents: Contents, side: Side) -> list[str]:
    """Vertices of the largest substream."""
    return contents.vertices.texts(np.flatnonzero(side.substream_of == side.sizes.argmax())[-_TABLE_SOURCES:])


def hardest_queries(graph: Graph, contents: Contents) -> Iterator[Result]:
    """Of each kind, one that reaches about as much as any can, with all its rows."""
    sources, targets = (widest(contents, side) for side in (contents.index.outbound, contents.index.inbound))
    source = max(sources, key=lambda it: graph.distances(it).reached)
    target = max(targets, key=lambda it: graph.distances(target=it).reached)
    span = contents.extent.end - contents.extent.start
    for wait in (None, span, span // 10):
        for metric in get_args(Metric):
            yield graph.distances(source, metric=metric, max_wait=wait)
        yield graph.distances(target=target, max_wait=wait)
        yield graph.distances([source, *sources[:2]], max_wait=wait)
        yield graph.path(source, target, max_wait=wait)
        yield graph.profile(source, target, max_wait=wait)
    columns = min(MAX_TABLE_CELLS // len(sources), contents.vertices.count)
    yield graph.table(sources, contents.vertices.texts(np.arange(columns)))


def rows_written(result: Result) -> int:
    """Counted in the JSON, a piece at a time. The synthetic graphs' ids are digits."""
    rows, is_table = 0, isinstance(result, Table)
    for number, piece in enumerate(result_json(result, {})):
        text = bytes(piece)
        if not number:
            text = text.partition(b'"distances":' if is_table else b'"results":')[2]
        rows += text.count(b"," if is_table else b"{")
    return rows + is_table


def as_an_api_process(folder: Path) -> tuple[float, int, float]:
    """The time to open the graph, the most private memory that a thread's queries take, and their time."""
    keep_freed_memory()
    warm_up()
    sources, process = random_sources(folder), psutil.Process()
    opening, graph = timed(lambda: Graph.open(folder), 5)
    with sampling_memory(process) as samples:
        for result in hardest_queries(graph, load(folder).contents):
            agree(rows_written(result) == len(result), "an answer's rows and its JSON")
            del result
    seconds = timed(lambda: [graph.distances(source).reached for source in sources], 3)[0]
    return opening, max(samples) - samples[0], seconds / _SOURCES


def as_the_peer(path: Path, folder: Path) -> tuple[float, int, float]:
    peer = Peer(path)
    memory, graph = peak_bytes(psutil.Process()), Graph.open(folder)
    ids, order = peer.labels.astype(str), np.argsort(peer.labels)
    nodes = order[np.searchsorted(peer.labels, list(map(int, random_sources(folder))), sorter=order)].tolist()
    for node in nodes[:_CHECKED]:
        peer.check_query(graph, node, ids)
    return peer.load_seconds, memory, timed(peer.quicker_queries(nodes))[0] / _SOURCES


def measure(edges: int, whole: bool) -> Figures:
    path = in_new_process(synthetic_file, edges)
    with Service() as service:
        ready, _ = timed(lambda: service.upload("large", path))
        worker, folder = peak_bytes(service.child("worker")), service.data / "graphs" / "large"
        disk = sum(file.stat().st_size for file in folder.glob("*.arrays"))
        top, best = timed(lambda: service.ranking("large", limit=100)["results"])
        alone = service.call("GET", "graphs/large/closeness", vertex=[it["vertex"] for it in best])["results"]
        agree([it["closeness"] for it in alone] == [it["closeness"] for it in best], "the top 100")
        ours, theirs = in_new_process(as_an_api_process, folder), in_new_process(as_the_peer, path, folder)
        if whole:
            seconds, ranking = timed(lambda: service.ranking("large", limit=100, summary=True))
            agree(ranking["results"] == best, "the top 100 and the whole ranking")
            print(f"The whole ranking of {edges:,} edges took {duration(seconds)}.", flush=True)
    return Figures(edges, ready, worker, disk, top, *ours, *theirs)


def show(results: list[Figures]) -> None:
    lines: dict[str, Any] = {
        "Upload to ready": lambda it: duration(it.ready),
        "TGLib, reading the file": lambda it: duration(it.peer_load),
        "Worker's peak memory": lambda it: (
            f"{it.worker_bytes / 1e6:,.0f} MB ({it.worker_bytes / it.edges:,.0f} B/edge)"
        ),
        "On disk": lambda it: f"{it.disk_bytes / 1e6:,.0f} MB ({it.disk_bytes / it.edges:,.0f} B/edge)",
        "Exact top 100": lambda it: duration(it.top),
        "One query": lambda it: duration(it.query),
        "TGLib, one query": lambda it: f"{duration(it.peer_query)} ({it.peer_query / it.query:,.0f}×)",
        "Opening the graph": lambda it: duration(it.open),
        "Private memory of a query thread": lambda it: f"{it.thread_bytes / 1e6:,.0f} MB",
    }
    header("Edges", *(f"{it.edges:,}" for it in results))
    for name, cell in lines.items():
        row(name, *map(cell, results))


def draw(results: list[Figures], path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, (times, memory) = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    edges = [it.edges / 1e6 for it in results]
    for axes, name, field, unit, style in (
        (times, "TGLib, reading the file", "peer_load", 1, "k--"),
        (times, "Upload to ready", "ready", 1, "C0-"),
        (times, "Exact top 100", "top", 1, "C1-"),
        (times, "TGLib, one query", "peer_query", 1, "k:"),
        (times, "One query", "query", 1, "C2-"),
        (memory, "TGLib's peak", "peer_bytes", 1e6, "k--"),
        (memory, "Worker's peak", "worker_bytes", 1e6, "C0-"),
        (memory, "On disk", "disk_bytes", 1e6, "C1-"),
        (memory, "A query thread", "thread_bytes", 1e6, "C2-"),
    ):
        axes.loglog(edges, [getattr(it, field) / unit for it in results], style, marker="o", label=name)
    for axes, label in ((times, "seconds"), (memory, "MB")):
        axes.set(xlabel="million edges", ylabel=label)
        axes.set_xticks(edges, [f"{it:.2g}" for it in edges])
        axes.legend(fontsize=8, loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edges", nargs="*", type=int, default=SIZES)
    parser.add_argument("--whole", action="store_true", help="also rank all vertices, which takes 15 minutes")
    parser.add_argument("--chart", type=Path, help="where to write a chart")
    given = parser.parse_args()
    results = [measure(edges, given.whole) for edges in given.edges]
    show(results)
    if given.chart:
        draw(results, given.chart)


if __name__ == "__main__":
    main()
