"""The commands that run the service."""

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
def settings_with(**flags: object) -> Iterator["Settings"]:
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
    """Run the whole service: the API and its workers."""
    from substream_app import supervisor

    with settings_with(data_dir=data_dir, allow_anonymous=allow_anonymous) as settings:
        if settings.redis_url:
            _check_redis(settings)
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

    with settings_with(data_dir=data_dir, allow_anonymous=allow_anonymous) as settings:
        listener = listen(host, port, settings)
        _check_redis(settings)
        run_api(listener, processes)


@commands.command()
def worker(
    data_dir: DataDir = None,
    threads: Annotated[
        int | None, typer.Option(min=1, help="Threads for a ranking.  [default: all cores]")
    ] = None,
) -> None:
    """Run one worker. Needs SUBSTREAM_REDIS_URL."""
    with settings_with(data_dir=data_dir, threads=threads) as settings:
        _check_redis(settings)
        os.execv(sys.executable, [sys.executable, "-P", "-m", "substream_workers"])


def _check_redis(settings: "Settings") -> None:
    from substream_app.queue.on_redis import check_at_start

    check_at_start(settings.queue_url())
