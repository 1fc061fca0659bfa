"""The distance from each of many sources to each of many targets."""

from collections.abc import Sequence

import numpy as np

from substream.errors import SubstreamError, invalid_parameter
from substream.journeys.rider import Rider
from substream.machine.arrays import Array, Int32s, Int64s
from substream.parameters.for_questions import PathOptions
from substream.passes.edge_by_edge import needs_walks
from substream.passes.gauge import Gauge, clock_for
from substream.passes.many_sources import distance_matrix
from substream.passes.scope import Scope, scope_of
from substream.passes.stream import Stream
from substream.ranking.few_sources import together
from substream.results.columns import Ids, Ticks
from substream.results.result import Columns, Table
from substream.terms import POINTS_IN_TIME, Metric


def distance_table(
    stream: Stream, source_ids: Sequence[str], target_ids: Sequence[str], asked: PathOptions, most: int
) -> Table:
    graph, metric, scope = stream.graph, asked["metric"], scope_of(stream.graph, asked)
    for name, ids in (("sources", source_ids), ("targets", target_ids)):
        if not len(ids):
            raise invalid_parameter(name, f"`{name}` is empty. Give at least one vertex id.")
    if (cells := len(source_ids) * len(target_ids)) > most:
        raise SubstreamError(
            "table_too_large",
            f"The table has {cells:,} cells, and {most:,} is the most. Ask for it in parts.",
        )
    sources = np.array(graph.vertices.require_all(source_ids, "sources"), np.int32)
    targets = np.array(graph.vertices.require_all(target_ids, "targets"), np.int32)
    distinct, which = np.unique(sources, return_inverse=True)
    found, present = (cells[which] for cells in _matrix(stream, distinct, targets, metric, scope))
    same = sources[:, None] == targets
    found[same], present[same] = 0, metric not in POINTS_IN_TIME

    def columns(rows: slice) -> Columns:
        source, target = np.divmod(np.arange(rows.start, rows.stop), len(targets))
        return {
            "source": Ids(graph.vertices, sources[source]),
            "target": Ids(graph.vertices, targets[target]),
            "distance": Ticks(found.ravel()[rows], clock_for(graph, metric), present.ravel()[rows]),
        }

    return Table({"metric": metric, "sources": list(source_ids), "targets": list(target_ids)}, cells, columns)


def _matrix(
    stream: Stream, sources: Int32s, targets: Int32s, metric: Metric, scope: Scope
) -> tuple[Int64s, Array]:
    """Where the index's own steps serve, their lanes need no set-up."""
    if isinstance(stream, Rider):
        return stream.matrix(sources, targets, metric, scope)
    origin, sign = {"earliest_arrival": (scope.start, 1), "latest_departure": (scope.end, -1)}.get(
        metric, (0, 1)
    )
    gauge = Gauge(metric, origin=origin)
    if needs_walks(stream, metric, scope) and (lanes := together(stream, sources, scope, gauge)):
        lengths, present = lanes.distances(targets)
        return (origin + sign * lengths) * present, present
    return distance_matrix(stream, sources, targets, metric, scope)
