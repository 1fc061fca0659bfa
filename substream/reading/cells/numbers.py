"""Decimal numbers, read exactly: no value ever passes through a float."""

from typing import Any, NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int64s
from substream.machine.jit import kernel
from substream.reading.cells.column import Cells

FINE, POINTED, UNREADABLE, TOO_LARGE, NO_SUCH_TIME = range(5)
"""What became of a cell. `POINTED` is a fine number with a point, which only `parsed_numbers` gives."""
MOST_DECIMALS = 18
_MOST = 2**63 - 1
_SPACE, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _E = b" +-.09e"
_POWERS = 10 ** np.arange(MOST_DECIMALS + 1, dtype=np.int64)


class Numbers(NamedTuple):
    """Each value is `digits / 10**decimals`, with no more decimals than it needs."""

    digits: Int64s
    decimals: Array
    state: Array

    @classmethod
    def unreadable(cls, rows: int) -> "Numbers":
        return cls(np.zeros(rows, np.int64), np.zeros(rows, np.int16), np.full(rows, UNREADABLE, np.uint8))

    @classmethod
    def of_seconds(cls, seconds: Int64s, nanos: Int64s, state: Array) -> "Numbers":
        if not nanos.any():
            return cls(seconds, np.zeros(len(seconds), np.int16), state)
        fraction = cls(nanos, np.full(len(nanos), 9, np.int16), state).reduced()
        scale = _POWERS[fraction.decimals]
        state = np.where((state == FINE) & (np.abs(seconds) >= _MOST // scale), np.uint8(TOO_LARGE), state)
        return cls(seconds * scale + fraction.digits, fraction.decimals, state)

    def take(self, which: Array | slice) -> "Numbers":
        return Numbers(self.digits[which], self.decimals[which], self.state[which])

    def put(self, which: Array, values: "Numbers") -> None:
        self.digits[which], self.decimals[which], self.state[which] = values

    def shifted(self, places: int) -> "Numbers":
        """Each value times `10**places`."""
        return Numbers(self.digits, self.decimals - places, self.state).reduced() if places else self

    def reduced(self) -> "Numbers":
        digits, decimals = self.digits.copy(), self.decimals.copy()
        while (spare := (decimals > 0) & (digits % 10 == 0)).any():
            digits[spare] //= 10
            decimals[spare] -= 1
        return Numbers(digits, decimals, self.state)

    def ticks(self, decimals: int) -> tuple[Int64s, Array | None]:
        """The values times `10**decimals`, and which of them do not fit 64 bits then, if any."""
        if not decimals and not self.decimals.any():
            return self.digits, None
        places = decimals - self.decimals
        scale = _POWERS[np.clip(places, 0, MOST_DECIMALS)]
        unfit = (np.abs(self.digits) > _MOST // scale) | ((places > MOST_DECIMALS) & (self.digits != 0))
        return self.digits * scale, unfit if unfit.any() else None


def plain_numbers(cells: Cells) -> Numbers:
    """Numbers as programs write them: a sign, digits, a point, an exponent."""
    numbers = parsed_numbers(cells)
    numbers.state[numbers.state == POINTED] = FINE
    return numbers


def parsed_numbers(cells: Cells) -> Numbers:
    numbers = Numbers.unreadable(len(cells.start))
    _parse(*cells.for_kernel(), *numbers)
    return numbers


@kernel
def _parse(data: Array, start: Int64s, end: Int64s, digits: Int64s, decimals: Array, state: Array) -> None:
    for row in range(len(start)):
        at, stop = start[row], end[row]
        # Most times are a few digits and nothing else.
        value: Any = 0
        plain = 0 < stop - at <= MOST_DECIMALS
        for place in range(at, stop if plain else at):
            digit = np.int64(data[np.uint64(place)]) - _ZERO
            plain &= 0 <= digit <= 9
            value = 10 * value + digit
        if plain:
            digits[row], state[row] = value, FINE
            continue
        while at < stop and data[at] <= _SPACE:
            at += 1
        while at < stop and data[stop - 1] <= _SPACE:
            stop -= 1
        sign = -1 if at < stop and data[at] == _MINUS else 1
        at += at < stop and (sign < 0 or data[at] == _PLUS)
        # Zeros wait until another digit follows them, so those at the end cost no bits.
        value = zeros = places = count = 0
        pointed = False
        large: Any = False
        while at < stop and (_ZERO <= data[at] <= _NINE or (data[at] == _POINT and not pointed)):
            if data[at] == _POINT:
                pointed = True
            else:
                digit = np.int64(data[at]) - _ZERO
                count, places, zeros = count + 1, places + pointed, zeros + 1
                while digit and zeros:
                    zeros -= 1
                    large |= value > (_MOST - (0 if zeros else digit)) // 10
                    value *= 10
                value += digit
            at += 1
        exponent: Any = 0
        if at + 1 < stop and data[at] | 32 == _E and _ZERO <= data[stop - 1] <= _NINE:
            direction = -1 if data[at + 1] == _MINUS else 1
            at += 2 if direction < 0 or data[at + 1] == _PLUS else 1
            while at < stop and _ZERO <= data[at] <= _NINE:
                exponent = min(10 * exponent + np.int64(data[at]) - _ZERO, 2**40)
                at += 1
            exponent *= direction
        if at == stop and count:
            places = places - zeros - exponent if value else 0
            if large or abs(places) > 2 * MOST_DECIMALS:
                state[row] = TOO_LARGE
            else:
                digits[row], decimals[row], state[row] = sign * value, places, POINTED if pointed else FINE
