"""TGLib (`temporalgraphlib`), the C++ library that we are measured beside."""

import multiprocessing
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytglib

from benchmarks.measure import agree, timed
from substream.graph import Graph
from substream.machine.arrays import Array, Floats
from substream.model.edges import EdgeList

_METRICS = {
    "fastest": pytglib.Distance_Type.Fastest,
    "hops": pytglib.Distance_Type.Minimum_Hops,
    "shortest": pytglib.Distance_Type.Minimum_Transition_Times,
    "earliest_arrival": pytglib.Distance_Type.Earliest_Arrival,
}
_UNREACHED = 2**62


class Peer:
    """Its vertices have the numbers that its file gave them: `labels[node]`."""

    def __init__(self, path: Path) -> None:
        self.load_seconds, self._stream = timed(lambda: pytglib.load_ordered_edge_list(str(path), True))
        self.path, self._interval = path, self._stream.getTimeInterval()

    @cached_property
    def labels(self) -> Array:
        return np.array(list(self._stream.getReverseNodeMap()))

    @cached_property
    def _lists(self) -> Any:
        return pytglib.to_incident_lists(self._stream)

    def ranking(self, metric: str = "fastest") -> tuple[float, Floats]:
        seconds, closeness = timed(lambda: pytglib.temporal_closeness(self._stream, _METRICS[metric]))
        return seconds, np.array(list(closeness))

    def top(self, count: int) -> tuple[float, Floats]:
        lists, fastest = self._lists, _METRICS["fastest"]
        seconds, found = timed(lambda: pytglib.compute_topk_closeness(lists, count, self._interval, fastest))
        return seconds, np.array([closeness for _, closeness in found])

    def within(self, most_seconds: float, task: str, *arguments: Any) -> tuple[float, Floats] | None:
        """One of those two, or None if it takes longer. It cannot be interrupted, so it gets a process."""
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(_prepare, (self.path,))
            try:
                return pool.apply_async(_run, (task, *arguments)).get(most_seconds)
            except multiprocessing.TimeoutError:
                return None

    def quicker_queries(self, nodes: list[int]) -> Callable[[], object]:
        """A query from each node, on the quicker of its two graph types."""

        def total(graph: Any, most: float) -> float:
            seconds = 0.0
            for node in nodes:
                seconds += timed(lambda: pytglib.minimum_durations(graph, node, self._interval))[0]  # noqa: B023
                if seconds > most:
                    break
            return seconds

        on_stream = total(self._stream, np.inf)
        graph = self._lists if total(self._lists, on_stream) < on_stream else self._stream
        return lambda: [len(pytglib.minimum_durations(graph, node, self._interval)) for node in nodes]

    def check_query(self, graph: Graph, node: int, ids: Array) -> None:
        """`ids` has our id of each of its nodes."""
        theirs = np.array(list(pytglib.minimum_durations(self._stream, node, self._interval)))
        reached = np.flatnonzero((theirs < _UNREACHED) & (np.arange(len(theirs)) != node))
        ours = graph.distances(str(ids[node]))
        found = dict(zip(ours["vertex"].tolist(), ours["distance"].tolist(), strict=True))
        agree(
            found == dict(zip(ids[reached].tolist(), theirs[reached].tolist(), strict=True)),
            f"from {ids[node]}",
        )


def write_for_peer(graph: EdgeList, path: Path) -> None:
    """Lines of `tail head time transition`, with our vertex numbers. Times count from the first departure,
    as TGLib counts earliest arrivals from 0.
    """
    tail, head, departure, arrival = graph.edges
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    pyarrow.csv.write_csv(
        pa.table([tail, head, departure - departure.min(), arrival - departure], list("uvtl")), path, options
    )


_prepared: list[Peer] = []


def _prepare(path: Path) -> None:
    _prepared.append(Peer(path))
    _prepared[0]._lists  # noqa: B018 (not part of the time)


def _run(task: str, *arguments: Any) -> tuple[float, Floats]:
    outcome: tuple[float, Floats] = getattr(_prepared[0], task)(*arguments)
    return outcome
