"""Sums of 1 / duration that do not depend on the order of their terms.

Each term is a double between 2**-63 and 1. It is cut, without loss, into whole multiples of
2**-31, 2**-62, 2**-93 and 2**-124, and each of those parts is summed as an integer.

The vector kernel first gathers its terms in *levels*, which is cheaper: multiples of 2**-41, of
2**-82, and the rest. A double holds the sum of `MOST_PENDING` of those exactly.
"""

import numpy as np

from substream.machine.arrays import Int64s
from substream.machine.jit import inlined

PARTS = 4
UNITS = tuple(2.0 ** (-31 * (part + 1)) for part in range(PARTS))
ROUNDERS = tuple(1.5 * 2**52 * unit for unit in UNITS)
"""Adding one of these and taking it away again rounds to a multiple of that part's unit."""

LEVELS, MOST_PENDING = 3, 2**11
BIASES = (2.0**11, 1.5 * 2.0**-30, 0.0)
"""What an empty level holds. It is so large that adding a term rounds it to the level's unit."""


@inlined
def add_term(parts: Int64s, term: float) -> None:
    for part in range(PARTS):
        rounded = (term + ROUNDERS[part]) - ROUNDERS[part]
        parts[part] += np.int64(rounded * (1 / UNITS[part]))
        term -= rounded


@inlined
def total(parts: Int64s) -> float:
    """With the carries passed up first, equal sums have equal parts, however their terms were cut."""
    result, carry = 0.0, 0
    for part in range(PARTS - 1, 0, -1):
        result += ((parts[part] + carry) & (2**31 - 1)) * UNITS[part]
        carry = (parts[part] + carry) >> 31
    return float(result + (parts[0] + carry) * UNITS[0])
