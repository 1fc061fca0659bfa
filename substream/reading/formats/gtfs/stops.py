"""The places of a feed: its stops, the stations that they belong to, and its time zone."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Floats, Int32s
from substream.machine.arrow import matches, to_numpy
from substream.model.doubts import choices
from substream.reading.cells.column import Cells
from substream.reading.cells.numbering import VertexNumbers
from substream.reading.formats.gtfs.files import BLANK, Feed, bad_feed, gathered
from substream.reading.options import ReadOptions

_NO_PARENT = r"(?i)^(0+(\.0+)?|-1|-|null|none|nil|n/?a|nan|\\N|false)$"
_WIDEST_STATION = 0.02
"""In degrees of latitude: about two kilometres."""
_ZONES = {
    **dict.fromkeys(("PST", "PDT", "PT"), "America/Los_Angeles"),
    **dict.fromkeys(("MST", "MDT", "MT"), "America/Denver"),
    **dict.fromkeys(("CST", "CDT", "CT"), "America/Chicago"),
    **dict.fromkeys(("EST", "EDT", "ET"), "America/New_York"),
    **dict.fromkeys(("AKST", "AKDT"), "America/Anchorage"),
    **dict.fromkeys(("AEST", "AEDT"), "Australia/Sydney"),
    **dict.fromkeys(("NZST", "NZDT"), "Pacific/Auckland"),
    "BST": "Europe/London",
    "CEST": "CET",
    "EEST": "EET",
    "WEST": "WET",
    "JST": "Asia/Tokyo",
}
"""Agencies mean their local time by these, with its summer time."""


@dataclass(frozen=True)
class Stops:
    numbers: VertexNumbers
    station: Int32s
    """The vertex of each stop: its parent station, or the stop itself."""
    names: Cells
    latitude: Floats
    longitude: Floats


def read_stops(feed: Feed) -> Stops:
    numbers, pieces, names = VertexNumbers(), [], []
    for rows in feed.rows("stops.txt", "stop_id"):
        limit = feed.intake.limits.id_bytes - len(feed.prefix.encode())
        for column in ("stop_id", "parent_station"):
            rows.check(column, rows[column].sizes <= limit, f"is longer than {limit:,} bytes", "id_too_long")
        ids = rows.ids("stop_id", numbers), rows.ids("parent_station", numbers, True)
        pieces.append(rows.kept(*ids, *(_degrees(rows[it]) for it in ("stop_lat", "stop_lon"))))
        names.append(rows["stop_name"].take(rows.good).to_arrow())
    stop, parent, *position = gathered(pieces, 4)
    if not len(stop):
        raise bad_feed("The feed has no stops. Add stops.txt.", file="stops.txt")
    placed = np.flatnonzero((np.abs(position[0]) <= 90) & (np.abs(position[1]) <= 180))
    false = _false_parents(numbers, stop, parent[placed], [it[placed] for it in position], parent)
    feed.doubt_about(
        "feed_mended", "These values of parent_station name no stop, and were taken for none", numbers, false
    )
    station = np.arange(numbers.count, dtype=np.int32)
    child = np.flatnonzero((parent != BLANK) & ~np.isin(parent, false))
    station[stop[child]] = parent[child]
    station = station[station]  # a boarding area's parent is a platform, whose parent is the station
    # A station without a row of its own takes a platform's name, and without a position its first one's.
    row, (latitude, longitude) = np.zeros(numbers.count, np.int64), np.full((2, numbers.count), np.nan)
    row[parent[child]] = child
    row[stop] = np.arange(len(stop))
    for degrees, given in zip((latitude, longitude), position, strict=True):
        degrees[station[stop[placed[::-1]]]] = given[placed[::-1]]
        degrees[stop[placed]] = given[placed]
    return Stops(numbers, station, Cells.from_arrow(pa.concat_arrays(names)).take(row), latitude, longitude)


def _degrees(cells: Cells) -> Floats:
    """The nearest floats, however many digits there are."""
    text, degrees = cells.to_arrow(), np.full(len(cells.start), np.nan)
    given = np.flatnonzero(matches(text, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$"))
    if len(given):
        degrees[given] = to_numpy(cells.take(given).to_arrow().cast(pa.float64()))
    return degrees


def _false_parents(
    numbers: VertexNumbers, stop: Array, parent_of_placed: Array, position: list[Floats], parent: Array
) -> Array:
    """Of the parents that have no row, those that read like "none" or whose stops lie far apart."""
    rowless = np.setdiff1d(parent, np.r_[stop, BLANK])
    is_false = matches(numbers.ids().take(rowless).to_arrow(), _NO_PARENT) if len(rowless) else rowless > 0
    for degrees, scale in zip(position, (1, np.cos(np.radians(position[0]))), strict=True):
        first = np.zeros(numbers.count + 1)
        first[parent_of_placed] = degrees
        far = np.abs(degrees - first[parent_of_placed]) * scale > _WIDEST_STATION
        is_false = is_false | np.isin(rowless, parent_of_placed[far])
    return np.asarray(rowless[is_false])


def read_timezone(feed: Feed, given: str | None) -> str:
    """All times are in the agency's zone, also at stops in another one. `given` stands in if it has none."""
    zones = {zone for rows in feed.rows("agency.txt") for zone in rows["agency_timezone"].raw() if zone}
    names = sorted(zone.decode()[:100] for zone in zones)
    if len(names) == 1 and (meant := _ZONES.get(names[0].upper())):
        if not given:
            words = (
                f"agency_timezone is {names[0]}, which was taken for {meant}. For another, give `timezone`."
            )
            feed.doubt("feed_mended", words, choices("timezone", meant))
        return given or meant
    if len(names) == 1:
        try:
            return str(ReadOptions(timezone=names[0].replace(" ", "_")).timezone)
        except SubstreamError:
            cause = f"the unknown time zone {names[0]!r}"
    else:
        cause = f"several time zones ({', '.join(names[:5])})" if names else "no time zone"
    if given is None:
        detail = f"{feed.prefix}agency.txt names {cause}. Give `timezone`, such as Europe/Helsinki."
        raise bad_feed(detail, file="agency.txt", parameter="timezone")
    return given
