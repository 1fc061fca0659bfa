"""A stretch of steps that a pass reads, and the pieces that every pass over one shares."""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int32s, Words
from substream.machine.bits import count_bits
from substream.machine.jit import inlined
from substream.machine.layout import ALL
from substream.machine.step_table import arrival_at, departure_at

_NEARLY_FULL = 43


class Leg(NamedTuple):
    table: Array
    places: Int32s
    words: Words
    """With `places`, the bitmap of the steps to read."""
    first: int
    end: int
    """The positions to read."""
    earliest: int
    latest: int
    """The window, in the table's time."""
    windowed: bool
    """If not, no step lies outside it."""
    masked: bool = False
    """If not, a step that the bitmap leaves out would do no harm."""


@inlined
def word_range(leg: Leg) -> tuple[int, int]:
    return _words_before(leg.places, leg.first >> 6), _words_before(leg.places, (leg.end + 63) >> 6)


@inlined
def _words_before(places: Int32s, place: int) -> int:
    low, high = 0, len(places)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if places[middle] < place else (low, middle)
    return low


@inlined
def word_at(leg: Leg, index: int) -> tuple[np.uint64, np.uint64]:
    """The position of a word's first step, and the word's steps that lie in the leg."""
    first_step, bits = 64 * np.int64(leg.places[np.uint64(index)]), leg.words[np.uint64(index)]
    if first_step < leg.first:
        bits &= ALL << np.uint64(leg.first - first_step)
    if first_step + 64 > leg.end:
        bits &= ALL >> np.uint64(first_step + 64 - leg.end)
    return np.uint64(first_step), bits


@inlined
def may_take_all(leg: Leg, first_step: np.uint64, bits: np.uint64) -> bool:
    """Finding the bits of a word that is nearly full costs more than its other steps."""
    is_full = count_bits(bits) >= (64 if leg.masked else _NEARLY_FULL)
    return bool(is_full and not leg.windowed and leg.first <= np.int64(first_step) <= leg.end - 64)


@inlined
def outside_window(leg: Leg, at: np.uint64) -> bool:
    """Never true of a hold."""
    return bool((departure_at(leg.table, at) < leg.earliest) | (arrival_at(leg.table, at) > leg.latest))
