"""Durations such as `90m` and `01:30:00`, and times of day, as exact seconds."""

import re
from decimal import Context, Decimal

import numpy as np

from substream.machine.arrow import to_numpy
from substream.reading.cells.column import Cells, captures
from substream.reading.cells.dates import DAY, Fields
from substream.reading.cells.numbers import FINE, UNREADABLE, Numbers, plain_numbers
from substream.reading.cells.spelling import CLOCK, DURATION, DURATION_PART, SECONDS_IN, whole

_EXACT = Context(prec=80)


def clock_seconds(cells: Cells, as_duration: bool = False) -> Numbers:
    """As a duration, `1:30` is refused: it may be ninety minutes or ninety seconds."""
    numbers = Numbers.unreadable(len(cells.start))
    found, groups = captures(cells.to_arrow(), whole(CLOCK))
    fields = Fields(groups, found)
    seconds, nanos, possible = fields.time_of_day()
    if as_duration:
        possible &= (fields.cells("second").sizes > 0) & (fields.letter("half") == 0)
    state = np.where(possible, FINE, UNREADABLE).astype(np.uint8)
    numbers.put(found, Numbers.of_seconds(seconds + DAY * fields["day"], nanos, state))
    return numbers


def duration_seconds(cells: Cells) -> Numbers:
    numbers = clock_seconds(cells, as_duration=True)
    rest = np.flatnonzero(numbers.state == UNREADABLE)
    if len(rest):
        # Few durations are distinct, so Python reads each of them once.
        distinct = cells.take(rest).to_arrow().dictionary_encode()
        seconds = Cells.from_texts(
            [_seconds(text.strip().lower()) for text in distinct.dictionary.to_pylist()]
        )
        numbers.put(rest, plain_numbers(seconds).take(to_numpy(distinct.indices)))
    return numbers


def _seconds(text: str) -> str:
    months = text.startswith("p") and "m" in text.partition("t")[0]
    if len(text) > 80 or months or not re.fullmatch(DURATION, text):
        return ""
    total = Decimal(0)
    for count, unit in re.findall(DURATION_PART, text):
        total = _EXACT.fma(Decimal(count.replace(",", ".")), Decimal(SECONDS_IN[unit]), total)
    return str(total)
