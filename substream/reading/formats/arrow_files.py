"""Parquet and Arrow files. The sizes that they declare are checked before anything is unpacked."""

import struct
from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa

from substream.reading.cells.table import BATCH_ROWS, Table
from substream.reading.formats.arrow_table import arrow_table
from substream.reading.unpacking.compression import Intake, Stream, chunks_of, damage_reported

_CONTINUATION = b"\xff\xff\xff\xff"
_DICTIONARY, _RECORDS = 2, 3


def parquet_table(file: IO[bytes], intake: Intake) -> Table:
    import pyarrow.parquet as pq  # slow to import, and most files are text

    with damage_reported("Parquet", "unreadable_file"):
        metadata = pq.read_metadata(file)
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
        intake.check_size(sum(max(0, chunk.total_uncompressed_size) for chunk in chunks))
        # Text stays in its dictionary, or one long value in a million rows would fill the memory.
        text = {
            chunk.path_in_schema
            for chunk in chunks
            if chunk.physical_type == "BYTE_ARRAY" and _is_coded(chunk)
        }
        parquet = pq.ParquetFile(
            file, metadata=metadata, read_dictionary=sorted(text), buffer_size=2**20, pre_buffer=False
        )
        batches = _checked(parquet.iter_batches(BATCH_ROWS, use_threads=False), "Parquet")
        return arrow_table("parquet", parquet.schema_arrow, batches, metadata.num_rows, intake)


def _is_coded(chunk: Any) -> bool:
    """Whether a dictionary may hide much text. Keeping it is slow for a column of many distinct values."""
    return bool(chunk.has_dictionary_page) and not any(name.startswith("DELTA") for name in chunk.encodings)


def ipc_table(stream: Stream, intake: Intake) -> Table:
    """An Arrow file is a stream between a mark and a footer, so its start can be read as one."""
    if stream.peek(6) == b"ARROW1" and intake.truncated:
        stream.read(8)
    if stream.peek(6) == b"ARROW1":
        with damage_reported("Arrow", "unreadable_file"):
            file = stream.with_seeking()
            reader = pa.ipc.open_file(file)
            _check_file(file, intake)
            batches = (reader.get_batch(at) for at in range(reader.num_record_batches))
            return arrow_table("arrow", reader.schema, _checked(batches, "Arrow"), None, intake)
    with damage_reported("Arrow", "unreadable_file"):
        reader = pa.ipc.open_stream(Stream(_messages(stream, intake), intake))
        return arrow_table("arrow", reader.schema, _checked(reader, "Arrow"), None, intake)


def _checked(batches: Any, kind: str) -> Iterator[pa.RecordBatch]:
    """Kernels trust offsets, so each batch from a file is validated in full."""
    with damage_reported(kind, "unreadable_file"):
        for batch in batches:
            batch.validate(full=True)
            yield batch


def _check_file(file: IO[bytes], intake: Intake) -> None:
    """The footer lists each message's place."""
    file.seek(-10, 2)
    file.seek(-10 - int.from_bytes(file.read(4), "little"), 2)
    footer = _Flat.root(file.read())
    size = 0
    for start, _, _ in (*footer.structs(2, "<qi4xq"), *footer.structs(3, "<qi4xq")):
        file.seek(start)
        size += _read_message(Stream(chunks_of(file.read), intake))[1]
        intake.check_size(size)


def _messages(stream: Stream, intake: Intake) -> Iterator[bytes]:
    size = 0
    while stream.peek(1):
        try:
            message, unpacked = _read_message(stream)
        except ValueError:
            if intake.truncated and size:
                return
            raise
        size += unpacked
        intake.check_size(size)
        yield message


def _read_message(stream: Stream) -> tuple[bytes, int]:
    """A message and its unpacked size. Arrow has no call for that, and allocates what it is told."""
    prefix = stream.read(8 if stream.peek(4) == _CONTINUATION else 4)
    if prefix in (bytes(4), _CONTINUATION + bytes(4)):
        return prefix, 0
    head = stream.read(int.from_bytes(prefix[-4:], "little"))
    try:
        message = _Flat.root(head)
        body = stream.read(max(0, message.number(3, "<q")))
        if len(body) < message.number(3, "<q"):
            raise ValueError("a message is incomplete")
        size = len(body)
        if (kind := message.number(1, "<B")) in (_DICTIONARY, _RECORDS):
            batch = message.table(2).table(1) if kind == _DICTIONARY else message.table(2)
            if batch.field(3):
                # Each compressed buffer begins with its full length.
                buffers = [start for start, length in batch.structs(2, "<qq") if length]
                size += sum(max(0, struct.unpack_from("<q", body, start)[0]) for start in buffers)
    except struct.error as error:
        raise ValueError("a message is incomplete") from error
    return prefix + head + body, size


class _Flat:
    """A FlatBuffers table. Fields go by their order in Arrow's Message.fbs and File.fbs."""

    def __init__(self, data: bytes, at: int) -> None:
        self._data, self._at = data, at

    @classmethod
    def root(cls, data: bytes) -> "_Flat":
        return cls(data, int.from_bytes(data[:4], "little"))

    def field(self, index: int) -> int:
        """Where a field is, or 0 if it is absent."""
        directory = self._at - self._read("<i", self._at)
        present = 4 + 2 * index < self._read("<H", directory)
        offset = self._read("<H", directory + 4 + 2 * index) if present else 0
        return offset and self._at + offset

    def number(self, index: int, layout: str) -> int:
        return self._read(layout, at) if (at := self.field(index)) else 0

    def table(self, index: int) -> "_Flat":
        return _Flat(self._data, self.field(index) + self.number(index, "<I"))

    def structs(self, index: int, layout: str) -> list[tuple[int, ...]]:
        if not self.field(index):
            return []
        start = self.field(index) + self.number(index, "<I")
        size = self._read("<I", start) * struct.calcsize(layout)
        return list(struct.iter_unpack(layout, self._data[start + 4 : start + 4 + size]))

    def _read(self, layout: str, at: int) -> int:
        return int(struct.unpack_from(layout, self._data, at)[0])
