"""The columns of a step and of a pass's state, and the marks that stand in for times.

Times are offsets from the graph's first departure, so they lie in `0 <= t < forever`, where
`forever` is the largest value of the table's integer type. Its least value means "unreached".
"""

import numpy as np

from substream.machine.arrays import Array

TAIL, HEAD, DEPARTURE, ARRIVAL = 0, 1, 2, 3

HOLD = -1
"""The arrival of a hold step. It departs at `forever`, so it copies a value and gives no distance."""

VALUE, ANSWER = 0, 1
"""A row's state: the value that steps pass on, and the best distance seen."""

START, TRANSIT, HOPS = range(3)
"""What a value is: the walk's first departure, or `forever` less its time in transit or its hops."""

FORWARD, BACKWARD = 1, 2
"""The directions in which a step counts as an edge."""

ONE = np.uint64(1)
LAST_BIT = np.uint64(2**63)
ALL = np.uint64(2**64 - 1)


def forever_of(table: Array) -> int:
    return (1 << (8 * table.itemsize - 1)) - 1
