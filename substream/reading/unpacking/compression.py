"""Streams of bytes, and the compression that may be wrapped around them."""

import bz2
import errno
import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar

import pyarrow as pa
from zlib_ng import zlib_ng

from substream.errors import SubstreamError
from substream.reading.options import ReadLimits

Piece = TypeVar("Piece")

CHUNK_BYTES = 2**18
_MOST_INFLATED = 2**20
_MOST_IN_MEMORY = 2**30
_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
# zipfile raises RuntimeError for a password and for a method that it lacks.
_DAMAGE: tuple[Any, ...] = (
    *(EOFError, OSError, ValueError, OverflowError, RuntimeError, pa.ArrowException),
    *(struct.error, zlib.error, zlib_ng.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)


@dataclass(frozen=True)
class Intake:
    """The terms on which bytes are taken in."""

    limits: ReadLimits
    truncated: bool = False
    """The bytes are only the start of a file."""
    pulse: Callable[[], None] = lambda: None
    """Called in stretches of work that give no rows. Raising stops the work."""
    _member_sizes: list[int] = field(default_factory=lambda: [0])

    def count_member(self, size: int) -> None:
        """Files that are each compressed within an archive share one limit."""
        self._member_sizes[0] += size
        self.check_size(self._member_sizes[0])

    def check_size(self, size: int) -> None:
        if size > self.limits.unpacked_bytes:
            raise SubstreamError(
                "unpacked_too_large",
                f"The file unpacks to more than {self.limits.unpacked_bytes:,} bytes. "
                "Split it, or raise the limit on unpacked bytes.",
                limit=self.limits.unpacked_bytes,
            )


class Stream(io.RawIOBase):
    """Chunks of bytes as a file that can be peeked into. `file` holds the same bytes, where it can seek."""

    def __init__(self, chunks: Iterable[bytes], intake: Intake, file: IO[bytes] | None = None) -> None:
        self._chunks, self._intake, self._file = iter(chunks), intake, file
        self._held = bytearray()
        self.size = 0
        """The bytes that have been taken in so far."""

    @classmethod
    def of_file(cls, file: IO[bytes], intake: Intake) -> "Stream":
        return cls(chunks_of(file.read), intake, file if file.seekable() else None)

    def readable(self) -> bool:
        return True

    def peek(self, size: int) -> bytes:
        while len(self._held) < size and (chunk := next(self._chunks, None)) is not None:
            self.size += len(chunk)
            self._intake.check_size(self.size)
            self._intake.pulse()
            self._held += chunk
        return bytes(memoryview(self._held)[:size])

    def read(self, size: int = -1, /) -> bytes:
        data = self.peek(size if size >= 0 else 2**62)
        del self._held[: len(data)]
        return data

    def with_seeking(self) -> IO[bytes]:
        """The whole stream, for formats that keep their directory at the end."""
        if self._file is not None:
            self._file.seek(0)
            return self._file
        whole = io.BytesIO()
        for chunk in chunks_of(self.read):
            if whole.write(chunk) and whole.tell() > _MOST_IN_MEMORY:
                detail = (
                    "A packed file of this format must be under 1 GiB. Upload it without the outer packing."
                )
                raise SubstreamError("unpacked_too_large", detail, limit=_MOST_IN_MEMORY)
        whole.seek(0)
        return whole


def chunks_of(read: Callable[[int], bytes], size: int = CHUNK_BYTES) -> Iterator[bytes]:
    while chunk := read(size):
        yield chunk


@contextmanager
def damage_reported(kind: str, code: str = "bad_archive") -> Iterator[None]:
    """Turn a library's complaint about the bytes into our error. A fault of the disk passes."""
    try:
        yield
    except _DAMAGE as error:
        # A damaged directory makes a reader seek to before the start of the file.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        cause = str(error).partition("\n")[0][:200].encode(errors="replace").decode()
        detail = f"The {kind} file is cut off or damaged ({cause}). Download or save it again."
        raise SubstreamError(code, detail) from None


def guarded(chunks: Iterator[Piece], kind: str, truncated: bool = False) -> Iterator[Piece]:
    started = False
    try:
        with damage_reported(kind):
            for chunk in chunks:
                started = started or bool(chunk)
                yield chunk
    except SubstreamError as error:
        if not (truncated and started and error.code == "bad_archive"):
            raise


def compression_of(start: bytes) -> str | None:
    return next((kind for kind, magic in _COMPRESSIONS.items() if re.match(magic, start)), None)


def decompressed(stream: Stream, kind: str, intake: Intake) -> Stream:
    return Stream(guarded(_decompress(stream, kind, intake.truncated), kind, intake.truncated), intake)


def _decompress(stream: Any, kind: str, truncated: bool) -> Iterator[bytes]:
    if kind == "gzip":
        yield from _gunzip(stream)
    elif kind == "zstd":
        # Arrow drops what a failing read had unpacked, so the start of a file is read in small steps.
        yield from chunks_of(
            pa.CompressedInputStream(stream, "zstd").read, 2**10 if truncated else CHUNK_BYTES
        )
    else:
        with bz2.BZ2File(stream) if kind == "bzip2" else lzma.LZMAFile(stream) as file:
            yield from chunks_of(file.read1)


def _gunzip(stream: Stream) -> Iterator[bytes]:
    """GzipFile takes the GIL back every 8 KiB, which stalls the thread that parses beside it."""
    while start := stream.peek(512):
        if padding := len(start) - len(start.lstrip(b"\0")):
            stream.read(padding)
        else:
            yield from inflated(stream, 31)


def inflated(stream: Stream, wbits: int) -> Iterator[bytes]:
    """One deflate stream. What follows it stays in `stream`. zlib itself would take twice as long."""
    member = zlib_ng.decompressobj(wbits)
    size = 2**12  # small at first, or each of many tiny members would copy a whole chunk
    while not member.eof:
        packed = stream.peek(size := min(2 * size, CHUNK_BYTES))
        chunk = member.decompress(packed, _MOST_INFLATED)
        if not (chunk or packed or member.eof):
            raise EOFError("it ends before its end mark")
        stream.read(len(packed) - len(member.unused_data if member.eof else member.unconsumed_tail))
        yield chunk


def needs_whole_file(kind: str) -> SubstreamError:
    detail = (
        f"This {kind} file cannot be read from its start alone. Preview a smaller one, or upload it whole."
    )
    return SubstreamError("unreadable_file", detail)
