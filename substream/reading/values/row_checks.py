"""What a row must be to count as an edge."""

from collections.abc import Mapping

import numpy as np

from substream.machine.arrays import Array
from substream.reading.cells.column import Cells
from substream.reading.cells.numbers import NO_SUCH_TIME, TOO_LARGE, UNREADABLE, Numbers
from substream.reading.cells.table import Batch
from substream.reading.options import SERIAL, ReadLimits
from substream.reading.roles.column_layout import Layout
from substream.reading.values.builder import decimals_of
from substream.reading.values.faults import Fault
from substream.reading.values.times import Times

_EXPECTED = {
    "number": "is not a number",
    "date": "is not a date (see `date_format`)",
    "clock": "is not a time of day",
    "duration": "is not a duration",
    SERIAL: "is not a spreadsheet's day number",
}


def id_faults(ends: list[Cells], limits: ReadLimits) -> list[Fault]:
    faults = []
    for role, cells in zip(("source", "target"), ends, strict=True):
        sizes, limit = cells.sizes, limits.id_bytes
        faults.append(Fault(sizes == 0, role, "is missing"))
        faults.append(Fault(sizes > limit, role, f"is longer than {limit:,} bytes", "id_too_long"))
    return faults


def time_faults(times: Times, layout: Layout, kinds: Mapping[str, str]) -> list[Fault]:
    faults = []
    ending = "arrival" if "arrival" in layout.positions else "transition"
    columns = {
        layout.lead: times.departure,
        ending: times.ending,
        **({"until": times.until} if times.until else {}),
    }
    for role, (_, _, state) in columns.items():
        if state.any():
            expected = _EXPECTED.get(kinds.get(role, ""), "is neither a number nor a duration")
            faults += [
                Fault(state == UNREADABLE, role, expected),
                Fault(state == NO_SUCH_TIME, role, "is skipped when the clocks go forward in `timezone`"),
                Fault(state == TOO_LARGE, role, "does not fit 64 bits", "time_out_of_range"),
            ]
    if times.until:
        faults.append(Fault(_below(times.until, times.departure), "until", "is before the time"))
    if ending == "arrival":
        return [*faults, Fault(_below(times.ending, times.departure), ending, "is before the departure")]
    return [*faults, Fault(times.ending.digits < 0, ending, "is negative")]


def width_fault(batch: Batch, layout: Layout, empty_cells_vanish: bool) -> Fault:
    """A cell too many or too few may have moved the others into the wrong columns."""
    width = layout.width
    labelled = max(layout.positions.values()) < width - 1
    rows = np.zeros(len(batch.lines), bool) if labelled else batch.widths > width
    if empty_cells_vanish:
        rows |= batch.widths < width
    hint = "if that is as meant, give `columns`"
    return Fault(rows, None, lambda row: f"has {batch.widths[row]} cells and the table {width} ({hint})")


def _below(one: Numbers, other: Numbers) -> Array:
    """False where the two do not fit 64 bits together, which is reported later."""
    decimals = decimals_of(one, other)
    (left, left_unfit), (right, right_unfit) = one.ticks(decimals), other.ticks(decimals)
    below: Array = left < right
    for unfit in (left_unfit, right_unfit):
        if unfit is not None:
            below &= ~unfit
    return below
