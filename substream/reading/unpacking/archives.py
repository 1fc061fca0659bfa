"""Finding the file of edges in a zip or tar archive, or all that match a pattern."""

import io
import re
import struct
import tarfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import IO, Any

from substream.errors import SubstreamError, invalid_parameter
from substream.model.doubts import choices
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
FEED_FILE = re.compile(
    r"(^|/)(agency|stops|stop_\w+|routes|trips|shapes|calendar\w*|fare_\w+|feed_info|transfers"
    r"|frequencies|attributions)\.txt$"
)
_PIECE_OF_MANY = re.compile(rf"\.(xml|rels)$|{FEED_FILE.pattern}")
_ZIP_HEADER = struct.Struct("<4s2xHH8xI4xHH")


class ZipArchive:
    """Members are only ever read as streams, so their names never reach the file system."""

    def __init__(self, file: IO[bytes], intake: Intake) -> None:
        with damage_reported("zip"):
            self._zip = zipfile.ZipFile(file)
        self._intake = intake
        self._opened: set[str] = set()
        self._size = 0
        names = dict.fromkeys(self._zip.namelist())
        self.names = [name for name in names if name and not name.endswith("/") and not _LITTER.search(name)]

    def open(self, name: str) -> Stream:
        # zipfile never gives more bytes than the directory says, even where that lies.
        if name not in self._opened:
            self._opened.add(name)
            self._size += self._zip.getinfo(name).file_size
        self._intake.check_size(self._size)
        if self._zip.getinfo(name).flag_bits & 1:
            raise SubstreamError("bad_archive", "The zip file has a password. Pack it again without one.")
        return Stream(guarded(self._chunks(name), "zip"), self._intake)

    @property
    def unpacked_size(self) -> int:
        return sum(it.file_size for it in self._zip.infolist())

    def edge_files(self, member: str | None) -> list[str]:
        """Several only for a pattern."""
        if member is not None:
            found = [name for name in self.names if is_named(name, member)]
            if not found:
                raise no_such_member(member, self.names)
            if is_pattern(member):
                return sorted(found)
            found = [member] if member in found else found
        else:
            found = [name for name in self.names if not is_companion(name)] or self.names
            found = [name for name in found if _EDGES.search(PurePosixPath(name).name)] or found
        if not found:
            raise no_edges("The zip archive holds no file")
        if len(found) > 1:
            raise several_files(found)
        return found

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(name) as file:
            yield from chunks_of(file.read)


class TarArchive:
    """For the few formats that need several members, in an order of their own."""

    def __init__(self, file: IO[bytes], intake: Intake) -> None:
        with damage_reported("tar"):
            self._tar = tarfile.open(fileobj=file, mode="r:", errors="replace")  # noqa: SIM115
            entries = {
                it.name.removeprefix("./"): it for it in self._tar if it.isfile() and not it.issparse()
            }
        self._entries, self._intake = entries, intake
        self.names = [name for name in entries if not _LITTER.search(name)]

    def open(self, name: str) -> Stream:
        file = self._tar.extractfile(self._entries[name])
        return Stream(guarded(chunks_of(file.read), "tar") if file else (), self._intake)


Archive = ZipArchive | TarArchive


def first_tar_names(stream: Stream) -> list[str]:
    names = []
    with (
        suppress(tarfile.TarError, EOFError, ValueError),
        tarfile.open(fileobj=io.BytesIO(stream.peek(2**18)), mode="r:", errors="replace") as start,
    ):
        for entry in start:
            names.append(entry.name)
    return names


def first_zip_member(stream: Stream, member: str | None, intake: Intake) -> Stream:
    """The start of a zip file has no directory, but each member has a header of its own."""
    with damage_reported("zip"):
        while True:
            mark, flags, method, size, name_size, extra_size = _ZIP_HEADER.unpack(
                stream.read(_ZIP_HEADER.size)
            )
            name = stream.read(name_size + extra_size)[:name_size].decode(errors="replace")
            passed_over = name.endswith("/") or _LITTER.search(name) or not _is_wanted(name, member)
            if mark != b"PK\3\4" or flags & 1 or method not in (0, 8) or _PIECE_OF_MANY.search(name):
                raise needs_whole_file("zip")
            if not passed_over:
                chunks = inflated(stream, -15) if method else chunks_of(stream.read)
                return Stream(guarded(chunks, "zip", truncated=True), intake)
            if flags & 8:
                raise needs_whole_file("zip")  # the size comes after the member
            stream.read(size)


def tar_edge_files(stream: Stream, member: str | None, intake: Intake) -> Iterator[tuple[str, Stream]]:
    """Each must be read before the next is asked for: one pass, since unpacking twice doubles the time."""
    for name, chunks in guarded(_tar_members(stream, member, intake), "tar", intake.truncated):
        yield name, Stream(guarded(chunks, "tar", intake.truncated), intake)


def _tar_members(stream: Any, member: str | None, intake: Intake) -> Iterator[tuple[str, Iterator[bytes]]]:
    """A rival of the one file that was wanted fails the read at its end."""
    seen: list[str] = []
    found: list[str] = []
    with tarfile.open(fileobj=stream, mode="r|", errors="replace") as archive:
        for entry in archive:
            if not entry.isfile() or _LITTER.search(entry.name):
                continue
            seen.append(entry.name)
            if _is_wanted(entry.name, member):
                found.append(entry.name)
                if len(found) > 1 and not is_pattern(member):
                    continue
                intake.check_size(entry.size)
                if file := archive.extractfile(entry):
                    yield entry.name, chunks_of(file.read, 2**12 if intake.truncated else 2**18)
    for _ in chunks_of(stream.read):
        pass  # the compression's checksum comes last
    if len(found) > 1 and not is_pattern(member):
        raise several_files(found)
    if not found:
        raise no_such_member(member, seen) if member else no_edges("The tar archive holds no file of edges")


def is_pattern(member: str | None) -> bool:
    return "*" in (member or "")


def several_members(names: list[str], kind: str) -> SubstreamError:
    detail = f"The edges may be in any of these {kind}: {', '.join(names[:20])}. Choose one with `member`."
    return SubstreamError("unreadable_file", detail, parameter="member", members=names[:100])


def several_files(names: list[str]) -> SubstreamError:
    """The pattern is for the most files that differ only in their numbers, or else in their stems."""
    bases = [PurePosixPath(name).name for name in names]
    shape, count = Counter(re.sub("[0-9]+", "*", base) for base in bases).most_common(1)[0]
    endings = {"".join(re.findall(r"(?:\.[A-Za-z]\w{0,7})+$", base)) for base in bases}
    if not (1 < count < len(names) and "*" in shape):
        shape = "*" + (endings.pop() if len(endings) == 1 else "")
    error = several_members(names, "files")
    detail = f"{error.detail} To read several as one, give a pattern such as `member={shape}`."
    return SubstreamError(error.code, detail, **error.extra, remedies=choices("member", shape))


def no_such_member(member: str, names: list[str]) -> SubstreamError:
    return invalid_parameter("member", f"`member` is {member!r}. Give one of: {', '.join(names[:20])}.")


def _is_wanted(name: str, member: str | None) -> bool:
    return is_named(name, member) if member else not is_companion(name)


def is_named(name: str, member: str) -> bool:
    """`*.txt` does not mean the read-me."""
    if not is_pattern(member):
        return name == member or name.endswith(f"/{member}")
    pattern = "*/" + re.sub(r"[\[?]", r"[\g<0>]", member)
    return fnmatchcase(f"/{name}", pattern) and (not is_companion(name) or is_companion(member))


def is_companion(name: str) -> bool:
    base = PurePosixPath(name).name
    return bool(_COMPANION.fullmatch(base)) and not _EDGES.search(base.partition(".")[0] + ".")
