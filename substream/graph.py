"""The library's front: a temporal graph with its index, and every question that it answers."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from substream import changes
from substream.clock import Length, Moment
from substream.columns import Plain, vertex_columns
from substream.contents import Contents, build_contents
from substream.errors import invalid_parameter
from substream.index.settings import IndexSettings, Strategy
from substream.progress import Progress, part, silent
from substream.queries import over_time, pairs
from substream.queries.distances import closeness_of, distances, in_units, reach
from substream.queries.question import check_metric, page, scope_of
from substream.queries.stream import Stream
from substream.queries.substreams import substreams_of
from substream.queries.table import table
from substream.ranking.ranker import Ranker
from substream.ranking.standings import is_inbound, question_of, ranking_page, standings
from substream.reading.options import ReadOptions
from substream.results import Distances, Path, Ranking, Result, Table
from substream.sorting import least_first
from substream.storage.folder import load, save
from substream.terms import MAX_TABLE_CELLS, Direction, Measure, Metric

Id = str | int
"""Ids are text. A whole number stands for its digits."""


def read(
    source: object,
    *,
    strategy: Strategy = "auto",
    substreams: int | None = None,
    sketch_size: int = 8,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> "Graph":
    """Read a file, a data frame, an Arrow table, an array or a list of rows, and build its index.

    `options` are those of an upload, such as `columns`, `directed`, `transition` and `time_unit`.
    """
    from substream.reading.pipeline import read_edges  # an API process never needs it

    settings = IndexSettings(strategy, substreams, sketch_size, seed)
    edges = read_edges(source, ReadOptions(**options), progress=part(progress, 0, 0.5))
    return Graph(build_contents(edges, settings, None, part(progress, 0.5, 1)))


class Graph:
    """Never changes, so threads may share it. Get one from `substream.read` or `Graph.open`.

    Queries take a window (`start`, `end`) and `max_wait`: numbers in the graph's unit, or dates and
    durations if the graph has a `time_unit`.
    """

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> "Graph":
        """Map a graph that `save` or the service has stored. This takes no longer for a large one."""
        return cls(load(FilePath(folder)).contents)

    def save(self, folder: str | os.PathLike[str]) -> None:
        save(self._contents, FilePath(folder))

    def describe(self) -> dict[str, Any]:
        return self._contents.describe()

    def __repr__(self) -> str:
        return f"Graph({self._contents.vertices.count:,} vertices, {self._contents.edge_count:,} edges)"

    def distances(
        self,
        source: Id | Sequence[Id] | None = None,
        *,
        target: Id | None = None,
        metric: Metric = "fastest",
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        max_distance: Length | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Distances:
        """From one source or the best of several to all other vertices, or from all others to a target."""
        ids = _ids(target if source is None else source)
        if not ids or (source is not None and target is not None):
            raise invalid_parameter(
                "source", "Give either `source` or `target`. For a pair, ask for a `path`."
            )
        check_metric(metric)
        stream = self._inbound if source is None else self._outbound
        scope = scope_of(self._contents, start, end, max_wait)
        return distances(stream, ids, metric, scope, max_distance, limit, offset)

    def path(
        self,
        source: Id,
        target: Id,
        *,
        metric: Metric = "fastest",
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
    ) -> Path:
        """One best path. To learn only whether there is one, `earliest_arrival` is quickest."""
        check_metric(metric)
        scope = scope_of(self._contents, start, end, max_wait)
        return pairs.path(self._outbound, str(source), str(target), metric, scope)

    def table(
        self,
        sources: Sequence[Id],
        targets: Sequence[Id],
        *,
        metric: Metric = "fastest",
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        max_cells: int = MAX_TABLE_CELLS,
    ) -> Table:
        """The distance from each source to each target."""
        check_metric(metric)
        scope = scope_of(self._contents, start, end, max_wait)
        return table(self._outbound, _ids(sources), _ids(targets), metric, scope, max_cells)

    def profile(
        self,
        source: Id,
        target: Id,
        *,
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Result:
        """Every `departure` and `arrival` between two vertices that no other pair beats."""
        scope = scope_of(self._contents, start, end, max_wait)
        return pairs.profile(self._outbound, str(source), str(target), scope, limit, offset)

    def closeness(
        self,
        vertex: Id | Sequence[Id],
        *,
        direction: Direction = "out",
        normalize: bool = False,
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Result:
        """The harmonic closeness of one vertex or several."""
        graph, stream = self._contents, self._stream(is_inbound(direction))
        scope = scope_of(graph, start, end, max_wait)
        numbers = [graph.vertices.require(it, "vertex") for it in dict.fromkeys(_ids(vertex))]
        sums = np.array(
            [closeness_of(graph, reach(stream, it, "fastest", scope)[1]) for it in numbers], float
        )
        vertices, scores = np.array(numbers, np.int32), in_units(graph, sums, normalize)
        first, last = page(len(numbers), limit, offset)
        order = least_first(-scores.view(np.int64), graph.vertices.tie_keys(vertices), last)[first:]
        return Result(
            {"direction": direction},
            len(order),
            lambda rows: (
                vertex_columns("vertex", graph.vertices, vertices[order[rows]])
                | {"closeness": Plain(scores[order[rows]])}
            ),
        )

    def ranking(
        self,
        *,
        measure: Measure = "closeness",
        direction: Direction = "out",
        normalize: bool = False,
        summary: bool = False,
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        limit: int | None = None,
        offset: int = 0,
        threads: int | None = None,
        progress: Progress = silent,
    ) -> Ranking:
        """All vertices, best first. With a `limit` and no `summary` it is often much quicker."""
        graph = self._contents
        question = question_of(measure, direction, scope_of(graph, start, end, max_wait))
        count = page(graph.vertices.count, limit, offset)[1]
        ranker = Ranker(graph, question, threads, progress)
        scored = ranker.best_few(None if summary else count, progress) or ranker.everyone(progress)
        known = standings(graph, measure, scored, summed=summary)
        return ranking_page(known, measure, direction, normalize, summary, (limit, offset))

    def timeline(
        self,
        vertex: Id,
        *,
        window: Length | None = None,
        step: Length | None = None,
        direction: Direction = "out",
        normalize: bool = False,
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> Result:
        """`closeness` and `reach` in a sliding window, which is a tenth of the time unless set."""
        stream, scope = self._stream(is_inbound(direction)), scope_of(self._contents, start, end, max_wait)
        return over_time.timeline(stream, str(vertex), (window, step), scope, normalize, (limit, offset))

    def spread(
        self,
        source: Id,
        *,
        bins: int = 100,
        start: Moment | None = None,
        end: Moment | None = None,
        max_wait: Length | None = None,
    ) -> Result:
        """How many vertices a source has reached by the end of each of at most `bins` stretches of time."""
        return over_time.spread(
            self._outbound, str(source), bins, scope_of(self._contents, start, end, max_wait)
        )

    def activity(self, *, bins: int = 100, start: Moment | None = None, end: Moment | None = None) -> Result:
        """How many edges depart in each of at most `bins` stretches of time."""
        return over_time.activity(self._contents, bins, scope_of(self._contents, start, end, None))

    def vertices(self, search: str = "", *, limit: int | None = None, offset: int = 0) -> Result:
        """The vertices whose id or name holds the text, in any letter case."""
        vertices = self._contents.vertices
        first, end = page(vertices.count, limit, offset)
        found, total = vertices.search(search.encode(errors="replace").decode(), end)
        return Result(
            {"total": total},
            len(found[first:]),
            lambda rows: vertex_columns("vertex", vertices, found[first:][rows]),
        )

    def index(self, *, limit: int | None = None, offset: int = 0) -> Result:
        """Each substream's edges and vertices, and in `about` the mean edges that a query reads."""
        return substreams_of(self._contents, limit, offset)

    def append(self, source: object, **options: Any) -> "Graph":
        """A new graph that also has these edges, which are read as the first ones were."""
        from substream.reading.pipeline import read_more

        piece = read_more(source, self._contents.read_as, ReadOptions(**options))
        return Graph(changes.append(self._contents, piece))

    def drop_before(self, time: Moment) -> "Graph":
        """A new graph without the edges that depart before `time`."""
        return Graph(changes.drop_before(self._contents, time))

    def erase(self, vertex: Id) -> "Graph":
        """A new graph without a vertex and its edges."""
        return Graph(changes.erase_vertex(self._contents, str(vertex)))

    @cached_property
    def _outbound(self) -> Stream:
        return Stream(self._contents, inbound=False)

    @cached_property
    def _inbound(self) -> Stream:
        return Stream(self._contents, inbound=True)

    def _stream(self, inbound: bool) -> Stream:
        return self._inbound if inbound else self._outbound


def _ids(given: Id | Sequence[Id] | None) -> list[str]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, int | np.integer):
        return [str(given)]
    return [] if given is None else [str(vertex) for vertex in given]
