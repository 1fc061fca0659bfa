"""What questions ask of a graph of journeys, in place of a pass over a substream."""

from functools import cached_property

import numpy as np
import pyarrow as pa

from substream.journeys.itinerary import itinerary, walks_at
from substream.journeys.riding import Riding
from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.vectors import LANES
from substream.model.edges import Edges
from substream.passes.scope import Scope
from substream.passes.stream import Stream
from substream.progress import checkpoint
from substream.versions.contents import Contents


class Rider(Stream):
    def __init__(self, graph: Contents, inbound: bool) -> None:
        super().__init__(graph, inbound)
        assert graph.timetable
        self._timetable, self._stops = graph.timetable, graph.vertices.count
        self.time_type = np.dtype(np.int64)  # a footpath is open at any time

    @cached_property
    def riding(self) -> Riding:
        return Riding(self._timetable, self._stops, self.inbound)

    def own_search(self, vertex: int, metric: str, scope: Scope) -> tuple[Int32s, Int64s]:
        (found,), (present,) = self.riding.distances([vertex], metric, scope)
        return np.flatnonzero(present).astype(np.int32), found[present]

    def matrix(self, sources: Int32s, targets: Int32s, metric: str, scope: Scope) -> tuple[Int64s, Array]:
        found, present = (
            np.empty((len(sources), len(targets)), np.int64),
            np.empty((len(sources), len(targets)), bool),
        )
        for first in range(0, len(sources), LANES):
            checkpoint()
            some = slice(first, first + LANES)
            found[some], present[some] = (
                it[:, targets] for it in self.riding.distances(sources[some].tolist(), metric, scope)
            )
        return found * present, present

    def connections(self, source: int, target: int, scope: Scope) -> tuple[Int64s, Int64s, int | None]:
        """Departures and arrivals of the rides that are quicker than a footpath; and its seconds, if any."""
        last_walks = walks_at(self._timetable, self._stops, target, towards=True)
        departure, arrival = self.riding.rides(source, last_walks, scope)
        if not 0 <= (on_foot := int(last_walks[source])) <= scope.end - scope.start:
            return departure, arrival, None
        quicker = arrival - departure < on_foot
        return departure[quicker], arrival[quicker], None if source == target else on_foot

    def best(
        self, source: int, target: int, metric: str, scope: Scope
    ) -> tuple[int | None, Edges, dict[str, pa.Array]]:
        """The distance, the edges, and what else is known of each."""
        departure, arrival, on_foot = self.connections(source, target, scope)
        if on_foot is not None:
            leaves = scope.end - on_foot if metric == "latest_departure" else scope.start
            departure, arrival = np.r_[leaves, departure], np.r_[leaves + on_foot, arrival]
        distance, steps = 0 if source == target and metric == "fastest" else None, []
        if len(departure):
            lengths = arrival - departure
            values = {"fastest": lengths, "earliest_arrival": arrival, "latest_departure": departure}[metric]
            pick = np.lexsort((arrival, lengths, -values if metric == "latest_departure" else values))[0]
            distance, times = int(values[pick]), (int(departure[pick]), int(arrival[pick]))
            is_walk = on_foot is not None and pick == 0
            steps = (
                [(source, target, *times, -1)]
                if is_walk
                else itinerary(self._timetable, self._stops, source, target, *times)
            )
        tail, head, leave, arrive, trip = np.array(steps, np.int64).reshape(-1, 5).T
        more = {"mode": pa.array(["walk" if it < 0 else "ride" for it in trip], pa.large_string())}
        for name, texts in (("route", self._timetable.routes), ("trip", self._timetable.trips)):
            ids = texts.take(trip.clip(0)).to_pylist()
            more[name] = pa.array(
                [None if at < 0 else it for at, it in zip(trip, ids, strict=True)], pa.large_string()
            )
        return distance, Edges(tail.astype(np.int32), head.astype(np.int32), leave, arrive), more
