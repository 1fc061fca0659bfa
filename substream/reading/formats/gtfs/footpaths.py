"""The pairs of stops that lie within a distance of each other, found on a grid."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from substream.machine.arrays import Array, Floats, Int64s

_EARTH_RADIUS, _CELL_BITS, _PAIRS_AT_ONCE = 6_371_000, 21, 2**20
_LEAST_CELL = 4 * _EARTH_RADIUS / 2**_CELL_BITS


class Neighbourhoods:
    """The grid is of cubes in space, which need no care at the poles or the date line."""

    def __init__(self, latitude: Floats, longitude: Floats, metres: float) -> None:
        self._placed, self._metres = np.flatnonzero(np.isfinite(latitude) & (metres > 0)), metres
        self._north, self._east = north, east = (
            np.radians(latitude[self._placed]),
            np.radians(longitude[self._placed]),
        )
        self._points = _EARTH_RADIUS * np.array(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )

    def at_least(self, weights: Array) -> int:
        """No more than the sum, over all pairs, of the first stop's weight. Quick, however many they are."""
        if self._metres / 2 < _LEAST_CELL:
            return 0
        _, cell, sizes = np.unique(self._cells(self._metres / 2), return_inverse=True, return_counts=True)
        return int((sizes[cell] - 1) @ weights[self._placed].astype(np.float64))

    def pairs(self) -> Iterator[tuple[Array, Array, Floats]]:
        """In both directions, with their metres, a batch at a time."""
        cells = self._cells(max(_LEAST_CELL, self._metres) + 1)
        order = np.argsort(cells)
        for x, y in product((-1, 0, 1), repeat=2):
            middle = cells + (x << 2 * _CELL_BITS) + (y << _CELL_BITS)
            first, end = (np.searchsorted(cells[order], middle + z) for z in (-1, 2))
            ends = np.cumsum(end - first)
            for start in range(0, int(ends.max(initial=0)), _PAIRS_AT_ONCE):
                place = np.arange(start, min(start + _PAIRS_AT_ONCE, ends[-1]))
                one = np.searchsorted(ends, place, "right")
                other = order[end[one] - (ends[one] - place)]
                metres = self._haversine(one, other)
                near = (metres <= self._metres) & (one != other)
                yield self._placed[one[near]], self._placed[other[near]], metres[near]

    def _cells(self, side: float) -> Int64s:
        x, y, z = np.floor(self._points / side).astype(np.int64) + 2 ** (_CELL_BITS - 1)
        return np.asarray(x << 2 * _CELL_BITS | y << _CELL_BITS | z)

    def _haversine(self, one: Array, other: Array) -> Floats:
        north, east = (np.sin((it[other] - it[one]) / 2) for it in (self._north, self._east))
        square = north**2 + np.cos(self._north[one]) * np.cos(self._north[other]) * east**2
        return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(square.clip(max=1))))
