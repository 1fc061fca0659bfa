"""Standard output, which may be a terminal, a pipe that closes early, or a file."""

import sys

from substream_app.cli.failures import PIPE_CLOSED, fail, printable
from substream_app.cli.flags import Format

_OUTPUT = 1


def chosen(format: Format | None) -> Format:
    return format or ("table" if on_terminal() else "csv")


def on_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def write_lines(lines: list[str]) -> None:
    """For people, so in the terminal's encoding."""
    _write("".join(f"{line}\n" for line in lines).encode(encoding(), "backslashreplace"))


def write_data(data: bytes) -> None:
    """CSV or JSON. Programs get the very bytes; a terminal gets nothing that it would obey."""
    if on_terminal():
        write_lines([printable(line) for line in data.decode().removesuffix("\n").split("\n")])
    else:
        _write(data, b"" if data.endswith(b"\n") else b"\n")


def encoding() -> str:
    return sys.stdout.encoding if sys.stdout else "utf-8"


def _write(*pieces: bytes) -> None:
    # Not through sys.stdout, which would keep what it could not write, and complain again on exit.
    try:
        with open(_OUTPUT, "wb", closefd=False) as output:
            output.writelines(pieces)
    except BrokenPipeError:
        fail("The pipe was closed before all was written.", PIPE_CLOSED)
