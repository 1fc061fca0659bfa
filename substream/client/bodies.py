"""What is uploaded, as a file that can be sent a piece at a time, and sent again."""

import io
import json
import os
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from anyio.to_thread import run_sync

from substream.client.table_files import write_table
from substream.errors import SubstreamError
from substream.progress import Progress, silent

_CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class Body:
    file: IO[bytes]
    start: int
    size: int
    progress: Progress = silent

    def chunks(self) -> Iterator[bytes]:
        for sent in range(0, self.size, _CHUNK_BYTES):
            self.progress("uploading", sent / self.size)
            yield self._chunk(sent)

    async def chunks_in_threads(self) -> AsyncIterator[bytes]:
        for sent in range(0, self.size, _CHUNK_BYTES):
            self.progress("uploading", sent / self.size)
            yield await run_sync(self._chunk, sent)

    def _chunk(self, sent: int) -> bytes:
        self.file.seek(self.start + sent)
        chunk = self.file.read(wanted := min(_CHUNK_BYTES, self.size - sent))
        if len(chunk) < wanted:
            raise SubstreamError("unreadable_file", "The file shrank while it was sent. Send it again.")
        return chunk


def body_of(source: object, opened: ExitStack, progress: Progress = silent) -> Body:
    """A pipe or a table goes through a temporary file. `opened` takes the files that are to be closed."""
    file: Any = source
    if isinstance(source, str | os.PathLike):
        file = opened.enter_context(Path(source).open("rb"))  # noqa: SIM115
    elif isinstance(source, bytes | bytearray | memoryview):
        file = io.BytesIO(source)
    if not (isinstance(file, io.BufferedReader | io.BufferedRandom | io.BytesIO) and file.seekable()):
        file = _spooled(file, opened.enter_context(tempfile.TemporaryFile()))  # noqa: SIM115
    start = file.tell()
    return Body(file, start, file.seek(0, os.SEEK_END) - start, progress)


def _spooled(source: Any, spool: IO[bytes]) -> IO[bytes]:
    if callable(getattr(source, "read", None)):
        while chunk := source.read(_CHUNK_BYTES):
            spool.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
    else:
        write_table(source, spool)
    spool.seek(0)
    return spool


def json_body(fields: object) -> Body:
    text = json.dumps(fields).encode()
    return Body(io.BytesIO(text), 0, len(text))
