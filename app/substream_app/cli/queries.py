"""The commands that ask a question of a file, or of a graph on the service."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from substream.parameters.for_questions import DistanceOptions, PathOptions, RankingOptions
from substream.parameters.for_uploads import Reading
from substream.parameters.python_values import feed_files
from substream_app.cli.failures import MISUSED, fail
from substream_app.cli.flags import AsFormat, Format, flag_of, with_groups
from substream_app.cli.output import chosen

commands = typer.Typer()
TABLE_ROWS = 20

File = Annotated[
    str, Argument(metavar="FILE", help="A file of edges, - for standard input, or with --url a graph's name.")
]
OnService = Annotated[
    str | None,
    Option(metavar="URL", help="Ask this service.  [default: SUBSTREAM_URL, if FILE does not exist]"),
]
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
    asked: RankingOptions,
    limit: Limit = None,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """Rank the vertices by closeness, betweenness, reach or eccentricity."""
    _ask(file, url, "ranking", {**asked, "limit": limit}, dict(reading), chosen(format))


@commands.command()
@with_groups
def distances(
    file: File,
    source: Annotated[
        list[str] | None, Argument(metavar="SOURCE", help="A vertex, or several for the best of them.")
    ] = None,
    *,
    asked: DistanceOptions,
    limit: Limit = None,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """List the distances from a vertex to all others."""
    if bool(source) == ("target" in asked):
        fail("Give either a SOURCE or --target. For a pair, use `substream path`.", MISUSED)
    _ask(
        file,
        url,
        "distances",
        {**asked, "source": source or None, "limit": limit},
        dict(reading),
        chosen(format),
    )


@commands.command()
@with_groups
def path(
    file: File,
    source: Annotated[str, Argument(metavar="SOURCE", help="The vertex where it begins.")],
    target: Annotated[str, Argument(metavar="TARGET", help="The vertex where it ends.")],
    *,
    asked: PathOptions,
    format: AsFormat = None,
    url: OnService = None,
    reading: Reading,
) -> None:
    """Show one best path between two vertices."""
    _ask(file, url, "path", {**asked, "source": source, "target": target}, dict(reading), chosen(format))


def _ask(
    file: str, url: str | None, query: str, asked: dict[str, Any], reading: dict[str, Any], format: Format
) -> None:
    if format == "table" and "limit" in asked:
        asked["limit"] = asked["limit"] or TABLE_ROWS
    place = Path(file)
    is_saved = (place / "manifest.json").is_file()
    is_file = file == "-" or (bool(file and feed_files(place)) if place.is_dir() else place.exists())
    if url is None and not (is_file or is_saved) and place.name == file:
        url = os.environ.get("SUBSTREAM_URL")
    if not (url or is_file or is_saved):
        fault = (
            "is a folder, but no saved graph or GTFS feed" if file and place.is_dir() else "does not exist"
        )
        fail(f"{file!r} {fault}. Give a file of edges, or a graph's name with --url.")
    if reading and (url or is_saved):
        flag = "--undirected" if reading.get("directed") is False else flag_of(next(iter(reading)))
        fail(f"{flag} is for reading a file, and this graph has been read already.", MISUSED)
    if url:
        from substream_app.cli.remote import ask_service

        ask_service(url, file, query, asked, format)
    else:
        from substream_app.cli.local import ask_file

        ask_file(file, query, asked, reading, format)
