"""Rankings and queries on six public graphs, beside TGLib: `python -m benchmarks.public [GRAPH ...]`."""

import argparse
import subprocess
import sys
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from benchmarks.graphs import PUBLIC, SCRATCH
from benchmarks.measure import agree, duration, header, in_turns, row, timed
from benchmarks.peer import Peer, write_for_peer
from benchmarks.service import Service
from substream.graph import Graph
from substream.index.settings import IndexSettings
from substream.model.edges import EdgeList, by_departure
from substream.reading.options import ReadOptions
from substream.reading.pipeline import read_edges
from substream.versions.contents import build_contents
from substream.warm_up import warm_up

_RUNS, _ROUNDS, _SOURCES, _TOP = 5, 5, 200, 100
_SMALL = ("CollegeMsg", "Infectious", "Digg", "Venice")
_AVX2 = [
    "env",
    "NUMBA_CPU_NAME=x86-64-v3",
    "NUMBA_CPU_FEATURES=",
    sys.executable,
    "-m",
    "benchmarks.public",
    "--alone",
]


class Pair(NamedTuple):
    ours: float
    theirs: float
    at_least: bool = False
    """TGLib was stopped after `theirs` seconds."""


def middle(pairs: list[Pair]) -> Pair:
    """The one with the median ratio. A ranking of a few milliseconds sees only one of the machine's moods."""
    return sorted(pairs, key=lambda it: it.theirs / it.ours)[len(pairs) // 2]


def load(name: str) -> tuple[EdgeList, Graph]:
    edges = read_edges(PUBLIC[name].path, ReadOptions(columns=PUBLIC[name].columns))
    return edges, Graph(build_contents(edges, IndexSettings()))


def rank(edges: EdgeList, graph: Graph, limit: int | None) -> tuple[float, dict[str, float]]:
    """From the edge arrays as the file has them. A ranking uses nothing of the stored index."""
    seconds, table = timed(
        lambda: (by_departure(edges.edges), graph.ranking(limit=limit).to_arrow())[1], _RUNS
    )
    return seconds, dict(zip(table["vertex"].to_pylist(), table["closeness"].to_pylist(), strict=True))


def compare(name: str, service: Service, top_seconds: float, avx2: bool) -> dict[str, Pair]:
    edges, graph = load(name)
    write_for_peer(edges, SCRATCH / "peer.txt")
    peer = Peer(SCRATCH / "peer.txt")
    ids = np.array(edges.ids.to_pylist())[peer.labels]
    scores, rounds = rank(edges, graph, None)[1], []

    def upload_and_rank() -> list[dict[str, object]]:
        service.upload(name, PUBLIC[name].path, columns=PUBLIC[name].columns)
        return list(service.ranking(name, summary=True, limit=len(ids))["results"])

    for _ in range(_ROUNDS if name in _SMALL else 1):
        theirs, closeness = peer.ranking()
        agree(
            np.allclose([scores[vertex] for vertex in ids], closeness, rtol=1e-9, atol=0), f"{name}'s ranking"
        )
        rounds.append({"Full ranking": Pair(rank(edges, graph, None)[0], theirs)})
        if name in _SMALL:
            seconds, rows = timed(upload_and_rank, _RUNS)
            agree({it["vertex"]: it["closeness"] for it in rows} == scores, f"{name}'s ranking over HTTP")
            rounds[-1]["Upload, index and full ranking over HTTP"] = Pair(seconds, theirs)
    found = {task: middle([it[task] for it in rounds]) for task in rounds[0]}
    if avx2:
        seconds, total = map(float, subprocess.check_output([*_AVX2, name]).split())
        agree(total == sum(scores.values()), f"{name}'s ranking with AVX2")
        found["Full ranking, AVX2 only"] = Pair(seconds, theirs)

    nodes = np.random.default_rng(0).choice(np.flatnonzero(np.isin(peer.labels, edges.edges.tail)), _SOURCES)
    sources = ids[nodes].tolist()
    for node in nodes.tolist():
        peer.check_query(graph, node, ids)
    queries = [
        peer.quicker_queries(nodes.tolist()),
        lambda: [len(graph.distances(source).to_arrow()) for source in sources],
        lambda: [graph.distances(source).reached for source in sources],
    ]
    per_query, in_order, plain = (seconds / _SOURCES for seconds in in_turns(queries, _RUNS))
    found["One fastest query"] = Pair(plain, per_query)
    found["The same, sorted and with ids"] = Pair(in_order, per_query)

    ours, best = rank(edges, graph, _TOP)
    agree(list(best.items()) == list(scores.items())[:_TOP], f"{name}'s top {_TOP}")
    if top := peer.top(_TOP, top_seconds):
        agree(
            np.allclose(list(best.values()), top[1][:_TOP], rtol=1e-9, atol=0),
            f"TGLib's top {_TOP} of {name}",
        )
    found[f"Exact top {_TOP}"] = Pair(ours, top[0]) if top else Pair(ours, top_seconds, at_least=True)
    return found


def show(results: dict[str, dict[str, Pair]]) -> None:
    for task in dict.fromkeys(task for found in results.values() for task in found):
        header(task, "Substream", "TGLib", "Ratio")
        pairs = {name: found[task] for name, found in results.items() if task in found}
        for name, (ours, theirs, at_least) in pairs.items():
            row(
                name,
                duration(ours),
                "> " * at_least + duration(theirs),
                f"{'> ' * at_least}{theirs / ours:,.1f}×",
            )
        mean = geometric_mean(it.theirs / it.ours for it in pairs.values())
        row(
            "**Geometric mean**",
            "",
            "",
            f"**{'> ' * any(it.at_least for it in pairs.values())}{mean:,.1f}×**",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=list(PUBLIC), metavar="GRAPH", help=", ".join(PUBLIC))
    parser.add_argument("--top-seconds", type=float, default=120, help="when to stop TGLib's top 100")
    parser.add_argument("--avx2", action="store_true", help="also rank without AVX-512 (x86 only)")
    parser.add_argument("--alone", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.alone:
        seconds, scores = rank(*load(given.graphs[0]), None)
        return print(seconds, sum(scores.values()))
    SCRATCH.mkdir(exist_ok=True)
    warm_up()
    with Service() as service:
        return show({name: compare(name, service, given.top_seconds, given.avx2) for name in given.graphs})


if __name__ == "__main__":
    main()
