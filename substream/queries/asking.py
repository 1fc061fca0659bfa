"""What questions share: the ids that they are given, the page that they show, and their units."""

from collections.abc import Sequence

import numpy as np

from substream.errors import invalid_parameter
from substream.machine.arrays import Floats
from substream.model.clock import Clock
from substream.parameters.for_questions import Page
from substream.terms import Id
from substream.versions.contents import Contents

_COUNTS = Clock()


def ids_of(given: Id | Sequence[Id] | None) -> list[str]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, int | np.integer):
        return [str(given)]
    return [] if given is None else [str(vertex) for vertex in given]


def page(length: int, asked: Page) -> tuple[int, int]:
    """The first row of a page, and its end."""
    limit, offset = asked["limit"], asked["offset"]
    if offset < 0 or (limit is not None and limit < 0):
        name = "offset" if offset < 0 else "limit"
        raise invalid_parameter(name, f"`{name}` is negative. Give a whole number from 0.")
    return min(offset, length), length if limit is None else min(length, offset + limit)


def in_units(graph: Contents, closeness: Floats, normalize: bool) -> Floats:
    """Closeness in ticks as closeness in the graph's unit. Every route does this last, in this way."""
    scaled = closeness * float(graph.clock.ticks_per_unit)
    return scaled / max(1, graph.vertices.count - 1) if normalize else scaled


def clock_for(graph: Contents, metric: str) -> Clock:
    return _COUNTS if metric == "hops" else graph.clock
