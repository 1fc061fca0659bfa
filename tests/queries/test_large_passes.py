"""Passes over more steps than the cache holds take another loop."""

import numpy as np
import pytest

import substream
from substream.passes.one_value import CACHED_STEPS


@pytest.mark.parametrize("tick", [1, 2**20])
def test_they_agree_with_the_walk_by_walk_route(tick):
    random, count = np.random.default_rng(0), CACHED_STEPS + 1000
    time = np.arange(count) * tick
    source, target = np.arange(count) // 8 + random.integers(3000, size=(2, count))
    transition = random.integers(50, size=count) * tick
    graph = substream.read({"source": source, "target": target, "time": time, "transition": transition})
    reached = []
    for edge in (5000, count // 2, count - 5000, count - 1):
        for role, vertex in (("source", source[edge]), ("target", target[edge])):
            for scope in (
                {},
                {"start": 4321 * tick, "end": (count - 777) * tick, "metric": "earliest_arrival"},
            ):
                found = graph.distances(**{role: vertex}, **scope)
                plain = graph.distances(**{role: vertex}, **scope, max_wait=2 * count * tick)
                assert found.to_arrow() == plain.to_arrow()
                reached.append(found.reached)
    assert min(reached) < 100 and max(reached) > 100_000
