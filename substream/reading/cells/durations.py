"""Durations such as `90m` and `01:30:00`, and times of day, as exact seconds."""

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Array, Int64s
from substream.machine.arrow import joined, to_numpy
from substream.model.spans import SECONDS_IN, spelled_seconds
from substream.reading.cells.column import Cells, captures
from substream.reading.cells.dates import DAY, Fields
from substream.reading.cells.numbers import FINE, TOO_LARGE, UNREADABLE, Numbers, plain_numbers
from substream.reading.cells.spelling import CLOCK, whole


def clock_seconds(cells: Cells, as_duration: bool = False) -> Numbers:
    """As a duration, `1:30` is refused: it may be ninety minutes or ninety seconds."""
    if not as_duration and (iso := _iso_clock(cells)):
        return iso
    numbers = Numbers.unreadable(len(cells.start))
    found, groups = captures(cells.to_arrow(), whole(CLOCK))
    fields = Fields(groups, found)
    seconds, nanos, possible = fields.time_of_day()
    if as_duration:
        possible &= (fields.cells("second").sizes > 0) & (fields.letter("half") == 0)
    state = np.where(possible, FINE, UNREADABLE).astype(np.uint8)
    numbers.put(found, Numbers.of_seconds(seconds + DAY * fields["day"], nanos, state))
    return numbers


def _iso_clock(cells: Cells) -> Numbers | None:
    """Arrow reads a column of nothing but `08:05` or `08:05:00` many times as fast as a pattern does."""
    if cells.sizes.min(initial=5) < 5:
        return None
    try:
        instants = joined("1970-01-01 ", cells.to_arrow()).cast(pa.timestamp("s"))
    except pa.ArrowInvalid:
        return None
    return whole_seconds(to_numpy(instants.view(pa.int64())).copy())


def duration_seconds(cells: Cells) -> Numbers:
    numbers = clock_seconds(cells, as_duration=True)
    rest = np.flatnonzero(numbers.state == UNREADABLE)
    if len(rest):
        # Few durations are distinct, so Python reads each of them once.
        distinct = cells.take(rest).to_arrow().dictionary_encode()
        spans = map(spelled_seconds, distinct.dictionary.to_pylist())
        seconds = Cells.from_texts(["" if span is None else str(span) for span in spans])
        numbers.put(rest, plain_numbers(seconds).take(to_numpy(distinct.indices)))
    return numbers


def counted_seconds(counts: Numbers, unit: str) -> Numbers:
    size = plain_numbers(Cells.from_texts([SECONDS_IN[unit]]))
    unfit = (counts.state == FINE) & (np.abs(counts.digits) > (2**63 - 1) // size.digits[0])
    state = np.where(unfit, np.uint8(TOO_LARGE), counts.state)
    return Numbers(counts.digits * size.digits[0], counts.decimals + size.decimals[0], state).reduced()


def unparted_clock_seconds(cells: Cells) -> Numbers:
    """Times of day without their colon: `1730`, or `905` for five past nine."""
    digits, state = whole_numbers(cells, 0, 2400)
    hour, minute = np.divmod(digits, 100)
    state[minute >= 60] = UNREADABLE
    return Numbers.of_seconds(3600 * hour + 60 * minute, np.zeros_like(digits), state)


def whole_seconds(seconds: Int64s) -> Numbers:
    return Numbers(seconds, np.zeros(len(seconds), np.int16), np.zeros(len(seconds), np.uint8))


def whole_numbers(cells: Cells, least: int, most: int) -> tuple[Int64s, Array]:
    """The values and their states. One with a fraction or out of range is unreadable."""
    numbers = plain_numbers(cells)
    digits, unfit = numbers.ticks(0)
    fine = (numbers.state == FINE) & (numbers.decimals <= 0) & (digits >= least) & (digits <= most)
    if unfit is not None:
        fine &= ~unfit
    return np.where(fine, digits, least), np.where(fine, FINE, UNREADABLE).astype(np.uint8)
