"""Appends to the large graph, through the service: `python -m benchmarks.appends`.

The graph is uploaded without its last million edges, which then arrive a thousand at a time.
"""

from functools import partial
from itertools import pairwise
from statistics import mean, median

import numpy as np

from benchmarks.graphs import LARGE_EDGES, synthetic_file
from benchmarks.measure import agree, duration, header, in_turns, row, timed
from benchmarks.service import Service
from substream.graph import Graph
from substream.warm_up import warm_up

_APPENDS, _ROWS, _SOURCES = 1000, 1000, 100


def query_seconds(graphs: list[Graph], vertices: list[str], role: str) -> list[float]:
    def ask(graph: Graph) -> list[int]:
        return [
            (graph.distances(it) if role == "source" else graph.distances(target=it)).reached
            for it in vertices
        ]

    return [seconds / len(vertices) for seconds in in_turns([partial(ask, graph) for graph in graphs], 4)]


def main() -> None:
    warm_up()
    text = synthetic_file(LARGE_EDGES).read_bytes()
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1
    cuts = ends[-_APPENDS * _ROWS - 1 :: _ROWS].tolist()
    lines = [
        text[ends[at] : ends[at + 1]].decode().split()
        for at in np.random.default_rng(0).integers(10**7, size=_SOURCES)
    ]
    with Service() as service:
        folder, times = service.data / "graphs" / "large", []
        service.call("PUT", "graphs/large", text[: cuts[0]], wait=3600)
        before = longest = Graph.open(folder)
        for first, end in pairwise(cuts):

            def append_and_see() -> None:
                piece = text[first:end]  # noqa: B023
                version = service.call("POST", "graphs/large/edges", piece, wait=3600)["version"]
                seen = service.call(
                    "GET", "graphs/large/distances", source=piece.split()[-3].decode(), limit=1
                )
                agree(seen["version"] == version and seen["reached"], "an append was not seen")

            times.append(timed(append_and_see)[0])
            graph = Graph.open(folder)
            longest = max(longest, graph, key=lambda it: int(it.index(limit=0).about["appended_edges"]))
        rebuild = timed(lambda: service.call("PUT", "graphs/large/index", wait=3600))[0]
        rebuilt = Graph.open(folder)

        header(f"{_ROWS:,} new edges, until a query sees them", "Time", "Sooner than by a rebuild")
        row("A rebuild", duration(rebuild), "")
        folds = sum(it > rebuild / 2 for it in times)
        for name, seconds in (
            ("Median append", median(times)),
            ("99th percentile", float(np.percentile(times, 99))),
            (f"Mean, with the {folds} that built the index again", mean(times)),
        ):
            row(name, duration(seconds), f"{rebuild / seconds:.0f}×")
        header(
            "Mean query", "Before", f"After {_APPENDS:,} appends", "With the longest tail", "After a rebuild"
        )
        for role, column in (("source", 0), ("target", 1)):
            vertices = [line[column] for line in lines]
            for vertex in vertices[:10]:
                ours, theirs = (it.distances(**{role: vertex}).to_arrow() for it in (graph, rebuilt))  # type: ignore[arg-type]
                agree(ours == theirs, f"{role} {vertex}")
            first_time, *others = query_seconds([before, graph, longest, rebuilt], vertices, role)
            row(
                f"`{role}`",
                duration(first_time),
                *(f"{duration(it)} ({it / first_time:.2f}×)" for it in others),
            )


if __name__ == "__main__":
    main()
