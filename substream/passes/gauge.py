"""How a measure counts the distance of a pair: by which metric, from when, and within which limits."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from substream.errors import SubstreamError, invalid_parameter
from substream.machine.arrays import Floats, Int64s
from substream.model.clock import Clock
from substream.model.edges import MAX_SPAN
from substream.parameters.for_questions import ClosenessOptions
from substream.passes.one_value import harmonic_sum
from substream.passes.scope import scope_of
from substream.terms import POINTS_IN_TIME, Metric
from substream.versions.contents import Contents

_COUNTS = Clock()


@dataclass(frozen=True)
class Gauge:
    """In ticks of `clock`."""

    metric: Metric = "fastest"
    clock: Clock = _COUNTS
    floor: Fraction | int = 1
    most: int = MAX_SPAN
    origin: int = 0
    """Earliest arrivals count from here, and latest departures back from here."""

    @property
    def whole_floor(self) -> int:
        """What kernels divide by. `in_units` makes up for the rest."""
        return math.ceil(self.floor)

    def lengths(self, found: Int64s) -> Int64s:
        """Of a search's distances, those that count, as lengths."""
        if self.metric in POINTS_IN_TIME:
            found = np.abs(found - self.origin)
        return found if self.most == MAX_SPAN else found[found <= self.most]

    def closeness(self, lengths: Int64s) -> Floats | float:
        below = 0 if self.floor == self.whole_floor else np.count_nonzero(lengths < self.whole_floor)
        return self.in_units(harmonic_sum(lengths, self.whole_floor), float(below))

    def in_units(self, sums: Floats | float, below: Floats | float) -> Floats | float:
        """Closeness, from sums by the whole floor and the pairs below it. Every route ends in this way."""
        whole = self.whole_floor
        rest = 0.0 if self.floor == whole else float(1 / Fraction(self.floor) - Fraction(1, whole))
        return (sums + below * rest) * float(self.clock.ticks_per_unit)


def clock_for(graph: Contents, metric: str) -> Clock:
    return _COUNTS if metric == "hops" else graph.clock


def gauge_of(graph: Contents, asked: ClosenessOptions) -> Gauge:
    metric, clock = asked["metric"], clock_for(graph, asked["metric"])
    floor: Fraction | int = 1 if metric == "hops" else graph.floor
    if asked["floor"] is not None:
        floor = _length(clock, asked, "floor")
        if not Fraction(1, MAX_SPAN) <= floor <= MAX_SPAN:
            raise invalid_parameter(
                "floor", f"`floor` is {asked['floor']}. Give more than 0, within 64 bits."
            )
    most = MAX_SPAN if asked["max_distance"] is None else math.floor(_length(clock, asked, "max_distance"))
    return Gauge(metric, clock, floor, min(most, MAX_SPAN), _origin(graph, asked))


def _length(clock: Clock, asked: ClosenessOptions, name: Literal["floor", "max_distance"]) -> Fraction:
    given = asked[name]
    assert given is not None
    try:
        return clock.length(given, name)
    except SubstreamError:
        if asked["metric"] != "hops":
            raise
    raise invalid_parameter(name, f"`{name}` is {given!r}. With `metric=hops`, give a number of edges.")


def _origin(graph: Contents, asked: ClosenessOptions) -> int:
    if asked["metric"] not in POINTS_IN_TIME:
        return 0
    (first, last), arrives = graph.window, asked["metric"] == "earliest_arrival"
    name, given = ("start", asked["start"]) if arrives else ("end", asked["end"])
    if given is None and graph.timetable:
        scope = scope_of(graph, asked)
        return scope.start if arrives else scope.end
    origin = Fraction(first if arrives else last) if given is None else graph.clock.moment(given, name)
    # Beyond the graph's other end, no pair is left to count.
    origin = min(origin, Fraction(graph.bounds[1])) if arrives else max(origin, Fraction(graph.bounds[0]))
    if origin != int(origin) or max(origin - first, last - origin) > MAX_SPAN or abs(origin) >= 2**63:
        raise invalid_parameter(
            name,
            f"Distances count from `{name}`, which is {given}. Give a multiple of {graph.clock.number(1)}, "
            "the resolution of this graph's times, that fits 64 bits with them.",
        )
    return int(origin)
