"""The library's front: a temporal graph with its index, and every question that it answers."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path as FilePath
from typing import Any, TypeVar, Unpack

from substream.index.settings import IndexSettings
from substream.journeys.loaded_days import outside_the_days
from substream.journeys.rider import Rider
from substream.model.doubts import described
from substream.notices import announce_compiling, shown, warn_of
from substream.parameters.for_questions import (
    ActivityOptions,
    ClosenessOptions,
    DistanceOptions,
    Page,
    PathOptions,
    ProfileOptions,
    RankingOptions,
    SpreadOptions,
    TimelineOptions,
)
from substream.parameters.for_uploads import Indexing, Reading, Uploading
from substream.parameters.keywords import completer, members, spelled_out, with_defaults
from substream.parameters.python_values import plainly
from substream.passes.stream import Stream, Streams
from substream.progress import Progress, part, silent
from substream.queries.activity import activity
from substream.queries.asking import ids_of
from substream.queries.cluster import Address
from substream.queries.distance_table import distance_table
from substream.queries.distances import DistanceQuestion, spelling_of
from substream.queries.path import path
from substream.queries.profile import profile
from substream.queries.ranking import ranking
from substream.queries.spread import spread
from substream.queries.substreams import substreams_of
from substream.queries.timeline import timeline
from substream.queries.vertex_closeness import closeness
from substream.queries.vertex_search import vertex_search
from substream.reading.options import ReadOptions
from substream.results.frames import Native
from substream.results.result import Distances, Path, Ranking, Result, Table
from substream.storage.folder import load, save
from substream.terms import MAX_TABLE_CELLS, Id, Moment
from substream.versions import changes
from substream.versions.contents import Contents, build_contents

Answer = TypeVar("Answer", bound=Result)
announce_compiling()


@with_defaults
def read(source: object, *, progress: Progress = silent, **options: Unpack[Uploading]) -> "Graph":
    """Read a file, a data frame, an Arrow table, an array, rows or a NetworkX graph, and build its index."""
    from substream.reading.pipeline import read_edges  # an API process never needs it

    source, reading = plainly(source, options)
    settings = IndexSettings(**{name: reading.pop(name) for name in members(Indexing)})
    edges = read_edges(source, ReadOptions(**reading), progress=part(progress, 0, 0.5))
    warn_of(described(edges.doubts)["warning_details"])
    return Graph(build_contents(edges, settings, None, part(progress, 0.5, 1)))


class Graph:
    """Never changes, so threads may share it. Get one from `substream.read` or `Graph.open`.

    Times and durations are numbers in the graph's unit. A graph with a `time_unit` also takes dates,
    and durations such as `"90m"`.
    """

    def __init__(self, contents: Contents) -> None:
        self._contents, self._streams = contents, Streams(contents, Rider if contents.timetable else Stream)
        self._address, self._is_feed = Address(), contents.read_as.get("format") == "gtfs"
        self._latest_question: DistanceQuestion | None = None

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> "Graph":
        """Map a graph that `save` or the service has stored. This takes no longer for a large one."""
        stored = load(home := FilePath(folder).absolute())
        graph = cls(stored.contents)
        graph._address = Address(home, stored.manifest)
        return graph

    def save(self, folder: str | os.PathLike[str]) -> None:
        home = FilePath(folder).absolute()
        self._address = Address(home, save(self._contents, home), self._address.token)

    def describe(self) -> dict[str, Any]:
        return self._contents.describe()

    def __repr__(self) -> str:
        return f"Graph({self._contents.vertices.count:,} vertices, {self._contents.edge_count:,} edges)"

    @spelled_out
    def distances(
        self, source: Id | Sequence[Id] | None = None, **asked: Unpack[DistanceOptions]
    ) -> Distances:
        """From one source or the best of several to all other vertices, or from all others to a target."""
        target, question = asked.pop("target", None), self._latest_question
        spelling = (source is None, asked and spelling_of(asked))
        if question is None or question.spelling != spelling:
            question = self._latest_question = DistanceQuestion(self._streams, _complete(asked), spelling)
        return self._own(question.answer(source, target), question.asked)

    @with_defaults
    def path(self, source: Id, target: Id, **asked: Unpack[PathOptions]) -> Path:
        """One best path. To learn only whether there is one, `earliest_arrival` is quickest."""
        return self._own(path(self._streams.outbound, str(source), str(target), asked), asked)

    @with_defaults
    def table(
        self,
        sources: Sequence[Id],
        targets: Sequence[Id],
        *,
        max_cells: int = MAX_TABLE_CELLS,
        **asked: Unpack[PathOptions],
    ) -> Table:
        """The distance from each source to each target."""
        return self._own(
            distance_table(self._streams.outbound, ids_of(sources), ids_of(targets), asked, max_cells), asked
        )

    @with_defaults
    def profile(self, source: Id, target: Id, **asked: Unpack[ProfileOptions]) -> Result:
        """Every `departure` and `arrival` between two vertices that no other pair beats."""
        return self._own(profile(self._streams.outbound, str(source), str(target), asked), asked)

    @with_defaults
    def closeness(self, vertex: Id | Sequence[Id], **asked: Unpack[ClosenessOptions]) -> Result:
        """The harmonic closeness of one vertex or several."""
        return self._own(closeness(self._streams.facing(asked["direction"]), ids_of(vertex), asked), asked)

    @with_defaults
    def ranking(
        self,
        *,
        threads: int | None = None,
        progress: Progress | None = silent,
        executor: Executor | None = None,
        **asked: Unpack[RankingOptions],
    ) -> Ranking:
        """All vertices, best first. With a `limit` and no `summary` it is often much quicker.

        A long one shows a bar on a terminal or in a notebook, unless `progress` is a function or None.
        With an `executor`, such as Dask's, its workers share the sources.
        """
        cluster = None if executor is None else (executor, self._address)
        with shown(progress) as report:
            return self._own(ranking(self._contents, asked, threads, report, cluster), asked)

    @with_defaults
    def timeline(self, vertex: Id, **asked: Unpack[TimelineOptions]) -> Result:
        """`closeness` and `reach` in a sliding window."""
        return self._own(timeline(self._streams.facing(asked["direction"]), str(vertex), asked), asked)

    @with_defaults
    def spread(self, source: Id, **asked: Unpack[SpreadOptions]) -> Result:
        """How many vertices a source has reached by the end of each of at most `bins` stretches of time."""
        return self._own(spread(self._streams.outbound, str(source), asked), asked)

    @with_defaults
    def activity(self, **asked: Unpack[ActivityOptions]) -> Result:
        """How many edges depart in each of at most `bins` stretches of time."""
        return self._own(activity(self._contents, asked), asked)

    @with_defaults
    def vertices(self, search: str = "", **asked: Unpack[Page]) -> Result:
        """The vertices whose id or name holds the text, in any letter case."""
        return self._own(vertex_search(self._contents, search, asked), asked)

    @with_defaults
    def index(self, **asked: Unpack[Page]) -> Result:
        """Each substream's edges and vertices, and in `about` the mean edges that a query reads."""
        return self._own(substreams_of(self._contents, asked), asked)

    @with_defaults
    def append(self, source: object, **options: Unpack[Reading]) -> "Graph":
        """A new graph that also has these edges, which are read as the first ones were."""
        from substream.reading.pipeline import read_more

        source, reading = plainly(source, options, is_first=False)
        piece = read_more(source, self._contents.read_as, ReadOptions(**reading))
        warn_of(described(piece.doubts)["warning_details"])
        return Graph(changes.append(self._contents, piece))

    def drop_before(self, time: Moment) -> "Graph":
        """A new graph without the edges that depart before `time`."""
        return Graph(changes.drop_before(self._contents, time))

    def erase(self, vertex: Id) -> "Graph":
        """A new graph without a vertex and its edges."""
        return Graph(changes.erase_vertex(self._contents, str(vertex)))

    def _own(self, result: Answer, asked: Mapping[str, Any]) -> Answer:
        """What any result says of its graph."""
        result._native = self._native
        if self._is_feed:
            result.about |= outside_the_days(self._contents, asked)
        return result

    def _native(self) -> Native:
        return Native(self._contents.vertices.are_integers, self._contents.clock.timezone)


_complete = completer(Graph.distances)
