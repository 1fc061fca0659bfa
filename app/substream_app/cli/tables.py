"""Rows in aligned columns. Cells are never cut, so an id can be copied, and never taken for markup."""

import os
import shutil
from collections.abc import Sequence
from typing import NamedTuple

import typer
from rich.cells import cell_len

from substream_app.cli.failures import printable
from substream_app.cli.output import encoding, on_terminal

_GAP = "  "
_WIDEST_PADDING, _WIDEST_BAR = 60, 30
_EIGHTHS = " ▏▎▍▌▋▊▉"


class Column(NamedTuple):
    title: str
    cells: Sequence[str]
    numeric: bool = False


def table_lines(columns: list[Column], bars: Sequence[float] = ()) -> list[str]:
    """With `bars`, each row ends in one of that length, as far as the terminal has room."""
    padded = [_padded(column) for column in columns]
    header, *rows = (_GAP.join(cells) for cells in zip(*padded, strict=True))
    room = min(_WIDEST_BAR, shutil.get_terminal_size().columns - cell_len(header) - len(_GAP))
    if (most := max(bars, default=0)) and room >= 5 and encoding().lower().startswith("utf"):
        rows = [row + _GAP + _bar(room * size / most) for row, size in zip(rows, bars, strict=True)]
    return [_styled(header.rstrip(), bold=True), *(row.rstrip() for row in rows)]


def note(text: str) -> str:
    return _styled(printable(text), dim=True)


def _padded(column: Column) -> list[str]:
    cells = [printable(cell) for cell in (column.title, *column.cells)]
    sizes = list(map(cell_len, cells))
    width = min(max(sizes), _WIDEST_PADDING)
    blanks = (" " * (width - size) for size in sizes)
    return [
        blank + cell if column.numeric else cell + blank for cell, blank in zip(cells, blanks, strict=True)
    ]


def _bar(length: float) -> str:
    whole, eighths = divmod(round(8 * length), 8)
    return _styled("█" * whole + _EIGHTHS[eighths].strip(), color="cyan")


def _styled(text: str, color: str | None = None, bold: bool | None = None, dim: bool | None = None) -> str:
    plain = not on_terminal() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain else typer.style(text, fg=color, bold=bold, dim=dim)
