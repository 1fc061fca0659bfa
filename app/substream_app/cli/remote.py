"""A query on a graph of the service. CSV and JSON are the service's own bytes."""

from typing import Any

from substream.client import Client
from substream.client.connection import TIMEOUT, Connection
from substream.client.endpoint import Endpoint, graph_path
from substream.client.jobs import answer
from substream.progress import Progress, silent
from substream.terms import MAX_ROWS
from substream_app.cli.bar import Bar
from substream_app.cli.flags import Format
from substream_app.cli.output import write_data, write_lines
from substream_app.cli.result_views import result_lines


def ask_service(url: str, name: str, query: str, asked: dict[str, Any], format: Format) -> None:
    if format != "table":
        everything = {"limit": asked["limit"] or MAX_ROWS} if query == "ranking" else {}
        with Bar("asking") as bar:
            data = fetch(url, f"{graph_path(name)}/{query}", asked | everything | {"format": format}, bar)
        return write_data(data)
    with Client(url) as client, Bar("asking") as bar:
        graph = client.graph(name)
        result = getattr(graph, query)(**asked, **({"progress": bar} if query == "ranking" else {}))
        lines = result_lines(result, graph.describe())
    return write_lines(lines)


def fetch(url: str | None, path: str, asked: dict[str, Any], progress: Progress = silent) -> bytes:
    connection = Connection(Endpoint(url, None, TIMEOUT))
    with connection.http:
        return connection.run(answer(path, asked, progress))
