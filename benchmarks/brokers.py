"""Betweenness by hops, beside the full ranking by closeness: `python -m benchmarks.brokers`."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from benchmarks.graphs import PUBLIC, WITH_WAITING
from benchmarks.measure import Pair, agree, middle, show_ratios, timed
from benchmarks.public import Loaded
from substream.machine.threads import cores
from substream.warm_up import warm_up

_ROUNDS = 3


def beside_closeness(loaded: Loaded, runs: int) -> Pair:
    return Pair(loaded.rank(runs)[0], loaded.rank(runs, measure="betweenness", metric="hops")[0])


def beside_prototype(loaded: Loaded) -> Pair:
    """It gets its edges without repeats, and the better of its two orders of the sources."""
    steps, waiting, betweenness = map(import_module, ("steps", "waiting", "betweenness"))
    edges = np.unique(np.stack(loaded.edges.edges, axis=1), axis=0)
    columns = edges[np.argsort(edges[:, 2], kind="stable")].T.copy()

    def run(by_reach: bool) -> tuple[float, list[float]]:
        return timed(
            lambda: betweenness.betweenness(
                waiting.unlimited(steps.to_steps(*columns)), "hops", cores(), by_reach
            ),
            3,
        )

    theirs, right = min(map(run, (False, True)), key=lambda it: it[0])
    ours, scores = loaded.rank(3, measure="betweenness", metric="hops")
    agree(
        np.allclose([scores[it] for it in loaded.edges.ids.to_pylist()], right, rtol=1e-9, atol=1e-9),
        "betweenness",
    )
    return Pair(ours, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prototype", type=Path, help="also beside the prototype in this folder")
    prototype = parser.parse_args().prototype
    warm_up()
    small = {name: Loaded(public) for name, public in WITH_WAITING.items()}
    results = {
        name: {"Closeness": middle([beside_closeness(it, 5) for _ in range(_ROUNDS)])}
        for name, it in small.items()
    }
    for name in PUBLIC.keys() - small.keys():
        results[name] = {"Closeness, larger graphs": beside_closeness(Loaded(PUBLIC[name]), 2)}
    show_ratios(results, "Betweenness")
    if prototype:
        sys.path.insert(0, str(prototype))
        show_ratios({name: {"Betweenness": beside_prototype(it)} for name, it in small.items()}, "Prototype")


if __name__ == "__main__":
    main()
