"""Distances from many sources to many targets, 16 sources to a pass."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.jit import lean_kernel
from substream.machine.lanes import add_cost, fill, relax
from substream.machine.layout import HOLD, ONE
from substream.machine.legs import Leg, outside_window, word_at, word_range
from substream.machine.step_table import arrival_at, departure_at, head_at, tail_at
from substream.machine.vectors import LANES, new_cells
from substream.passes.arrival_queues import KINDS
from substream.passes.edge_by_edge import needs_walks
from substream.passes.scope import Scope
from substream.passes.search import search
from substream.passes.stream import Stream
from substream.passes.workspace import give_back
from substream.progress import checkpoint
from substream.terms import POINTS_IN_TIME

STATE_BYTES = 16 * 2**20
"""A batch that reaches more rows than fit here goes source by source."""

_DURATION, _ARRIVAL, _TRANSIT, _HOPS = range(4)
_MODES = {"fastest": _DURATION, "shortest": _TRANSIT, "hops": _HOPS}


class _Lanes(NamedTuple):
    """A row gets a slot when it is first reached. Slot 0 stands for all that are not."""

    values: Array
    answers: Array
    slot_of: Int32s
    row_of: Int32s


def distance_matrix(
    stream: Stream, sources: Int32s, targets: Int32s, metric: str, scope: Scope
) -> tuple[Int64s, Array]:
    shape = (len(sources), len(targets))
    found, present = np.zeros(shape, np.int64), np.zeros(shape, np.bool_)
    order = np.argsort([stream.substream(source) for source in sources.tolist()], kind="stable")
    shared, target_rows = not needs_walks(stream, metric, scope), stream.row_of[targets]
    lanes: _Lanes | None = None
    for first in range(0, len(order), LANES):
        checkpoint()
        batch = order[first : first + LANES]
        if shared and len(batch) > 2:
            lanes = lanes or _new_lanes(stream)
            if cells := _together(stream, stream.row_of[sources[batch]], target_rows, metric, scope, lanes):
                found[batch], present[batch] = cells
                continue
        lanes = None  # whole queries need their memory
        for row in batch:
            found[row], present[row] = _alone(stream, int(sources[row]), targets, metric, scope)
    return found, present


def _new_lanes(stream: Stream) -> _Lanes:
    slots = min(stream.rows + 1, STATE_BYTES // (2 * LANES * stream.table.itemsize))
    values, answers = (new_cells(slots, stream.table.dtype) for _ in range(2))
    return _Lanes(values, answers, np.zeros(stream.rows, np.int32), np.empty(slots, np.int32))


def _alone(stream: Stream, source: int, targets: Int32s, metric: str, scope: Scope) -> tuple[Int64s, Array]:
    vertices, distances = search(stream, source, metric, scope)
    wanted = np.zeros(stream.first_spare, np.bool_)
    wanted[targets] = True
    hits = np.flatnonzero(wanted[vertices])
    if not len(hits):
        return np.zeros(len(targets), np.int64), np.zeros(len(targets), np.bool_)
    hits = hits[np.argsort(vertices[hits])]
    nearest = hits.take(np.searchsorted(vertices[hits], targets), mode="clip")
    present = vertices[nearest] == targets
    return distances[nearest] * present, present


def _together(
    stream: Stream, sources: Int32s, targets: Int32s, metric: str, scope: Scope, lanes: _Lanes
) -> tuple[Int64s, Array] | None:
    """Between rows. None if they reach more rows than the lanes have room for, which spoils the lanes."""
    workspace, used = stream.workspace(), len(sources) + 1
    workspace.touched[: len(sources)], workspace.count = sources, len(sources)
    legs = list(stream.legs(workspace, scope))
    give_back(workspace)
    lanes.values[:used], lanes.answers[:used] = -stream.forever - 1, stream.forever
    lanes.values[np.arange(1, used), np.arange(used - 1)] = stream.forever
    lanes.slot_of[sources], lanes.row_of[1:used] = np.arange(1, used), sources
    for leg, _ in legs:
        used = _pass(leg, _MODES.get(metric, _ARRIVAL), lanes, used)
    if used == len(lanes.row_of):
        return None
    slots = lanes.slot_of[targets]
    lanes.slot_of[lanes.row_of[1:used]] = 0
    values, answers = (cells[slots, : len(sources)].T.astype(np.int64) for cells in lanes[:2])
    present = values >= 0
    found = np.where(present, values if metric in KINDS or metric == "latest_departure" else answers, 0)
    if metric in KINDS:
        found = stream.forever - found
    return found + (stream.graph.index.origin if metric in POINTS_IN_TIME else 0), present


@lean_kernel
def _pass(leg: Leg, mode: int, lanes: _Lanes, used: int) -> int:
    """Return how many slots are in use. If that is all of them, the pass was given up."""
    table, kind = leg.table, leg.table.dtype.type
    mask = kind(-1 if mode == _DURATION else np.iinfo(table.dtype).min)
    first, end = word_range(leg)
    for index in range(first, end):
        first_step, bits = word_at(leg, index)
        while bits:
            at = first_step + lowest_bit(bits)
            bits &= bits - ONE
            tail, row = lanes.slot_of[tail_at(table, at)], head_at(table, at)
            if tail == 0 or outside_window(leg, at):
                continue
            if lanes.slot_of[row] == 0:
                if used == len(lanes.row_of):
                    return used
                lanes.slot_of[row], lanes.row_of[used] = used, row
                fill(lanes.values, used, np.iinfo(table.dtype).min)
                fill(lanes.answers, used, np.iinfo(table.dtype).max)
                used += 1
            head, departure, arrival = lanes.slot_of[row], departure_at(table, at), arrival_at(table, at)
            if mode < _TRANSIT:
                relax(lanes.values, lanes.answers, tail, head, head, departure, arrival, mask)
            else:
                cost = 0 if arrival == HOLD else 1 if mode == _HOPS else arrival - departure
                add_cost(lanes.values, tail, head, kind(cost))
    return used
