"""A query on a graph of the service. CSV and JSON are the service's own bytes."""

from typing import Any

from app.cli.bar import Bar
from app.cli.flags import Format
from app.cli.output import write_data, write_lines
from app.cli.result_views import result_lines
from substream.client import Client
from substream.client.connection import TIMEOUT, Connection
from substream.client.endpoint import Endpoint, graph_path
from substream.client.jobs import answer
from substream.client.queries import ALL_ROWS
from substream.progress import Progress, silent


def ask_service(url: str, name: str, query: str, asked: dict[str, Any], format: Format) -> None:
    if format != "table":
        everything = {"limit": asked["limit"] or ALL_ROWS} if query == "ranking" else {}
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
