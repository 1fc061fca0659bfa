"""The commands that ask a question of a file, or of a graph on the service."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from app.cli.failures import MISUSED, fail
from app.cli.flags import AsFormat, Format, Reading, Walks, flag_of, given, with_groups
from app.cli.output import chosen
from substream.terms import Direction, Measure, Metric

commands = typer.Typer()
TABLE_ROWS = 20

File = Annotated[
    str, Argument(metavar="FILE", help="A file of edges, - for standard input, or with --url a graph's name.")
]
OnService = Annotated[
    str | None,
    Option(metavar="URL", help="Ask this service.  [default: SUBSTREAM_URL, if FILE does not exist]"),
]
ByMetric = Annotated[Metric, Option(help="What makes a walk the best.")]
Limit = Annotated[
    int | None,
    Option(
        min=1, metavar="ROWS", help=f"The most rows.  [default: {TABLE_ROWS} in a table, all in csv and json]"
    ),
]


@commands.command()
@with_groups
def rank(
    file: File,
    *,
    measure: Annotated[Measure, Option(help="reach counts vertices, reachable_edges edges.")] = "closeness",
    direction: Annotated[Direction, Option(help="Walks that begin at the vertex, or end there.")] = "out",
    normalize: Annotated[
        bool, Option("--normalize", help="Divide by the other vertices, or all edges.")
    ] = False,
    walks: Walks,
    limit: Limit = None,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """Rank the vertices by temporal closeness, or by reach."""
    asked = {"measure": measure, "direction": direction, "normalize": normalize, "limit": limit}
    _ask(file, url, "ranking", asked | given(walks), given(reading), chosen(format))


@commands.command()
@with_groups
def distances(
    file: File,
    source: Annotated[
        list[str] | None, Argument(metavar="SOURCE", help="A vertex, or several for the best of them.")
    ] = None,
    *,
    target: Annotated[
        str | None, Option(metavar="VERTEX", help="In place of SOURCE: from all others to this one.")
    ] = None,
    metric: ByMetric = "fastest",
    max_distance: Annotated[
        str | None, Option(metavar="LENGTH", help="Keep the distances up to this.")
    ] = None,
    walks: Walks,
    limit: Limit = None,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """List the distances from a vertex to all others."""
    if bool(source) == (target is not None):
        fail("Give either a SOURCE or --target. For a pair, use `substream path`.", MISUSED)
    asked = {"source": source or None, "target": target, "metric": metric, "max_distance": max_distance}
    _ask(file, url, "distances", asked | {"limit": limit} | given(walks), given(reading), chosen(format))


@commands.command()
@with_groups
def path(
    file: File,
    source: Annotated[str, Argument(metavar="SOURCE", help="The vertex where it begins.")],
    target: Annotated[str, Argument(metavar="TARGET", help="The vertex where it ends.")],
    *,
    metric: ByMetric = "fastest",
    walks: Walks,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """Show one best path between two vertices."""
    asked = {"source": source, "target": target, "metric": metric}
    _ask(file, url, "path", asked | given(walks), given(reading), chosen(format))


def _ask(
    file: str, url: str | None, query: str, asked: dict[str, Any], reading: dict[str, Any], format: Format
) -> None:
    if format == "table" and "limit" in asked:
        asked["limit"] = asked["limit"] or TABLE_ROWS
    place = Path(file)
    is_saved = (place / "manifest.json").is_file()
    is_file = file == "-" or (place.exists() and not place.is_dir())
    if url is None and not (is_file or is_saved) and place.name == file:
        url = os.environ.get("SUBSTREAM_URL")
    if not (url or is_file or is_saved):
        fault = "is a folder, but no saved graph" if file and place.is_dir() else "does not exist"
        fail(f"{file!r} {fault}. Give a file of edges, or a graph's name with --url.")
    if reading and (url or is_saved):
        flag = "--undirected" if reading.get("directed") is False else flag_of(next(iter(reading)))
        fail(f"{flag} is for reading a file, and this graph has been read already.", MISUSED)
    if url:
        from app.cli.remote import ask_service

        ask_service(url, file, query, asked, format)
    else:
        from app.cli.local import ask_file

        ask_file(file, query, asked, reading, format)
