"""The commands that put graphs on the service, and list its graphs and jobs."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from substream.parameters.for_uploads import Uploading
from substream_app.cli.failures import MISUSED, fail, warn
from substream_app.cli.flags import AsFormat, Url, source_of, with_groups
from substream_app.cli.output import chosen, write_data

commands = typer.Typer()
_ENDINGS = r"(\.(csv|tsv|txt|jsonl?|parquet|arrow|feather|xlsx|gexf|zip|tar|tgz|gz|bz2|xz|zst))+$"


@commands.command()
@with_groups
def upload(
    file: Annotated[str, Argument(metavar="FILE", help="A file of edges, or - for standard input.")],
    name: Annotated[
        str | None, Argument(metavar="NAME", help="The graph's name.  [default: from the file's]")
    ] = None,
    *,
    replace: Annotated[bool, Option("--replace", help="Replace the graph if the name is taken.")] = False,
    format: AsFormat = None,
    url: Url = None,
    options: Uploading,
) -> None:
    """Send a file to the service, and wait until it is built."""
    from substream.client import Client
    from substream.client.answers import fields_of
    from substream.client.endpoint import graph_path
    from substream_app.cli.bar import Bar
    from substream_app.cli.listings import write_graphs
    from substream_app.cli.remote import fetch

    name, format = _name_from(file) if name is None else name, chosen(format)
    with Client(url) as client, Bar("uploading") as bar:
        client.upload(name, source_of(file), replace=replace, progress=bar, **options)
    graph = fields_of(data := fetch(url, graph_path(name), {}), "warnings")
    warn(graph)
    if format == "json":
        write_data(data)
    else:
        write_graphs([graph], format)


@commands.command()
def graphs(format: AsFormat = None, url: Url = None) -> None:
    """List the service's graphs."""
    from substream.client import Client
    from substream_app.cli.listings import write_graphs
    from substream_app.cli.remote import fetch

    if format == "json":
        return write_data(fetch(url, "/v1/graphs", {}))
    with Client(url) as client:
        return write_graphs(client.graphs(), chosen(format))


@commands.command()
def jobs(
    graph: Annotated[str | None, Option(metavar="NAME", help="Only this graph's.")] = None,
    status: Annotated[
        Literal["queued", "running", "succeeded", "failed", "cancelled"] | None, Option(help="Only these.")
    ] = None,
    limit: Annotated[
        int, Option(min=1, metavar="ROWS", help="The open ones come first, then the newest.")
    ] = 20,
    cancel: Annotated[str | None, Option(metavar="ID", help="Cancel this job, and show only it.")] = None,
    format: AsFormat = None,
    url: Url = None,
) -> None:
    """List the service's jobs, or cancel one."""
    from substream.client import Client
    from substream_app.cli.listings import write_jobs

    with Client(url) as client:
        found = (
            client.jobs(graph=graph, status=status, limit=limit)
            if cancel is None
            else [client.cancel(cancel)]
        )
    if format == "json":
        write_data(json.dumps({"results": found}, separators=(",", ":")).encode())
    else:
        write_jobs(found, chosen(format))


def _name_from(file: str) -> str:
    stem = re.sub(_ENDINGS, "", Path(file).name, flags=re.IGNORECASE)
    name = re.sub(r"[^A-Za-z0-9._-]+", "-", stem).strip("._-")[:100]
    return name or fail("Give the graph a name: substream upload FILE NAME", MISUSED)
