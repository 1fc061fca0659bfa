"""What a GTFS feed says beyond its edges: where its stops are, and how riders may get on, off and across."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Floats, Int32s, Int64s
from substream.machine.arrow import from_numpy
from substream.model.texts import Texts, find, find_all

_UNANSWERED = {
    "metric": ("hops", "shortest"),
    "measure": ("betweenness", "reachable_edges"),
    "via": (True,),
}


@dataclass(frozen=True)
class Places:
    """Stations and their platforms. They are found by id, and so outlast a renumbering of the vertices."""

    ids: Texts
    """Sorted."""
    station: Int32s
    """A place among the `ids`."""
    latitude: Floats
    longitude: Floats
    """NaN where the feed has none."""

    def station_of(self, stop: str) -> str:
        """An unknown id stays as it is."""
        place = find(*self.ids, stop.encode(errors="surrogatepass"))
        return stop if place < 0 else str(self.ids.take(self.station[place : place + 1])[0].as_py())

    def positions(self, ids: pa.Array) -> tuple[Floats, Floats]:
        places = find_all(self.ids, Texts.of(ids))
        latitude, longitude = (
            np.where(places < 0, np.nan, it[places.clip(0)]) for it in (self.latitude, self.longitude)
        )
        return latitude, longitude

    def only_of(self, stations: pa.Array) -> "Places":
        """`stations` is sorted."""
        kept = (find_all(Texts.of(stations), self.ids) >= 0)[self.station]
        return Places(
            Texts.of(self.ids.to_arrow().filter(from_numpy(kept))),
            (np.cumsum(kept, dtype=np.int32) - 1)[self.station[kept]],
            self.latitude[kept],
            self.longitude[kept],
        )


@dataclass(frozen=True)
class Timetable:
    """Of a graph of journeys. Its legs are the graph's edges, vehicle by vehicle in the order of travel."""

    tail: Int32s
    head: Int32s
    departure: Int64s
    arrival: Int64s
    stays: Array
    """Whether the leg before is the same vehicle's."""
    may_board: Array
    may_alight: Array
    trip: Int32s
    trips: Texts
    routes: Texts
    """Of each trip."""
    link_tail: Int32s
    link_head: Int32s
    """A link between two vertices is a footpath, and one from a vertex to itself is a change there."""
    link_seconds: Int32s
    change_seconds: Int32s
    """What a link takes between two vehicles."""

    @property
    def longest_walk(self) -> int:
        return int(self.link_seconds.max(initial=0, where=self.link_tail != self.link_head))

    def refuse_unanswered(self, asked: Mapping[str, Any]) -> None:
        faults = [
            (it, f"{it}={str(asked[it]).lower()}")
            for it, kinds in _UNANSWERED.items()
            if asked.get(it) in kinds
        ]
        faults += [("max_wait", "max_wait")] * (asked.get("max_wait") is not None)
        faults += [("block", "block")] * bool(asked.get("block") is not None and np.size(asked["block"]))
        for parameter, spelled in faults:
            raise not_for_journeys(
                f"`{spelled}` has no meaning",
                "Leave it out, or upload the feed without `walk` and `change_time`.",
                parameter=parameter,
            )


def not_for_journeys(what: str, remedy: str, **extra: Any) -> SubstreamError:
    return SubstreamError("not_for_journeys", f"{what} on a graph of journeys. {remedy}", **extra)
