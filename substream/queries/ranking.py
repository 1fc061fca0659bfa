"""All vertices, best first: their scores put in order, and a page of them as a result."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from substream.machine.arrays import Floats
from substream.machine.sorting import least_first
from substream.parameters.for_questions import RankingOptions
from substream.passes.scope import scope_of
from substream.progress import Progress
from substream.queries.asking import in_units, page
from substream.ranking.ranker import Question, Ranker, Scored
from substream.results.columns import Plain, vertex_columns
from substream.results.result import Columns, Ranking
from substream.versions.contents import Contents


class Standings(NamedTuple):
    scores: Floats
    """In the graph's unit, best first."""
    labels: Callable[[slice], Columns]
    """The ids, and names, of some of the rows."""
    total: float | None
    """The sum over all vertices. None if only the best few are known, or it was not asked for."""
    vertices: int
    edges: int
    samples: int | None = None
    errors: Floats | None = None
    """If the scores are estimates from `samples` sources, the standard error of each."""


def ranking(graph: Contents, asked: RankingOptions, threads: int | None, progress: Progress) -> Ranking:
    question, count = question_of(graph, asked), page(graph.vertices.count, asked)[1]
    ranker = Ranker(graph, question, threads, progress)
    scored = ranker.best_few(None if asked["summary"] else count, progress) or ranker.everyone(progress)
    return ranking_page(standings(graph, question, scored, summed=asked["summary"]), asked)


def question_of(graph: Contents, asked: RankingOptions) -> Question:
    return Question(asked["measure"], asked["direction"] == "in", scope_of(graph, asked))


def standings(graph: Contents, question: Question, scored: Scored, summed: bool = True) -> Standings:
    """All vertices in order; or the best `count`, if the sources are only those that hold them."""
    sources, scores, count = scored
    if count is None:
        everyone = np.zeros(graph.vertices.count)
        everyone[sources] = scores
        sources, scores = np.arange(len(everyone), dtype=np.int32), everyone
    if question.measure == "closeness":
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


def ranking_page(known: Standings, asked: RankingOptions) -> Ranking:
    measure, direction, normalize = asked["measure"], asked["direction"], asked["normalize"]
    count = known.vertices
    first, end = page(count, asked)
    whole = count - 1 if measure != "reachable_edges" else known.edges
    counted = measure != "closeness" and not normalize
    divisor = max(1, whole) if normalize else 1
    about: dict[str, Any] = {"measure": measure, "direction": direction, "total": count}
    if asked["summary"] and known.total is not None:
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
