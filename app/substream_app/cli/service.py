"""The commands that run the service and look after its data."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from substream_app.settings import Settings

commands = typer.Typer()

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(help="The port to listen on; 0 takes a free one.")]
DataDir = Annotated[
    Path | None, typer.Option(help="Where graphs and jobs are kept.  [default: substream-data]")
]
Processes = Annotated[int, typer.Option(min=1, help="API processes. They share the mapped graphs.")]
Anonymous = Annotated[bool, typer.Option("--allow-anonymous", help="Listen beyond loopback with no key.")]


@contextmanager
def _settings(**flags: object) -> Iterator["Settings"]:
    """Flags go into the environment, where child processes find them too."""
    from substream_app.settings import StartError, load_settings

    os.environ.update({f"SUBSTREAM_{name.upper()}": str(value) for name, value in flags.items() if value})
    try:
        yield load_settings()
    except StartError as error:
        sys.exit(f"substream: {error}")


@commands.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    workers: Annotated[int, typer.Option(min=0, help="Worker processes. Each uses all cores.")] = 1,
    processes: Processes = 1,
    allow_anonymous: Anonymous = False,
) -> None:
    """Run the whole service: API, workers and queue."""
    from substream_app import supervisor

    with _settings(data_dir=data_dir, allow_anonymous=allow_anonymous) as settings:
        supervisor.serve(settings, host, port, workers, processes)


@commands.command()
def api(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    processes: Processes = 1,
    allow_anonymous: Anonymous = False,
) -> None:
    """Run the API alone. Needs SUBSTREAM_REDIS_URL."""
    from substream_app.server import listen, run_api

    with _settings(data_dir=data_dir, allow_anonymous=allow_anonymous) as settings:
        run_api(listen(host, port, settings), processes)


@commands.command()
def worker(
    data_dir: DataDir = None,
    threads: Annotated[
        int | None, typer.Option(min=1, help="Threads for a ranking.  [default: all cores]")
    ] = None,
) -> None:
    """Run one worker. Needs SUBSTREAM_REDIS_URL."""
    with _settings(data_dir=data_dir, threads=threads) as settings:
        settings.queue_url()
        os.execv(sys.executable, [sys.executable, "-P", "-m", "substream_workers"])


@commands.command()
def check(
    graphs: Annotated[list[str] | None, typer.Argument(help="Names, or folders.  [default: all]")] = None,
    data_dir: DataDir = None,
) -> None:
    """Verify stored graphs: their checksums, and each index against its edges."""
    from substream.errors import SubstreamError
    from substream.storage.check import faults
    from substream.storage.folder import load
    from substream.storage.manifest import MANIFEST
    from substream_app.store.folder import DataFolder

    with _settings(data_dir=data_dir) as settings:
        folders = {name: Path(name) for name in graphs or () if (Path(name) / MANIFEST).exists()}
        if len(folders) < len(graphs or [""]):
            if not (settings.data_dir / "graphs").is_dir():
                sys.exit(f"substream: {settings.data_dir} is not a data folder. Give --data-dir.")
            data = DataFolder(settings.data_dir)
            folders = {name: folders.get(name) or data.graph(name) for name in graphs or data.graph_names()}
    sound = True
    for name, folder in folders.items():
        try:
            found = list(faults(load(folder, thorough=True).contents))
        except SubstreamError as error:
            if error.code == "graph_not_found" and not graphs:
                continue
            found = [error.detail]
        print(f"{name}: {'; '.join(found) or 'ok'}")
        sound = sound and not found
    sys.exit(0 if sound else 1)
