"""What only a local caller can give to an upload, as the files, tables and text that every way in takes."""

import errno
import io
import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from substream.errors import SubstreamError, invalid_parameter
from substream.terms import ROLES

_SKIPS = ("-", None)
_FEED_FILES = (
    "agency",
    "stops",
    "trips",
    "stop_times",
    "calendar",
    "calendar_dates",
    "frequencies",
    "transfers",
)


def plainly(source: Any, options: Mapping[str, Any], is_first: bool = True) -> tuple[object, dict[str, Any]]:
    """A later piece is directed, or not, as its graph is."""
    plain, libraries = dict(options), {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        source = _zipped_feeds(Path(source))
    elif "polars" in libraries and hasattr(source, "collect"):
        source = source.collect()
    elif "networkx" in libraries and hasattr(source, "is_directed"):
        if is_first and plain.get("directed") is None:
            plain["directed"] = source.is_directed()
        source = _edge_columns(source)
    if isinstance(columns := plain.get("columns"), Mapping | list | tuple):
        plain["columns"] = _spelled(columns, _header(source))
    return source, plain


def feed_files(folder: Path) -> list[Path]:
    """Only what a feed needs: its shapes alone can be larger than the rest."""
    homes = [it.parent for pattern in ("", "*/") for it in folder.glob(f"{pattern}stop_times.txt")]
    files = [path for home in homes for name in _FEED_FILES if (path := home / f"{name}.txt").is_file()]
    return files or sorted(folder.glob("*.zip"))


def _zipped_feeds(folder: Path) -> bytes:
    if not (files := feed_files(folder)):
        raise IsADirectoryError(errno.EISDIR, "It is a folder, and holds no GTFS feed", str(folder))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", strict_timestamps=False) as archive:
        for path in files:
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()


def _edge_columns(network: Any) -> dict[str, list[Any]]:
    """A column per attribute. An edge that has a list of times is an edge for each."""
    edges = list(network.edges(data=True))
    names = dict.fromkeys(name for *_, attributes in edges for name in attributes)
    names = dict.fromkeys(name for name in names if name not in ("source", "target"))
    if edges and not names:
        raise SubstreamError(
            "bad_columns", "The edges of this NetworkX graph have no attributes. Give each a `time`."
        )
    rows: list[tuple[Any, ...]] = []
    for tail, head, attributes in edges:
        cells = [attributes.get(name) for name in names]
        lengths = {len(cell) for cell in cells if isinstance(cell, list)}
        if len(lengths) > 1:
            detail = (
                f"The edge from {tail!r} to {head!r} has lists of different lengths. Keep only its times."
            )
            raise SubstreamError("bad_row", detail)
        for turn in range(lengths.pop() if lengths else 1):
            rows.append((tail, head, *(cell[turn] if isinstance(cell, list) else cell for cell in cells)))
    return {name: [row[at] for row in rows] for at, name in enumerate(["source", "target", *names])}


def _header(source: Any) -> list[Any]:
    """Empty for a file."""
    if isinstance(source, Mapping):
        return list(source)
    return list(getattr(source, "column_names" if hasattr(source, "num_rows") else "columns", ()))


def _spelled(columns: Mapping[Any, Any] | list[Any] | tuple[Any, ...], header: list[Any]) -> str:
    if isinstance(columns, Mapping):
        is_renaming = not set(columns) <= set(ROLES) and all(it in ROLES for it in columns.values())
        of_role = {role: name for name, role in columns.items()} if is_renaming else dict(columns)
    elif all(it in ROLES or it in _SKIPS for it in columns):
        roles = {role: place for place, role in enumerate(columns) if role not in _SKIPS}
        if not set(roles) <= set(header) or any(it in _SKIPS for it in columns):
            return ",".join(it or "-" for it in columns)
        of_role = {role: role for role in roles}
    elif len(columns) == 3:
        of_role = dict(zip(("source", "target", "time"), columns, strict=True))
    else:
        raise _misfit("lists neither roles nor the three columns of source, target and time")
    if all(isinstance(it, str) and "," not in it for it in of_role.values()):
        return ",".join(f"{role}:{name}" for role, name in of_role.items())
    places = {header.index(it) if it in header else it: role for role, it in of_role.items()}
    if len(places) < len(of_role) or not all(type(it) is int and 0 <= it < 2**16 for it in places):
        raise _misfit(
            "has a column twice, or one that needs its position: a name with a comma, or among numbers"
        )
    return ",".join(str(places.get(place, "-")) for place in range(max(places) + 1))


def _misfit(fault: str) -> SubstreamError:
    example = {"source": "from", "target": "to", "time": "sent"}
    return invalid_parameter(
        "columns", f"`columns` {fault}. Give a dict such as {example}, or positions from 0."
    )
