"""A result's first rows for a person: as text, and as HTML for a notebook."""

from html import escape
from typing import Any

ROWS, _WIDEST = 10, 40


def as_text(title: str, names: list[str], rows: list[dict[str, Any]], total: int) -> str:
    columns = [[name, *(_cell(row[name]) for row in rows)] for name in names]
    for name, column in zip(names, columns, strict=True):
        pad = str.ljust if rows and isinstance(rows[0][name], str) else str.rjust
        width = max(map(len, column))
        column[:] = [pad(cell, width) for cell in column]
    lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)] if rows else []
    return "\n".join([title, *lines, *_rest(total - len(rows))])


def as_html(title: str, names: list[str], rows: list[dict[str, Any]], total: int) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", [_cell(row[name]) for name in names]) for row in rows)
    rest = "".join(f"<p>{it}</p>" for it in _rest(total - len(rows)))
    table = f"<table><thead>{line('th', names)}</thead><tbody>{body}</tbody></table>"
    # A notebook would take dollar signs in ids for formulas.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>{table}{rest}</div>'


def label(text: str) -> str:
    """Short, and with escapes for what a terminal would obey rather than show."""
    text = text if len(text) <= _WIDEST else f"{text[: _WIDEST - 1]}…"
    return "".join(it if it.isprintable() else repr(it)[1:-1] for it in text)


def _cell(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else label(str(value))


def _rest(count: int) -> list[str]:
    return [f"… and {count:,} more"] if count else []
