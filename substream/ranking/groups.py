"""Which vertices can be among the K closest, found by scoring many of them as one.

A *stand-in* that has the outgoing edges of a whole group is at least as near to any vertex as each member
is. So if it scores less than K vertices do, no member is among the best K. That holds for any metric, floor
and limit on waiting.
"""

from dataclasses import replace

import numpy as np

from substream.machine.arrays import Int32s
from substream.sweeps.network import Network

SECONDS_PER_EDGE = 600e-9
"""Roughly what it takes to set up the stand-ins' passes."""


class Groups:
    def __init__(self, network: Network, sources: Int32s, count: int) -> None:
        """There are more than `count` sources, in an order in which neighbours reach nearly the same."""
        degree = np.bincount(network.edges.tail, minlength=network.vertices).take(sources)
        # With half the edges of the K-th busiest vertex, few groups score as much as the K-th best.
        room = max(1, int(np.partition(degree, -count)[-count]) // 2)
        self._network, self.busy, self._members = network, sources[degree >= room], sources[degree < room]
        self._stand_in_of = (network.vertices + np.cumsum(degree[degree < room]) // room).astype(np.int32)
        self.stand_ins: Int32s = np.arange(
            network.vertices, self._stand_in_of.max(initial=-1) + 1, dtype=np.int32
        )

    @property
    def sources(self) -> Int32s:
        """Those to score first."""
        return np.concatenate([self.busy, self.stand_ins])

    def network(self) -> Network:
        """With the stand-ins, to which no edge leads."""
        network, stand_in_of = self._network, np.zeros(self._network.vertices, np.int32)
        stand_in_of[self._members] = self._stand_in_of
        tails = stand_in_of[network.edges.tail]
        copied = np.flatnonzero(tails)
        places, is_own = copied + np.arange(1, len(copied) + 1), np.ones(len(tails) + len(copied), np.int8)
        is_own[places] = 0  # each copy follows its edge
        edges = network.edges.take(np.cumsum(is_own) - 1)
        edges.tail[places] = tails[copied]
        return replace(network, edges=edges, vertices=network.vertices + len(self.stand_ins))

    def members_of(self, stand_ins: Int32s) -> Int32s:
        return self._members[np.isin(self._stand_in_of, stand_ins, kind="table")]
