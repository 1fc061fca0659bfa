"""Small seeded graphs that are full of ties, loops, repeated rows and mixed or zero transitions."""

import random
from decimal import Decimal

import numpy as np
import pyarrow as pa

from substream import Graph
from substream.index.settings import IndexSettings
from substream.model.edges import EdgeList, Edges
from substream.ranking import few_sources
from substream.sweeps import lineup
from substream.versions import changes
from substream.versions.contents import build_contents
from tests import naive

EXAMPLE = [
    (source, target, time, time + 1)
    for source, target, time in zip("aaabccdef", "bbcdaeffc", (1, 2, 3, 3, 2, 9, 1, 6, 7), strict=True)
]
"""The example of the paper."""


def edge_list(edges):
    ids = naive.vertices_of(edges)
    number = {vertex: place for place, vertex in enumerate(ids)}
    ends = [np.array([number[edge[end]] for edge in edges], np.int32) for end in (0, 1)]
    times = [np.array([edge[end] for edge in edges], np.int64) for end in (2, 3)]
    return EdgeList(Edges(*ends, *times), pa.array(ids, pa.large_string()))


def contents_of(edges, **settings):
    return build_contents(edge_list(edges), IndexSettings(**settings))


class Case:
    """A graph built whole or in pieces, under any strategy, with ticks that may need 64 bits."""

    def __init__(self, seed, sizes=(1, 5, 20, 70, 140), vertices=(2, 4, 8, 20, 40)):
        self.random = choose = random.Random(seed)
        vertices, self.span = choose.choice(vertices), choose.choice([1, 3, 10, 40])
        transitions = choose.choice([[1], [0], [0, 1], [0, 0, 0, 2, 5], [1, 2, 3, 9]])
        self.tick, self.origin = choose.choice([(1, 0), (1, -7), (3, 10**15), (2**55, -(2**62))])
        self.edges = []
        for _ in range(choose.choice(sizes)):
            time, ends = choose.randrange(self.span), [str(choose.randrange(vertices)) for _ in range(2)]
            self.edges.append((*ends, self.time(time), self.time(time + choose.choice(transitions))))
        self.vertices = naive.vertices_of(self.edges)
        settings = {"strategy": choose.choice(["auto", "sketch", "greedy", "none"])}
        settings["substreams"] = choose.choice([None, 1, 2, 5])
        pieces = [self.edges]
        if seed % 2:
            rows = sorted(self.edges, key=lambda edge: edge[2] + self.tick * choose.random() * 3)
            cuts = sorted({choose.randint(1, len(rows)) for _ in range(3)} | {len(rows)})
            pieces = [rows[first:end] for first, end in zip([0, *cuts], cuts, strict=False)]
        self.contents = contents_of(pieces[0], **settings)
        for piece in pieces[1:]:
            self.contents = changes.append(self.contents, edge_list(piece))
        self.graph = Graph(self.contents)

    def time(self, ticks):
        return self.origin + self.tick * ticks

    def vertex(self):
        return self.random.choice(self.vertices)

    def scope(self):
        start, end = sorted(self.time(self.random.randint(-1, self.span + 6)) for _ in range(2))
        scope = {"start": start, "end": end, "max_wait": self.tick * self.random.choice([0, 1, 2, 6])}
        return {name: value for name, value in scope.items() if self.random.random() < 0.3}

    def limits(self, metric, *names):
        """Some of `floor` and `max_distance`, also between two ticks."""
        unit = 1 if metric == "hops" else self.tick
        lengths = {name: unit * self.random.choice([1, 2, 3, 7, 20]) for name in names}
        lengths = {name: it - self.random.choice([0, 0, Decimal("0.5")]) for name, it in lengths.items()}
        return {name: value for name, value in lengths.items() if self.random.random() < 0.4}


def conversations(seed, spacing, lags):
    """Enough vertices for several batches, in pairs that write to and fro, with others in between."""
    choose, edges = random.Random(seed), []
    for _ in range(900):
        ends, time = [str(choose.randrange(300)) for _ in range(2)], choose.randrange(3000)
        for _ in range(choose.choice([1, 2, 9])):
            time += choose.randrange(20)
            edges.append((*choose.sample(ends, 2), time * spacing, time * spacing + choose.choice(lags)))
    return edges


def cases(count, **shape):
    for seed in range(count):
        print("seed", seed)  # shown when a test fails
        yield Case(seed, **shape)


def pairs(result, *names):
    return [tuple(row[name] for name in names) for row in result]


def always_in_lanes(monkeypatch):
    """Also where searching from each source would be quicker."""
    monkeypatch.setattr(few_sources, "LEAST_SOURCES", 1)
    monkeypatch.setattr(few_sources, "SECONDS_PER_EDGE", -1)


def with_a_hub(monkeypatch, has_one):
    monkeypatch.setattr(lineup, "_HUB_STEPS_PER_VERTEX", 0)
    monkeypatch.setattr(lineup, "_HUB_BATCHES", 0 if has_one else 10**9)
