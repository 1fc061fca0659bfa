"""Steps whose times are all that a lane needs to know of the metric.

A lane holds a *start*, which a step lowers to its departure, or `forever` less a *cost*, from which a step
takes its departure. Either way, a distance is the step's arrival less the lane. So for earliest arrivals
every step departs at the origin, for latest departures it arrives there, and for costs at `forever`.
"""

from typing import Any

import numpy as np

from substream.index.steps import Steps
from substream.machine.arrays import Array, frozen
from substream.machine.jit import lean_kernel
from substream.machine.layout import HOLD
from substream.machine.step_table import arrival_at, departure_at, head_at, new_table, put_step, tail_at
from substream.sweeps.compiling.grid import Grid

_FROM_ORIGIN, _TO_ORIGIN, _HOPS, _TRANSIT = range(4)
_RULES = {
    "earliest_arrival": _FROM_ORIGIN,
    "latest_departure": _TO_ORIGIN,
    "hops": _HOPS,
    "shortest": _TRANSIT,
}


def retimed(steps: Steps, metric: str, origin: int, lane_type: Any, grid: Grid | None) -> Steps:
    table = new_table(len(steps.table), np.promote_types(lane_type, np.int32))
    _retime(steps.table, _RULES[metric], origin, grid.spacing if grid else 0, np.iinfo(lane_type).max, table)
    return steps._replace(table=frozen(table))


@lean_kernel
def _retime(old: Array, rule: int, origin: int, spacing: int, forever: int, table: Array) -> None:
    """With a `spacing`, costs are written as codes."""
    for at in range(len(old)):
        departure, arrival = np.int64(departure_at(old, at)), np.int64(arrival_at(old, at))
        if arrival == HOLD:
            departure = np.int64(0 if rule >= _HOPS else forever)
        elif rule == _FROM_ORIGIN:
            departure = np.int64(origin)
        elif rule == _TO_ORIGIN:
            arrival = np.int64(origin)
        else:
            departure, arrival = np.int64(1) if rule == _HOPS else arrival - departure, np.int64(forever)
            if spacing:
                departure = 2 * (departure if spacing == 1 else departure // spacing)
        put_step(table, at, tail_at(old, at), head_at(old, at), departure, arrival)
