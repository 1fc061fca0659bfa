"""Edges that move in rounds are scheduled in a quicker way, which must give the same steps."""

import numpy as np
import pytest

from substream.index import rounds
from substream.index.rounds import schedule_rounds
from substream.index.steps import schedule_any
from substream.model.edges import Edges


def edges_with(departure, transition, vertices, random):
    tail, head = random.integers(vertices, size=(2, len(departure)), dtype=np.int32)
    return Edges(tail, head, np.array(departure), np.add(departure, transition)).frozen()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("tick", "dtype"), [(1, np.int32), (2**52, np.int64)])
def test_the_steps_are_those_of_the_general_way(tick, dtype, backwards, threads, monkeypatch):
    monkeypatch.setattr(rounds, "_FEW_EDGES", 0)
    holds = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        count, vertices, times = (random.choice(it) for it in ([1, 2, 30, 200], [1, 3, 20], [1, 5, 100]))
        number = np.sort(random.integers(times, size=count))
        edges = edges_with(tick * (3 * number - 9), tick * (number % 3 + 1), vertices, random)
        in_turn = edges.take(np.lexsort((-np.arange(count), number))).frozen() if backwards else edges
        given = (vertices + 2, -9 * tick, dtype)
        table, owner, counted = schedule_rounds(edges, *given, backwards, threads)
        right = schedule_any(in_turn, *given)
        assert np.array_equal(table, right[0]) and np.array_equal(owner, right[1])
        assert np.array_equal(counted[: len(table) + 64], right[2][: len(table) + 64])
        holds += len(table) - count
    assert holds > 1000


def test_a_chain_needs_no_hold_backwards():
    ends, times = np.arange(5, dtype=np.int32), np.zeros(4, np.int64)
    chain = Edges(ends[:-1], ends[1:], times, times + 1).frozen()
    assert [len(schedule_rounds(chain, 5, 0, np.int32, it)[0]) for it in (False, True)] == [7, 4]


@pytest.mark.parametrize(
    ("departure", "transition"),
    [
        ([0, 1], [2, 1]),
        ([0, 0], [2, 1]),
        ([0, 0], [1, 2]),
        ([0, 1], [0, 1]),
        ([0, 0], [0, 1]),
        ([0, 1], [1, 0]),
        ([0], [0]),
    ],
)
def test_overlaps_and_instants_are_no_rounds(departure, transition, monkeypatch):
    monkeypatch.setattr(rounds, "_FEW_EDGES", 0)
    edges = edges_with(departure, transition, 2, np.random.default_rng(0))
    assert [schedule_rounds(edges, 2, 0, np.int32, threads=it) for it in (1, 2)] == [None, None]
