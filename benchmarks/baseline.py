"""The full ranking of the large graph beside the 16-lane prototype, on a sample of batches.

`python -m benchmarks.baseline`. The prototype is not in this repository: it lies beside the public graphs.
"""

import sys
from importlib import import_module

import numpy as np

from benchmarks.graphs import DATA, LARGE_EDGES, synthetic_file
from benchmarks.measure import agree, duration, header, row, timed
from substream.machine.arrays import Int32s
from substream.model.edges import by_departure
from substream.progress import silent
from substream.ranking.scorer import Scorer
from substream.ranking.sweep import CLOSENESS
from substream.ranking.waves import places_of
from substream.reading.pipeline import read_edges

_BATCHES, _RUNS = 64, 3


def sample(sources: Int32s, width: int) -> Int32s:
    """One wave of batches, spread evenly over a program's own order."""
    chosen = ((np.arange(_BATCHES) + 0.5) * (len(sources) // width) / _BATCHES).astype(np.int64)
    return sources.take(places_of(chosen, width, len(sources)))


def main() -> None:
    sys.path.insert(0, str(DATA.parent / "prototype"))
    prototype, graph = import_module("closeness"), read_edges(synthetic_file(LARGE_EDGES))
    scorer = Scorer(by_departure(graph.edges), len(graph.ids), 1)
    steps = import_module("steps").to_steps(*graph.edges)
    first = prototype.first_steps(steps.table, steps.vertices)
    sources = np.flatnonzero(first < len(steps.table)).astype(np.int32)
    sources = sources[np.argsort(first[sources], kind="stable")]
    # By reach, which is its better order here.
    sources = sources[np.argsort(prototype.sketches(steps.table, steps.rows, 8)[sources, -1], kind="stable")]
    ours, theirs = sample(scorer.sources, scorer.width), sample(sources, 16)
    state, result = prototype.new_state(steps.rows), np.zeros(steps.vertices)
    prototype._rank_wave(steps.table, theirs[-1:], first, state, result)  # compiles, and touches its memory
    check = scorer.scores(theirs[::8].copy(), CLOSENESS, 1, silent)

    header("Whole ranking on one thread, estimated", "Substream", "Prototype", "Ratio")
    for run in range(_RUNS):
        our_time = timed(lambda: scorer.scores(ours, CLOSENESS, 1, silent))[0] * len(sources) / len(ours)
        their_time = timed(lambda: prototype._rank_wave(steps.table, theirs, first, state, result))[0]
        their_time *= len(sources) / len(theirs)
        agree(np.allclose(check, result[theirs[::8]], rtol=1e-9, atol=0), "closeness")
        row(f"Run {run + 1}", duration(our_time), duration(their_time), f"{their_time / our_time:.2f}×")


if __name__ == "__main__":
    main()
