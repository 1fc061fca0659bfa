"""All vertices, best first: their scores put in order, and a page of them as a result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from substream.errors import invalid_parameter
from substream.journeys.stop_ranker import ranker_for
from substream.machine.arrays import Array, Floats
from substream.model.clock import Clock
from substream.parameters.for_questions import RankingOptions
from substream.parameters.keywords import members
from substream.passes.gauge import gauge_of
from substream.passes.scope import scope_of
from substream.progress import Progress
from substream.queries.asking import page, unusual_metric
from substream.queries.cluster import Cluster, on_cluster
from substream.ranking.ranker import MEASURES, Question, Scored
from substream.results.columns import Plain, Ticks, vertex_columns
from substream.results.result import Columns, Ranking
from substream.versions.contents import Contents

_TAKERS = {
    name: [it for it, taker in MEASURES.items() if name in taker.takes]
    for kind in MEASURES.values()
    for name in kind.takes
}


@dataclass(frozen=True)
class Standings:
    scores: Array
    """Best first."""
    labels: Callable[[slice], Columns]
    """The ids, and names, of some of the rows."""
    total: float | None
    """The sum over all vertices. None if only the best few are known, or it was not asked for."""
    vertices: int
    edges: int
    samples: int | None = None
    errors: Floats | None = None
    """If the scores are estimates from `samples` sources, the standard error of each."""
    decimals: int = 0
    """Of scores that are ticks."""


def ranking(
    graph: Contents,
    asked: RankingOptions,
    threads: int | None,
    progress: Progress,
    cluster: Cluster | None = None,
) -> Ranking:
    question, count = question_of(graph, asked), page(graph.vertices.count, asked)[1]
    few = None if asked["summary"] or asked["limit"] is None else count
    ranker = cache(lambda: ranker_for(graph, question, threads, progress))
    scored = ranker().best_few(few, progress) if few and MEASURES[question.measure].has_shortcut else None
    if scored is None:
        scored = on_cluster(*cluster, graph, question, progress) if cluster else ranker().everyone(progress)
    return ranking_page(standings(graph, question, scored, summed=asked["summary"]), asked)


def question_of(graph: Contents, asked: RankingOptions) -> Question:
    measure, declared = asked["measure"], members(RankingOptions)
    for name, value in asked.items():
        if (takers := _TAKERS.get(name)) and measure not in takers and value != declared[name].default:
            remedy = f"Leave it out, or rank by {' or '.join(takers)}."
            raise invalid_parameter(name, f"`{name}` does not go with `measure={measure}`. {remedy}")
    samples, seed = (declared[name].checked(name, asked.get(name)) for name in ("samples", "seed"))
    return Question(
        measure, asked["direction"] == "in", scope_of(graph, asked), gauge_of(graph, asked), samples, seed
    )


def standings(graph: Contents, question: Question, scored: Scored, summed: bool = True) -> Standings:
    """All vertices in order; or the best few, if the vertices are only those that hold them."""
    vertices, scores, total = scored.vertices, scored.scores, None
    if scored.best is None:
        vertices, scores = (
            np.arange(graph.vertices.count, dtype=np.int32),
            np.zeros(graph.vertices.count, scores.dtype),
        )
        scores[scored.vertices] = scored.scores
        if summed:
            total = math.fsum(scores.data) if scores.dtype == np.float64 else sum(scores.data)
    scores, vertices = graph.vertices.best_first(scores, vertices, scored.best or len(vertices))
    return Standings(
        scores,
        lambda rows: vertex_columns("vertex", graph.vertices, vertices[rows]),
        total,
        graph.vertices.count,
        graph.edge_count,
        scored.samples,
        None if scored.errors is None else scored.errors.take(vertices),
        question.gauge.clock.decimals if MEASURES[question.measure].gives == "ticks" else 0,
    )


def ranking_page(known: Standings, asked: RankingOptions) -> Ranking:
    name, measure, clock = asked["measure"], MEASURES[asked["measure"]], Clock(known.decimals)
    first, end = page(known.vertices, asked)
    is_exact = measure.gives != "floats" and not asked["normalize"]
    divisor = float(max(1, measure.normalizer(known.vertices, known.edges))) if asked["normalize"] else 1.0
    about: dict[str, Any] = {"measure": name, "direction": asked["direction"], "total": known.vertices}
    about |= unusual_metric(asked) | ({} if known.errors is None else {"samples": known.samples or 0})
    if asked["summary"] and known.total is not None:
        most, total = (
            clock.number(int(it)) if is_exact else float(it) / divisor
            for it in (known.scores[0], known.total)
        )
        about["summary"] = {"mean": float(total) / known.vertices, "max": most, "sum": total}

    def columns(rows: slice) -> Columns:
        places = slice(first + rows.start, first + rows.stop)
        scores = known.scores[places]
        return {
            "rank": Plain(np.arange(places.start, places.stop) + 1),
            **known.labels(places),
            name: Ticks(scores.astype(np.int64), clock) if is_exact else Plain(scores / divisor),
            **({} if known.errors is None else {"standard_error": Plain(known.errors[places] / divisor)}),
        }

    return Ranking(about, end - first, columns)
