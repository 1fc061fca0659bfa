"""Betweenness: for each pair of other vertices, the mean number of times that their best walks pass a vertex.

A best walk has the best distance and, among those, the fewest edges. Identical edges count once.
"""

from collections.abc import Iterable

import numpy as np

from substream.machine.arrays import Floats, Int32s, Int64s
from substream.machine.harmonic import PARTS, total
from substream.machine.jit import kernel
from substream.machine.vectors import LANES
from substream.progress import Progress
from substream.ranking import counting
from substream.ranking.counting import Counts, Sums, add_shares
from substream.ranking.measure import Measure, Question, Scored, Shard
from substream.sweeps.compiling.compiler import Lanes
from substream.sweeps.driver import Driver
from substream.sweeps.network import Network, whole_network
from substream.sweeps.state import COSTS, STARTS
from substream.sweeps.wave import Room, Wave
from substream.versions.contents import Contents

PARTS_BYTES, _PARTS_BYTES_PER_STEP = 2**29, 32
"""Per thread, whichever is more. A pass that has k times as many parts counts (k + 1) / 2 times."""
_ALL_SHARDS_BYTES, _LEAST_SHARDS = 2**30, 16


class Betweenness(Measure):
    takes = ("normalize", "samples")
    lanes = Lanes.WALKS

    def __init__(self, graph: Contents, question: Question) -> None:
        super().__init__(graph, question)
        self.most_shards = max(_LEAST_SHARDS, _ALL_SHARDS_BYTES // (8 * PARTS * graph.vertices.count))

    @staticmethod
    def normalizer(vertices: int, edges: int) -> int:
        return (vertices - 1) * (vertices - 2)

    def network(self) -> Network:
        return whole_network(self.graph, self.question.scope, inbound=False)

    def sources(self, driver: Driver) -> Int32s:
        """A sample depends on the seed and the ids alone."""
        sources, samples = driver.sources, self.question.samples
        if samples is None:
            return sources
        by_id = self.graph.vertices.least_first(np.zeros(len(sources), np.int64), sources, len(sources))[1]
        lots = np.random.PCG64(self.question.seed).random_raw(len(sources))
        return driver.in_order(by_id[np.argsort(lots, kind="stable")[:samples]])

    def shard(self, driver: Driver, sources: Int32s, threads: int | None, progress: Progress) -> Shard:
        rows, is_sample = driver.plan.vertices, self.question.samples is not None
        by_thread: dict[Room, Sums] = {}

        def new_sums() -> Sums:
            return Sums(np.zeros((rows, PARTS), np.int64), np.zeros((rows * is_sample, PARTS), np.int64))

        def sweep(wave: Wave) -> None:
            by_thread[wave.room] = by_thread.get(wave.room) or new_sums()
            _add_shares_of(wave, self.gauge.metric != "hops", by_thread[wave.room])

        driver.run(sources, sweep, threads, progress)
        shares, squares = by_thread.popitem()[1] if by_thread else new_sums()
        for others in by_thread.values():
            shares += others.shares
            squares += others.squares
        own = np.flatnonzero(shares.any(axis=1)).astype(np.int32)
        shard: Shard = {"vertices": driver.vertices_of(own), "shares": shares[own]}
        if is_sample:
            shard |= {"squares": squares[own], "among": np.array(len(driver.sources))}
        return shard

    def merged(self, shards: Iterable[Shard]) -> Scored:
        """Whole numbers are added, so the order of the shards changes no bit."""
        count, samples, among = self.graph.vertices.count, self.question.samples, 0
        shares, squares = (
            np.zeros((count, PARTS), np.int64),
            np.zeros((count if samples else 0, PARTS), np.int64),
        )
        for shard in shards:
            shares[shard["vertices"]] += shard["shares"]
            if samples:
                squares[shard["vertices"]] += shard["squares"]
                among = int(shard["among"])
        everyone, scores = np.arange(count, dtype=np.int32), _totals(shares) / counting.SUM_SCALE
        if samples is None or samples >= among:
            return Scored(
                everyone, scores, None, samples and among, None if samples is None else np.zeros(count)
            )
        # One source tells nothing of the spread. Its error is taken to be as large as its estimate.
        spread = _totals(squares) / counting.SQUARE_SCALE - scores**2 / samples * (samples > 1)
        variance = np.maximum(spread, 0) / max(1, samples - 1) / samples * (1 - samples / among)
        return Scored(everyone, scores * (among / samples), None, samples, among * np.sqrt(variance))


def _add_shares_of(wave: Wave, counts_hops: bool, sums: Sums) -> None:
    """Only the pages that are written take memory."""
    compiled, room, slots, steps = wave.compiled, wave.room, sum(wave.slots), 64 * len(wave.words)
    entries = steps * (1 + wave.plan.has_answers) + 1
    cells = wave.cells_that_fit(slots * LANES * (compiled.lane_type.itemsize + 24) + 16 * entries)
    size, parts = (
        slots * cells,
        min(cells * entries, max(PARTS_BYTES, _PARTS_BYTES_PER_STEP * steps) // (8 * LANES)),
    )
    state = Counts(
        room.cells("keys", size, compiled.lane_type, -1),
        room.cells("useful", size // LANES + 1, np.uint16, 0).ravel(),
        room.cells("counts", size, np.float64, 0),
        room.cells("scales", size, np.int32),
        room.cells("units", size, np.float64, 0),
        room.cells("passed", size, np.float64, 0),
        room.cells("tenants", 2 * size // LANES + 1, np.int32, 0).reshape(-1, 2),
        room.cells("tape", 4 * cells * entries // LANES + 1, np.int32).reshape(-1, 4),
        room.cells("parts", parts, np.float64)[:parts],
    )
    hops, first_answer = (
        room.cells("hops", size, np.int32) if counts_hops else None,
        wave.slots[0] * wave.plan.has_answers,
    )
    for task in wave.tasks(COSTS if compiled.has_costs else STARTS, cells, whole=True):
        add_shares(wave.program, task, state, hops, first_answer, sums)


@kernel
def _totals(parts: Int64s) -> Floats:
    totals = np.empty(len(parts))
    for row in range(len(parts)):
        totals[row] = total(parts[row])
    return totals
