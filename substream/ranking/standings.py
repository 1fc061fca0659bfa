"""Scores put in order, and a page of them as a result."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from substream.arrays import Floats
from substream.columns import Plain, vertex_columns
from substream.contents import Contents
from substream.errors import invalid_parameter
from substream.queries.distances import in_units
from substream.queries.question import Scope, page
from substream.ranking.ranker import Question, Scored
from substream.results import Columns, Ranking
from substream.sorting import least_first
from substream.terms import MEASURES


class Standings(NamedTuple):
    scores: Floats
    """In the graph's unit, best first."""
    labels: Callable[[slice], Columns]
    """The ids, and names, of some of the rows."""
    total: float | None
    """The sum over all vertices. None if only the best few are known, or it was not asked for."""
    vertices: int
    edges: int


def question_of(measure: str, direction: str, scope: Scope) -> Question:
    if measure not in MEASURES:
        raise invalid_parameter("measure", f"`measure` is {measure!r}. Give one of {', '.join(MEASURES)}.")
    return Question(measure, is_inbound(direction), scope)


def is_inbound(direction: str) -> bool:
    if direction not in ("out", "in"):
        raise invalid_parameter("direction", f"`direction` is {direction!r}. Give out or in.")
    return direction == "in"


def standings(graph: Contents, measure: str, scored: Scored, summed: bool = True) -> Standings:
    """All vertices in order; or the best `count`, if the sources are only those that hold them."""
    sources, scores, count = scored
    if count is None:
        everyone = np.zeros(graph.vertices.count)
        everyone[sources] = scores
        sources, scores = np.arange(len(everyone), dtype=np.int32), everyone
    if measure == "closeness":
        scores = in_units(graph, scores, normalize=False)
    # The bits of numbers that are not negative are in the numbers' order.
    order = least_first(-scores.view(np.int64), graph.vertices.tie_keys(sources), count or len(sources))
    return Standings(
        scores.take(order),
        lambda rows: vertex_columns("vertex", graph.vertices, sources.take(order[rows])),
        math.fsum(scores.data) if summed and not count else None,
        graph.vertices.count,
        graph.edge_count,
    )


def ranking_page(
    known: Standings,
    measure: str,
    direction: str,
    normalize: bool,
    summary: bool,
    rows: tuple[int | None, int],
) -> Ranking:
    count = known.vertices
    first, end = page(count, *rows)
    whole = count - 1 if measure != "reachable_edges" else known.edges
    counted = measure != "closeness" and not normalize
    divisor = max(1, whole) if normalize else 1
    about: dict[str, Any] = {"measure": measure, "direction": direction, "total": count}
    if summary and known.total is not None:
        most, total = float(known.scores[0]) / divisor, known.total / divisor
        about["summary"] = {
            "mean": total / count,
            "max": int(most) if counted else most,
            "sum": int(total) if counted else total,
        }

    def columns(rows: slice) -> Columns:
        places = slice(first + rows.start, first + rows.stop)
        scores = known.scores[places] / divisor
        return {
            "rank": Plain(np.arange(places.start, places.stop) + 1),
            **known.labels(places),
            measure: Plain(scores.astype(np.int64) if counted else scores),
        }

    return Ranking(about, end - first, columns)
