"""The places of a feed: its stops, the stations that they belong to, and its time zone."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Int32s
from substream.reading.cells.column import Cells
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.formats.gtfs.files import BLANK, Feed, bad_feed, gathered
from substream.reading.options import ReadOptions


class Stops(NamedTuple):
    numbers: VertexNumbers
    station: Int32s
    """The vertex of each stop: its parent station, or the stop itself."""
    ids: Cells
    names: Cells


def read_stops(feed: Feed) -> Stops:
    numbers, pieces, names = VertexNumbers(), [], []
    for rows in feed.rows("stops.txt", "stop_id"):
        limit = feed.intake.limits.id_bytes
        for column in ("stop_id", "parent_station"):
            rows.check(column, rows[column].sizes <= limit, f"is longer than {limit:,} bytes", "id_too_long")
        pieces.append(rows.kept(rows.ids("stop_id", numbers), rows.ids("parent_station", numbers, True)))
        names.append(rows["stop_name"].take(rows.good).to_arrow())
    stop, parent = gathered(pieces, 2)
    if not len(stop):
        raise bad_feed("The feed has no stops. Add stops.txt.", file="stops.txt")
    station = np.arange(numbers.count, dtype=np.int32)
    child = np.flatnonzero(parent != BLANK)
    station[stop[child]] = parent[child]
    # A station that has no row of its own takes a platform's name.
    row = np.zeros(numbers.count, np.int64)
    row[parent[child]] = child
    row[stop] = np.arange(len(stop))
    # A boarding area's parent is a platform, whose parent is the station.
    return Stops(
        numbers, station[station], numbers.ids(), Cells.from_arrow(pa.concat_arrays(names)).take(row)
    )


def read_timezone(feed: Feed, given: str | None) -> str:
    """All times are in the agency's zone, also at stops in another one. `given` stands in if it has none."""
    zones = {zone for rows in feed.rows("agency.txt") for zone in rows["agency_timezone"].raw() if zone}
    names = sorted(zone.decode()[:100] for zone in zones)
    if len(names) == 1:
        try:
            return str(ReadOptions(timezone=names[0]).timezone)
        except SubstreamError:
            cause = f"the unknown time zone {names[0]!r}"
    else:
        cause = f"several time zones ({', '.join(names[:5])})" if names else "no time zone"
    if given is None:
        detail = f"agency.txt names {cause}. Give `timezone`, such as Europe/Helsinki."
        raise bad_feed(detail, file="agency.txt", parameter="timezone")
    return given
