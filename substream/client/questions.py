"""The questions that a graph on the service answers. They are those of `substream.Graph`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from substream.client.answers import Fields, Kind, fields_of, result_of
from substream.client.bodies import json_body
from substream.client.calls import Call, Steps
from substream.client.endpoint import graph_path, spelled
from substream.client.jobs import answer
from substream.client.operation import operation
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
from substream.parameters.keywords import spelled_out
from substream.progress import Progress, silent
from substream.results.result import Distances, Path, Ranking, Result, Table
from substream.terms import MAX_ROWS, Id


class Queries:
    def __init__(self, name: str) -> None:
        self.name, self._path = name, graph_path(name)

    @operation
    def describe(self) -> Steps[Fields]:
        """Its `version`, size and times, how its file was read, and its index."""
        return fields_of((yield from answer(self._path, {})), "version")

    @operation
    @spelled_out
    def distances(
        self, source: Id | Sequence[Id] | None = None, **asked: Unpack[DistanceOptions]
    ) -> Steps[Distances]:
        """From one source or the best of several to all other vertices, or from all others to a target."""
        return self._ask(Distances, "distances", source=_ids(source), **asked)

    @operation
    @spelled_out
    def path(self, source: Id, target: Id, **asked: Unpack[PathOptions]) -> Steps[Path]:
        """One best path."""
        return self._ask(Path, "path", source=source, target=target, **asked)

    @operation
    @spelled_out
    def table(
        self, sources: Sequence[Id], targets: Sequence[Id], **asked: Unpack[PathOptions]
    ) -> Steps[Table]:
        """The distance from each source to each target."""
        fields = {"sources": _ids(sources), "targets": _ids(targets), **_listed(asked)}
        body = json_body({name: spelled(it) for name, it in fields.items() if it is not None})
        response = yield Call("POST", f"{self._path}/table", {"format": "arrow"}, body, repeatable=True)
        return result_of(Table, response.content)

    @operation
    @spelled_out
    def profile(self, source: Id, target: Id, **asked: Unpack[ProfileOptions]) -> Steps[Result]:
        """Every `departure` and `arrival` between two vertices that no other pair beats."""
        return self._ask(Result, "profile", source=source, target=target, **asked)

    @operation
    @spelled_out
    def closeness(self, vertex: Id | Sequence[Id], **asked: Unpack[ClosenessOptions]) -> Steps[Result]:
        """The harmonic closeness of one vertex or several."""
        return self._ask(Result, "closeness", vertex=_ids(vertex), **asked)

    @operation
    @spelled_out
    def ranking(self, *, progress: Progress = silent, **asked: Unpack[RankingOptions]) -> Steps[Ranking]:
        """All vertices, best first. The service keeps it, so asking again is quick."""
        return self._ask(Ranking, "ranking", progress, **_unlimited(asked))

    @operation
    @spelled_out
    def timeline(self, vertex: Id, **asked: Unpack[TimelineOptions]) -> Steps[Result]:
        """`closeness` and `reach` in a sliding window."""
        return self._ask(Result, "timeline", vertex=vertex, **asked)

    @operation
    @spelled_out
    def spread(self, source: Id, **asked: Unpack[SpreadOptions]) -> Steps[Result]:
        """How many vertices a source has reached by the end of each of at most `bins` stretches of time."""
        return self._ask(Result, "spread", source=source, **asked)

    @operation
    @spelled_out
    def activity(self, **asked: Unpack[ActivityOptions]) -> Steps[Result]:
        """How many edges depart in each of at most `bins` stretches of time."""
        return self._ask(Result, "activity", **asked)

    @operation
    @spelled_out
    def vertices(self, search: str = "", **page: Unpack[Page]) -> Steps[Result]:
        """The vertices whose id or name holds the text, in any letter case."""
        return self._ask(Result, "vertices", search=search, **_unlimited(page))

    @operation
    @spelled_out
    def index(self, **page: Unpack[Page]) -> Steps[Result]:
        """Each substream's edges and vertices, and in `about` the mean edges that a query reads."""
        return self._ask(Result, "index", **page)

    def _ask(self, kind: type[Kind], route: str, progress: Progress = silent, /, **asked: Any) -> Steps[Kind]:
        body = yield from answer(f"{self._path}/{route}", _listed(asked) | {"format": "arrow"}, progress)
        return result_of(kind, body)


def _ids(given: Id | Sequence[Id] | None) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [] if given is None else [str(given)]


def _listed(asked: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _ids(it) if name == "block" else it for name, it in asked.items()}


def _unlimited(page: Page) -> dict[str, Any]:
    """For the routes that would otherwise stop at 100 rows."""
    return {**page, "limit": MAX_ROWS if page.get("limit") is None else page["limit"]}
