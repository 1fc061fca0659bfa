"""The `substream` command. Commands import what they need when they run, so that help is instant."""

import sys
from typing import Annotated, Any

import typer

from substream import __version__
from substream.errors import SubstreamError
from substream.notices import hush
from substream_app.cli import graphs, queries, service, stored
from substream_app.cli.failures import INTERRUPTED, fail, in_flags

commands = typer.Typer(
    help="Exact distances and closeness in temporal graphs.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (queries, graphs, service, stored):
    commands.add_typer(group.commands)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"substream {__version__}")
        raise typer.Exit


@commands.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def main() -> None:
    hush()
    try:
        status = _run(sys.argv[1:] or ["--help"])
    except SubstreamError as error:
        fail(in_flags(error))
    except typer.TyperException as error:
        fail(f"{error.format_message().rstrip('.')}. See --help.".replace("?.", "?"), error.exit_code)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
    except MemoryError:
        fail("There is not enough memory for this graph.")
    if status == INTERRUPTED:  # how Typer reports Ctrl-C
        fail("Interrupted.", INTERRUPTED)
    sys.exit(status)


def _run(arguments: list[str]) -> Any:
    command: Any = typer.main.get_command(commands)
    name = "substream"
    # Straight to the command: parsing the empty options before it makes Typer import pydantic, also for help.
    if arguments[0] in command.commands:
        command, name, arguments = command.commands[arguments[0]], f"{name} {arguments[0]}", arguments[1:]
    return command.main(
        arguments, name, standalone_mode=False, help_option_names=["-h", "--help"], max_content_width=110
    )
