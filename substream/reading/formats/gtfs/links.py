"""How riders get from one vehicle to the next: footpaths, changes within a station, and transfers.txt."""

from dataclasses import dataclass

import numpy as np

from substream.errors import SubstreamError
from substream.machine.arrays import Array, Int32s
from substream.model.doubts import Doubt, choices
from substream.reading.cells.dates import DAY
from substream.reading.formats.gtfs.files import BLANK, Feed, gathered
from substream.reading.formats.gtfs.footpaths import Neighbourhoods
from substream.reading.formats.gtfs.stops import Stops
from substream.reading.options import ReadLimits, ReadOptions

USUAL_WALK, WALK_SPEED = 400, 1.2
_TIMED, _FORBIDDEN, _NEVER = 2, 3, 2**31 - 1
_OF_ONE_TRIP = ("from_trip_id", "to_trip_id", "from_route_id", "to_route_id")
_MOST_COUNTED = 10**6


@dataclass(frozen=True)
class Links:
    """Between vertices. From a vertex to itself it is a change there."""

    tail: Int32s
    head: Int32s
    seconds: Int32s


def read_transfers(feed: Feed, stops: Stops, vertex: Int32s, quietly: bool) -> list[Array]:
    """The tails, heads and seconds of the rules. `vertex` is each stop's, or negative."""
    pieces, narrow = [], 0
    for rows in feed.rows("transfers.txt", "transfer_type"):
        ends = [rows.ids(column, stops.numbers, optional=True) for column in ("from_stop_id", "to_stop_id")]
        tail, head = (np.r_[vertex, BLANK][it.clip(max=len(vertex))] for it in ends)
        seconds, is_forbidden = (
            np.ceil(rows.reals("min_transfer_time")),
            rows.is_digit("transfer_type", _FORBIDDEN),
        )
        is_timed = rows.is_digit("transfer_type", _TIMED) & (rows["min_transfer_time"].sizes > 0)
        is_rule = (is_timed | is_forbidden) & (tail >= 0) & (head >= 0)
        is_usable = sum(rows[column].sizes for column in _OF_ONE_TRIP) == 0
        is_usable &= is_forbidden | ((seconds >= 0) & (seconds <= 31 * DAY))
        narrow, rows.good = narrow + int((is_rule & ~is_usable).sum()), is_rule & is_usable
        pieces.append(rows.kept(tail, head, np.where(is_forbidden, _NEVER, seconds)))
    if narrow and not quietly:
        words = (
            "Rules of transfers.txt that hold for one trip or route, or have no usable time, were left out"
        )
        feed.doubt("inexact_timetable", f"{words}: {narrow:,}.")
    return [column.astype(np.int32) for column in gathered(pieces, 3)]


def links_of(
    near: Neighbourhoods, rules: list[Array], calls: Array, options: ReadOptions, limits: ReadLimits
) -> Links:
    """`calls` counts each vertex's arrivals or departures. Each is joined to each link of its vertex."""
    everyone, joins = np.arange(len(calls)), int(calls.sum() + calls[rules[0]].sum())
    pieces = [[everyone, everyone, np.full(len(calls), options.change_seconds)]]
    _check_size(joins + near.at_least(calls), limits)
    for tail, head, metres in near.pairs():
        _check_size(joins := joins + int(calls[tail].sum()), limits)
        pieces.append([tail, head, np.ceil(metres / (options.walk_speed or WALK_SPEED))])
    # Of several for one pair the first counts: the rule with the least time, and any rule before a footpath.
    pieces.insert(0, [column[np.argsort(rules[2])] for column in rules])
    tail, head, seconds = gathered([[it.astype(np.int32) for it in piece] for piece in pieces], 3)
    first = np.unique(tail.astype(np.int64) * len(calls) + head, return_index=True)[1]
    first = first[seconds[first] != _NEVER]
    return Links(tail[first], head[first], seconds[first])


def _check_size(joins: int, limits: ReadLimits) -> None:
    if joins > limits.edges:
        raise SubstreamError(
            "too_many_edges",
            f"With a footpath after each arrival, the graph would have more than {limits.edges:,} edges. "
            "Give a shorter `walk` or fewer `days`.",
            parameter="walk",
            limit=limits.edges,
        )


def left_out_without_journeys(near: Neighbourhoods, vertices: int, rules: int) -> list[Doubt]:
    """Each pair of stops is there in both directions."""
    pairs = near.at_least(np.ones(vertices))
    if pairs <= 2 * _MOST_COUNTED:
        pairs = sum(len(tail) for tail, _, _ in near.pairs())
    counted = f"{pairs // 2:,}" if pairs <= 2 * _MOST_COUNTED else f"over {_MOST_COUNTED:,}"
    words = (
        f"Nobody walks between stops, and anybody may get on, off and across. Left out were the pairs "
        f"of stops within {USUAL_WALK} m ({counted}) and the rules on boarding and changing ({rules:,}). "
        f"For journeys as riders make them, give `walk={USUAL_WALK}`."
    )
    return [Doubt("no_walking", words, choices("walk", USUAL_WALK))] if pairs or rules else []
