"""The `substream` command. Commands import what they need when they run, so that help is instant."""

import sys

import typer

from app.cli import service

commands = typer.Typer(
    help="Exact distances and closeness in temporal graphs.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
commands.add_typer(service.commands)


def main() -> None:
    from substream.errors import SubstreamError

    try:
        commands()
    except SubstreamError as error:
        sys.exit(f"substream: {error.detail}")
