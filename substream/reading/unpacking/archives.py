"""Finding the one file of edges in a zip or tar archive."""

import re
import struct
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, Any

from substream.errors import SubstreamError, invalid_parameter
from substream.reading.cells.table import no_edges
from substream.reading.unpacking.compression import (
    Intake,
    Stream,
    chunks_of,
    damage_reported,
    guarded,
    inflated,
    needs_whole_file,
)

_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|Thumbs\.db$|desktop\.ini$)")
# KONECT ships `meta.*`, `ent.*` and `rel.*` beside its `out.*`.
_COMPANION = re.compile(
    r"(readme|licen[cs]e|copying|citation|changelog|metadata|notes|nodes|vertices)([._-].*)?"
    r"|(meta|ent|rel)\..*|.*\.(md|pdf|html?|png|jpe?g|bib|docx?|py|r|m)",
    re.IGNORECASE,
)
_EDGES = re.compile(r"^out\.|edge", re.IGNORECASE)
_PIECE_OF_MANY = re.compile(
    r"\.(xml|rels)$|(^|/)(agency|stops|stop_\w+|routes|trips|shapes|calendar\w*|fare_\w+|feed_info|transfers"
    r"|frequencies|attributions)\.txt$"
)
_ZIP_HEADER = struct.Struct("<4s2xHH8xI4xHH")


class ZipArchive:
    """Members are only ever read as streams, so their names never reach the file system."""

    def __init__(self, file: IO[bytes], intake: Intake) -> None:
        with damage_reported("zip"):
            self._zip = zipfile.ZipFile(file)
        self._intake = intake
        self._opened: dict[str, int] = {}
        names = dict.fromkeys(self._zip.namelist())
        self.names = [name for name in names if name and not name.endswith("/") and not _LITTER.search(name)]

    def open(self, name: str) -> Stream:
        # zipfile never gives more bytes than the directory says, even where that lies.
        self._opened[name] = self._zip.getinfo(name).file_size
        self._intake.check_size(sum(self._opened.values()))
        if self._zip.getinfo(name).flag_bits & 1:
            raise SubstreamError("bad_archive", "The zip file has a password. Pack it again without one.")
        return Stream(guarded(self._chunks(name), "zip"), self._intake)

    def edge_file(self, member: str | None) -> str:
        if member is not None:
            found = [name for name in self.names if _is_named(name, member)]
            if not found:
                raise no_such_member(member, self.names)
            found = [member] if member in found else found
        else:
            found = [name for name in self.names if not _is_companion(name)] or self.names
            found = [name for name in found if _EDGES.search(PurePosixPath(name).name)] or found
        if not found:
            raise no_edges("The zip archive holds no file")
        if len(found) > 1:
            raise several_members(found)
        return found[0]

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(name) as file:
            yield from chunks_of(file.read)


def first_zip_member(stream: Stream, intake: Intake) -> Stream:
    """The start of a zip file has no directory, but each member has a header of its own."""
    with damage_reported("zip"):
        while True:
            mark, flags, method, size, name_size, extra_size = _ZIP_HEADER.unpack(
                stream.read(_ZIP_HEADER.size)
            )
            name = stream.read(name_size + extra_size)[:name_size].decode(errors="replace")
            passed_over = name.endswith("/") or _LITTER.search(name) or _is_companion(name)
            if mark != b"PK\3\4" or flags & 1 or method not in (0, 8) or _PIECE_OF_MANY.search(name):
                raise needs_whole_file("zip")
            if not passed_over:
                chunks = inflated(stream, -15) if method else chunks_of(stream.read)
                return Stream(guarded(chunks, "zip", truncated=True), intake)
            if flags & 8:
                raise needs_whole_file("zip")  # the size comes after the member
            stream.read(size)


def tar_edge_file(stream: Stream, member: str | None, intake: Intake) -> Stream:
    return Stream(guarded(_tar_chunks(stream, member, intake), "tar", intake.truncated), intake)


def _tar_chunks(stream: Any, member: str | None, intake: Intake) -> Iterator[bytes]:
    """One pass, since unpacking bzip2 twice would double the time. A rival file fails the read at its end."""
    seen: list[str] = []
    found: list[str] = []
    with tarfile.open(fileobj=stream, mode="r|", errors="replace") as archive:
        for entry in archive:
            if not entry.isfile() or _LITTER.search(entry.name):
                continue
            seen.append(entry.name)
            if _is_named(entry.name, member) if member else not _is_companion(entry.name):
                found.append(entry.name)
                if len(found) > 1:
                    raise several_members(found)
                intake.check_size(entry.size)
                if file := archive.extractfile(entry):
                    yield from chunks_of(file.read, 2**12 if intake.truncated else 2**18)
    for _ in chunks_of(stream.read):
        pass  # the compression's checksum comes last
    if not found:
        raise no_such_member(member, seen) if member else no_edges("The tar archive holds no file of edges")


def several_members(names: list[str], kind: str = "files") -> SubstreamError:
    detail = f"The edges may be in any of these {kind}: {', '.join(names[:20])}. Choose one with `member`."
    return SubstreamError("unreadable_file", detail, parameter="member", members=names[:100])


def no_such_member(member: str, names: list[str]) -> SubstreamError:
    return invalid_parameter("member", f"`member` is {member!r}. Give one of: {', '.join(names[:20])}.")


def _is_named(name: str, member: str) -> bool:
    return name == member or name.endswith(f"/{member}")


def _is_companion(name: str) -> bool:
    base = PurePosixPath(name).name
    return bool(_COMPANION.fullmatch(base)) and not _EDGES.search(base.partition(".")[0] + ".")
