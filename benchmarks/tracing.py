"""What `via` and `block` cost, as a multiple of the same question without them."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np

import substream
from benchmarks.graphs import HOSPITAL, PUBLIC, Public
from benchmarks.measure import duration, header, in_turns, row, timed
from substream import Graph
from substream.terms import METRICS

SOURCES, BLOCKED, ROUNDS = 20, 5, 11
Ask = Callable[..., object]


def questions(graph: Graph, public: Public, some: list[str], with_ranking: bool) -> dict[str, Ask]:
    """Each makes all its rows, with their ids."""

    def from_each(role: str, **asked: Any) -> None:
        for vertex in some:
            asked[role] = vertex
            graph.distances(**asked).to_arrow()

    wait = public.max_wait or 86_400
    asks: dict[str, Ask] = {metric: partial(from_each, "source", metric=metric) for metric in METRICS}
    asks["to a target"] = partial(from_each, "target")
    asks["max_wait"] = partial(from_each, "source", max_wait=wait)
    asks["several sources"] = lambda **more: graph.distances(some, **more).to_arrow()
    asks["path"] = lambda **more: [graph.path(it, some[0], **more).to_arrow() for it in some]
    asks["table"] = lambda **more: graph.table(some, some, **more).to_arrow()
    asks["closeness"] = lambda **more: graph.closeness(some, **more).to_arrow()
    if with_ranking:
        asks["ranking"] = lambda **more: graph.ranking(**more).to_arrow()
    return asks


def ratios(public: Public, with_ranking: bool, **reading: Any) -> tuple[dict[str, dict[str, float]], float]:
    """For `via` and for `block`; and what the first block takes, which lists each vertex's steps."""
    graph = substream.read(public.path, columns=public.columns, directed=public.directed, **reading)
    # The tails of random edges, since few would ask about a vertex that has hardly any.
    tails = np.random.default_rng(0).permutation(graph._contents.edges().tail)[:10_000]
    drawn = list(dict.fromkeys(graph._contents.vertices.texts(tails)))
    some, block = drawn[:SOURCES], drawn[SOURCES : SOURCES + BLOCKED]
    first_block = timed(lambda: graph._streams.outbound.exits)[0]
    found: dict[str, dict[str, float]] = {"via": {}, "block": {}}
    for name, ask in questions(graph, public, some, with_ranking).items():
        extras = {"block": partial(ask, block=block)}
        if name not in ("path", "table", "closeness", "ranking"):
            extras["via"] = partial(ask, via=True)
        plain, *others = in_turns([ask, *extras.values()], ROUNDS)
        for extra, seconds in zip(extras, others, strict=True):
            found[extra][name] = seconds / plain
    return found, first_block


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rankings", action="store_true", help="also whole rankings, which take longer")
    with_ranking = parser.parse_args().rankings
    measured = {name: ratios(public, with_ranking) for name, public in PUBLIC.items()}
    cyclic = ratios(HOSPITAL, with_ranking, transition=0)[0]
    for extra in ("via", "block"):
        header(f"With `{extra}`", *measured, "Geometric mean", "Hospital, no transition")
        for name, in_cycles in cyclic[extra].items():
            cells = [found[extra][name] for found, _ in measured.values()]
            row(name, *(f"{it:.2f}×" for it in (*cells, geometric_mean(cells), in_cycles)))
    row("Once, for the first block", *(duration(seconds) for _, seconds in measured.values()), "", "")


if __name__ == "__main__":
    main()
