"""A graph's contents in a folder: a file for what is indexed, one for what was appended, and a manifest."""

import secrets
from contextlib import suppress
from dataclasses import asdict, fields
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from substream.errors import SubstreamError
from substream.index.bitmaps import Bitmaps
from substream.index.index import Index, Side
from substream.index.rows import Rows
from substream.index.settings import IndexSettings
from substream.index.steps import Steps
from substream.machine.arrays import Array
from substream.model.clock import Clock
from substream.model.doubts import described
from substream.model.edges import Edges
from substream.model.texts import Texts
from substream.model.transit import Places, Timetable
from substream.model.vertices import Vertices
from substream.progress import Progress, silent
from substream.storage.array_files import Mapper, corrupt, map_arrays, plain_mapping, write_arrays
from substream.storage.durable import make_folder, sync_folder
from substream.storage.manifest import Manifest, file_names, read_manifest, write_manifest
from substream.versions.contents import Contents, Extent, has_newer_rules, warnings_in

SUFFIX = ".arrays"
_Group = TypeVar("_Group", Edges, Texts, Rows, Steps, Bitmaps)
_Record = TypeVar("_Record", Places, Timetable)
_PER_SIDE = ("substream_of", "first", "sizes", "members")


class Stored(NamedTuple):
    contents: Contents
    manifest: Manifest
    stamps: dict[str, list[int]]
    """Of the files, as they were when they were checked."""


class Unwritten(NamedTuple):
    manifest: Manifest
    files: dict[str, dict[str, Array]]
    """The arrays of each file that the manifest still lacks."""


def save(contents: Contents, folder: Path) -> Manifest:
    return save_as(unwritten(contents), folder)


def save_as(version: Unwritten, folder: Path) -> Manifest:
    """In place of the version that the folder holds. Files that its manifest does not name are left alone."""
    make_folder(folder)
    replaced: set[str] = set()
    with suppress(FileNotFoundError, SubstreamError):
        replaced = file_names(read_manifest(folder))
    manifest = write_files(version, folder)
    sync_folder(folder)
    write_manifest(folder, manifest)
    for name in replaced:
        (folder / name).unlink(missing_ok=True)
    return manifest


def unwritten(contents: Contents, earlier: Stored | None = None) -> Unwritten:
    """What `earlier` does not have already."""
    index, vertices, files, new = contents.index, contents.vertices, {}, {}
    if earlier and earlier.contents.index is index:
        files["indexed"] = earlier.manifest["files"]["indexed"]
    else:
        arrays = _named("edges", contents.indexed) | _named("ids", vertices.indexed)
        arrays |= _named("names", vertices.names) | _named("rows", index.rows)
        arrays |= _flat("places", vertices.places) | _flat("timetable", contents.timetable)
        for name, side in (("out", index.outbound), ("in", index.inbound)):
            arrays |= _named(name, side.steps) | _named(name, side.bitmaps)
            arrays |= {f"{name}.{field}": getattr(side, field) for field in _PER_SIDE}
        new["indexed"] = arrays
    if contents.appended:
        new["appended"] = _named("appended", contents.appended) | _named("added", vertices.added)
    manifest = {
        "format": 2 if contents.timetable or has_newer_rules(contents.read_as) else 1,
        "graph": {key: _exactly(value) for key, value in contents.describe().items()},
        "clock": asdict(contents.clock),
        "extent": contents.extent._asdict(),
        "index": {
            "settings": asdict(index.settings),
            "origin": index.origin,
            "has_cycles": index.has_cycles,
            "edges_read": {"out": index.outbound.edges_read, "in": index.inbound.edges_read},
        },
        "files": files,
    }
    return Unwritten(manifest, new)


def write_files(version: Unwritten, folder: Path, progress: Progress = silent) -> Manifest:
    """Uses up `version`. Nothing is published until the manifest is written."""
    token, files = secrets.token_hex(8), dict(version.manifest["files"])
    try:
        for kind, arrays in version.files.items():
            files[kind] = write_arrays(folder / f"{kind}-{token}{SUFFIX}", arrays, progress)
    except BaseException:
        for path in folder.glob(f"*-{token}{SUFFIX}"):
            path.unlink()
        raise
    return version.manifest | {"files": files}


def load(folder: Path, thorough: bool = False, mapper: Mapper = plain_mapping) -> Stored:
    while True:
        manifest = _present(folder)
        try:
            return open_version(folder, manifest, thorough, mapper)
        except FileNotFoundError as missing:
            if _present(folder) == manifest:  # otherwise a new version has just replaced this one
                raise corrupt(f"{Path(missing.filename).name} is missing") from None


def description(stored: dict[str, Any]) -> dict[str, Any]:
    """A manifest's `graph` as `Contents.describe` gave it."""
    graph = stored | described(warnings_in(stored))
    for key in ("start", "end", "closeness_floor"):
        graph[key] = Decimal(graph[key]) if isinstance(graph[key], str) else graph[key]
    return graph


def _present(folder: Path) -> Manifest:
    try:
        manifest = read_manifest(folder)
    except (FileNotFoundError, NotADirectoryError):
        manifest = {}
    if "files" not in manifest:
        raise SubstreamError("graph_not_found", f"The folder {folder.name!r} holds no stored graph.")
    return manifest


def open_version(
    folder: Path, manifest: Manifest, thorough: bool = False, mapper: Mapper = plain_mapping
) -> Stored:
    arrays: dict[str, Array] = {}
    stamps = {}
    for entry in manifest["files"].values():
        some, stamps[entry["name"]] = map_arrays(folder, entry, thorough, mapper)
        arrays |= some

    def group(kind: type[_Group], name: str) -> _Group:
        return kind(*(arrays[f"{name}.{field}"] for field in kind._fields))

    def record(kind: type[_Record], name: str) -> _Record | None:
        if not any(it.startswith(f"{name}.") for it in arrays):
            return None
        parts: list[Any] = [(f"{name}.{it.name}", it.type) for it in fields(kind)]
        return kind(*(cast(Any, group(Texts, it) if held is Texts else arrays[it]) for it, held in parts))

    graph, about = manifest["graph"], manifest["index"]
    outbound, inbound = (
        Side(
            group(Steps, name),
            group(Bitmaps, name),
            edges_read=about["edges_read"][name],
            **{field: arrays[f"{name}.{field}"] for field in _PER_SIDE},
        )
        for name in ("out", "in")
    )
    settings, seconds = IndexSettings(**about["settings"]), graph["index"]["build_seconds"]
    names, added = (group(Texts, name) if f"{name}.utf8" in arrays else None for name in ("names", "added"))
    contents = Contents(
        group(Edges, "edges"),
        Vertices(group(Texts, "ids"), names, added, record(Places, "places")),
        Index(
            outbound, inbound, about["origin"], group(Rows, "rows"), about["has_cycles"], settings, seconds
        ),
        Extent(**manifest["extent"]),
        Clock(**manifest["clock"]),
        graph["directed"],
        graph["read_as"],
        warnings_in(graph),
        group(Edges, "appended") if "appended" in manifest["files"] else None,
        record(Timetable, "timetable"),
    )
    return Stored(contents, manifest, stamps)


def _named(name: str, group: Edges | Texts | Rows | Steps | Bitmaps | None) -> dict[str, Array]:
    return {} if group is None else {f"{name}.{field}": array for field, array in group._asdict().items()}


def _flat(name: str, record: Places | Timetable | None) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for field, it in vars(record).items() if record else ():
        arrays |= _named(f"{name}.{field}", it) if isinstance(it, Texts) else {f"{name}.{field}": it}
    return arrays


def _exactly(value: Any) -> Any:
    return format(value, "f") if isinstance(value, Decimal) else value
