"""The commonest answer, ids beside whole distances, as an Arrow table.

On a small graph, making its two arrays takes longer than the search. So one kernel sorts the rows and writes
them as a message of Arrow's IPC format, which Arrow reads in half the time, and without a copy.
"""

import struct

import numpy as np
import pyarrow as pa

from substream.machine.arrays import BYTE, Array, Int32s, Int64s
from substream.machine.arrow import py_buffer
from substream.machine.bits import SLACK, take_strings
from substream.machine.jit import Direct, kernel
from substream.machine.sorting import SHORT, sort_short
from substream.model.texts import Texts

_SCHEMA = pa.schema([("vertex", pa.large_string()), ("distance", pa.int64())])
_read_batch, _table_of = pa.ipc.read_record_batch, pa.Table.from_batches

_HEADER = np.frombuffer(
    struct.pack("<iiI", -1, 200, 16)  # a message follows, with a flatbuffer of that length, and its root
    + struct.pack("<6H", 12, 24, 4, 6, 8, 16)  # where a `Message` has its fields
    + struct.pack("<ihBxI4xq", 12, 4, 3, 32, 0)  # version 5, a `RecordBatch`, where that is, the body's bytes
    + struct.pack("<5H6x", 10, 20, 8, 4, 16)  # where a `RecordBatch` has its fields
    + struct.pack("<iIqI", 16, 16, 0, 44)  # where its columns are, its rows, where its buffers are
    + struct.pack("<I4q", 2, *[0] * 4)  # per column, its rows and its nulls
    + struct.pack("<4xI10q", 5, *[0] * 10),  # per buffer, its place in the body and its bytes
    np.int64,
)
_BODY_BYTES, _ROWS, _COLUMNS, _BUFFERS = 5, 9, 11, 16
"""Places in the header."""
_OFFSETS, _UTF8, _KEYS = (_BUFFERS + 2 * number for number in (1, 2, 4))


def bare_table(ids: Texts, keys: Int64s, vertices: Int32s) -> pa.Table | None:
    """Least key first. None if there are too many rows, or too long ones, for this way."""
    offsets, utf8, count = ids.offsets, ids.utf8, len(keys)
    if count > SHORT:
        return None
    message = np.empty(16 * count + 2 * (count * len(utf8) // len(offsets)) + 512, BYTE)  # a guess
    if not _WRITE.call(offsets, utf8, keys, vertices, message):
        return None
    return _table_of([_read_batch(py_buffer(message), _SCHEMA)])


@kernel
def _write(old_offsets: Int64s, old_utf8: Array, keys: Int64s, vertices: Int32s, message: Array) -> bool:
    """The body has the keys, the offsets and the ids."""
    count, ordered = len(keys), np.empty_like(vertices)
    words = message[: _HEADER.nbytes + 16 * count + 8].view(np.int64)
    body, utf8 = words[len(_HEADER) :], message[words.nbytes :]
    if not sort_short(keys, vertices, count, body[:count], ordered):
        return False
    size = take_strings(old_offsets, old_utf8, ordered, body[count:], utf8)
    for place, word in enumerate(_HEADER):
        words[place] = word
    words[_ROWS] = words[_COLUMNS] = words[_COLUMNS + 2] = count
    words[_KEYS + 1] = words[_OFFSETS] = 8 * count
    words[_OFFSETS + 1], words[_UTF8], words[_UTF8 + 1] = 8 * count + 8, body.nbytes, size
    words[_BODY_BYTES] = body.nbytes + (size + 7) // 8 * 8
    return size + SLACK <= len(utf8)


_WRITE = Direct(_write)
