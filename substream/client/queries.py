"""The questions that a graph on the service answers. They are those of `substream.Graph`."""

import io
import json
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict, Unpack

from substream.client.answers import Fields, Kind, fields_of, result_of
from substream.client.bodies import Body
from substream.client.endpoint import graph_path, spelled
from substream.client.jobs import answer
from substream.client.operation import operation
from substream.client.steps import Call, Steps
from substream.clock import Length, Moment
from substream.progress import Progress, silent
from substream.results import Distances, Path, Ranking, Result, Table
from substream.terms import Direction, Measure, Metric

Id = str | int
ALL_ROWS = 2**31
"""The greatest `limit`, for the routes that would otherwise stop at 100."""


class Window(TypedDict, total=False):
    start: Moment | None
    end: Moment | None


class Walks(Window, total=False):
    max_wait: Length | None


class Page(TypedDict, total=False):
    limit: int | None
    offset: int


class PagedWalks(Walks, Page, total=False):
    pass


class Centrality(PagedWalks, total=False):
    direction: Direction
    normalize: bool


class Queries:
    def __init__(self, name: str) -> None:
        self.name, self._path = name, graph_path(name)

    @operation
    def describe(self) -> Steps[Fields]:
        """Its `version`, size and times, how its file was read, and its index."""
        return fields_of((yield from answer(self._path, {})), "version")

    @operation
    def distances(
        self,
        source: Id | Sequence[Id] | None = None,
        *,
        target: Id | None = None,
        metric: Metric = "fastest",
        max_distance: Length | None = None,
        **scope: Unpack[PagedWalks],
    ) -> Steps[Distances]:
        """From one source or the best of several to all other vertices, or from all others to a target."""
        asked = {"source": _ids(source), "target": target, "metric": metric, "max_distance": max_distance}
        return self._ask(Distances, "distances", **asked, **scope)

    @operation
    def path(
        self, source: Id, target: Id, *, metric: Metric = "fastest", **scope: Unpack[Walks]
    ) -> Steps[Path]:
        """One best path."""
        return self._ask(Path, "path", source=source, target=target, metric=metric, **scope)

    @operation
    def table(
        self,
        sources: Sequence[Id],
        targets: Sequence[Id],
        *,
        metric: Metric = "fastest",
        **scope: Unpack[Walks],
    ) -> Steps[Table]:
        """The distance from each source to each target."""
        asked = {"sources": _ids(sources), "targets": _ids(targets), "metric": metric, **scope}
        text = json.dumps({name: spelled(it) for name, it in asked.items() if it is not None}).encode()
        body = Body(io.BytesIO(text), 0, len(text))
        response = yield Call("POST", f"{self._path}/table", {"format": "arrow"}, body, repeatable=True)
        return result_of(Table, response.content)

    @operation
    def profile(self, source: Id, target: Id, **scope: Unpack[PagedWalks]) -> Steps[Result]:
        """Every `departure` and `arrival` between two vertices that no other pair beats."""
        return self._ask(Result, "profile", source=source, target=target, **scope)

    @operation
    def closeness(self, vertex: Id | Sequence[Id], **scope: Unpack[Centrality]) -> Steps[Result]:
        """The harmonic closeness of one vertex or several."""
        return self._ask(Result, "closeness", vertex=_ids(vertex), **scope)

    @operation
    def ranking(
        self,
        *,
        measure: Measure = "closeness",
        summary: bool = False,
        progress: Progress = silent,
        **scope: Unpack[Centrality],
    ) -> Steps[Ranking]:
        """All vertices, best first. The service keeps it, so asking again is quick."""
        return self._ask(Ranking, "ranking", progress, measure=measure, summary=summary, **_unlimited(scope))

    @operation
    def timeline(
        self,
        vertex: Id,
        *,
        window: Length | None = None,
        step: Length | None = None,
        **scope: Unpack[Centrality],
    ) -> Steps[Result]:
        """`closeness` and `reach` in a sliding window, which is a fiftieth of the time unless set."""
        return self._ask(Result, "timeline", vertex=vertex, window=window, step=step, **scope)

    @operation
    def spread(self, source: Id, *, bins: int = 100, **scope: Unpack[Walks]) -> Steps[Result]:
        """How many vertices a source has reached by the end of each of at most `bins` stretches of time."""
        return self._ask(Result, "spread", source=source, bins=bins, **scope)

    @operation
    def activity(self, *, bins: int = 100, **window: Unpack[Window]) -> Steps[Result]:
        """How many edges depart in each of at most `bins` stretches of time."""
        return self._ask(Result, "activity", bins=bins, **window)

    @operation
    def vertices(self, search: str = "", **page: Unpack[Page]) -> Steps[Result]:
        """The vertices whose id or name holds the text, in any letter case."""
        return self._ask(Result, "vertices", search=search, **_unlimited(page))

    @operation
    def index(self, **page: Unpack[Page]) -> Steps[Result]:
        """Each substream's edges and vertices, and in `about` the mean edges that a query reads."""
        return self._ask(Result, "index", **page)

    def _ask(self, kind: type[Kind], route: str, progress: Progress = silent, /, **asked: Any) -> Steps[Kind]:
        body = yield from answer(f"{self._path}/{route}", asked | {"format": "arrow"}, progress)
        return result_of(kind, body)


def _ids(given: Id | Sequence[Id] | None) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(map(str, given))
    return [] if given is None else [str(given)]


def _unlimited(page: Page) -> dict[str, Any]:
    return {**page, "limit": ALL_ROWS if page.get("limit") is None else page["limit"]}
