"""What the ranker needs of a measure. Most give each source a score of its own, and keep the defaults."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from substream.machine.arrays import Array, Floats, Int32s
from substream.passes.gauge import Gauge
from substream.passes.scope import Scope
from substream.progress import Progress
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.network import Network, whole_network
from substream.versions.contents import Contents

Shard = dict[str, Array]
"""What some of the sources add to a ranking."""


@dataclass(frozen=True)
class Question:
    measure: str
    inbound: bool
    scope: Scope
    gauge: Gauge
    samples: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Scored:
    vertices: Int32s
    scores: Array
    """Floats in the graph's unit, or whole counts or ticks. Any other vertex scores 0."""
    best: int | None = None
    """If set, the vertices are only enough to hold this many of the best."""
    samples: int | None = None
    errors: Floats | None = None
    """By vertex number."""


class Measure(ABC):
    takes: ClassVar[tuple[str, ...]]
    """Of the parameters that not all measures take."""
    gives: ClassVar[Literal["floats", "counts", "ticks"]] = "floats"
    has_shortcut = False
    """Whether it has a `best_few` of its own."""
    lanes = Lanes.DISTANCES
    most_shards = 2**31

    def __init__(self, graph: Contents, question: Question) -> None:
        self.graph, self.question, self.gauge = graph, question, question.gauge

    @staticmethod
    def normalizer(vertices: int, edges: int) -> int:
        return vertices - 1

    def network(self) -> Network:
        return whole_network(self.graph, self.question.scope, self.question.inbound)

    def sources(self, driver: Driver) -> Int32s:
        return driver.sources

    def best_few(
        self, network: Network, driver: Driver, count: int, threads: int | None, progress: Progress
    ) -> list[Shard] | None:
        """Enough scores for the best `count`, ties included. None where scoring all is as quick."""
        return None

    @abstractmethod
    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        """By default, `vertices` and their `scores`."""

    def merged(self, shards: Iterable[Shard]) -> Scored:
        """There is none if the question leaves no edge."""
        nothing: Shard = {"vertices": np.empty(0, np.int32), "scores": np.empty(0, np.int64)}
        vertices, scores = zip(*((it["vertices"], it["scores"]) for it in (nothing, *shards)), strict=True)
        return Scored(np.concatenate(vertices), np.concatenate(scores))
