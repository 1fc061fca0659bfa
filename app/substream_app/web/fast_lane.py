"""Quick `distances` queries, answered before FastAPI's routing and without a change of thread.

Either would take longer than the query itself. Whatever is not plainly quick and valid goes on to
the route, which gives the same answer, or words the error.
"""

from urllib.parse import unquote_plus

from fastapi import Response
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from substream.errors import SubstreamError
from substream.parameters.for_questions import Page, Window
from substream.parameters.keywords import members
from substream.queries.asking import page
from substream_app.compiling import is_compiling
from substream_app.routes.distances import DistancesQuery, distances_of
from substream_app.service import Service
from substream_app.web.answers import Version, answer
from substream_app.web.parameters import Shape

_PREFIX, _SUFFIX = "/v1/graphs/", "/distances"
_MOST_EDGES, _MOST_ROWS = 150_000, 150
_QUICK = {"source", "target", "metric", "max_distance", *Shape.model_fields, *members(Window), *members(Page)}
"""The parameters that cannot make a query slower than its substream is long."""


class FastLane:
    def __init__(self, app: ASGIApp, service: Service, route: APIRoute) -> None:
        self._app, self._service, self._route = app, service, route

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("substream.path", "")
        if path.endswith(_SUFFIX) and path.startswith(_PREFIX) and scope.get("method") == "GET":
            try:
                response = self._quick_answer(path[len(_PREFIX) : -len(_SUFFIX)], scope)
            except (SubstreamError, ValueError):
                response = None
            if response:
                scope["route"] = self._route
                return await response(scope, receive, send)
        return await self._app(scope, receive, send)

    def _quick_answer(self, name: str, scope: Scope) -> Response | None:
        opened = None if is_compiling.is_set() else self._service.graphs.ready(name)
        pairs = [pair.split("=") for pair in scope["query_string"].decode("ascii").split("&")]
        given: dict[str, str | list[str]] = {key: unquote_plus(value) for key, value in pairs}
        if opened is None or len(given) < len(pairs) or given.keys() - _QUICK or "" in given.values():
            return None
        graph, outbound = opened.stored.contents, "source" in given
        vertex = given.get("source" if outbound else "target", "")
        number = graph.vertices.number(str(vertex))
        if number is None or graph.timetable or (graph.tail and not outbound):
            return None
        side, edges = graph.index.outbound if outbound else graph.index.inbound, 0
        if number < len(side.first):
            edges = side.sizes.item(side.substream_of.item(number))
        edges += len(graph.tail.outbound.table) if graph.tail else 0
        query = DistancesQuery.model_validate(given | {"source": [vertex]} if outbound else given)
        rows = page(edges, query.of_group(Page))[1]
        if (
            edges > _MOST_EDGES
            or min(rows, graph.vertices.count) > _MOST_ROWS
            or given.get("metric") == "hops"
        ):
            return None
        version = Version(name, opened.version, opened.tag)
        return answer(version, query, scope["substream.headers"], lambda: distances_of(opened.graph, query))
