"""A file of arrays that is written once and then mapped. Its entry in a manifest says what lies where."""

import mmap
import os
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
import xxhash

from substream.errors import SubstreamError
from substream.machine.arrays import Array
from substream.progress import Progress, silent

Entry = dict[str, Any]
Mapper = Callable[[IO[bytes]], mmap.mmap]

_ALIGNMENT = 64
_CHUNK = 32 * 2**20
_ALWAYS_CHECKED_BYTES = 8 * 2**20


def corrupt(fault: str) -> SubstreamError:
    return SubstreamError(
        "graph_corrupt",
        f"The stored graph is damaged: {fault}. Restore it from a backup, or upload it again.",
    )


def stamp_of(status: os.stat_result) -> list[int]:
    """Changes with every write to a file: no program can set the time of its last change."""
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def write_arrays(
    path: Path, arrays: dict[str, Array], progress: Progress = silent, may_be_lost: bool = False
) -> Entry:
    """Empties `arrays` as it goes, so that the page cache can take over their memory.

    If it `may_be_lost`, a small file is not waited for: after a power cut, its checksum tells.
    """
    digest, layout = xxhash.xxh3_128(), {}
    size, total, synced = 0, sum(array.nbytes for array in arrays.values()), 0
    with path.open("xb") as file:
        for name in list(arrays):
            array = arrays.pop(name)
            layout[name] = {"offset": size, "type": array.dtype.str, "shape": array.shape}
            data = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
            chunks = [data[first : first + _CHUNK] for first in range(0, len(data), _CHUNK)]
            for chunk in (*chunks, memoryview(bytes(_ALIGNMENT - len(data) % _ALIGNMENT))):
                size += file.write(chunk)
                digest.update(chunk)
                if size - synced > 8 * _CHUNK:  # one long wait at the end could not be cancelled
                    os.fsync(file.fileno())
                    synced = size
                progress("writing", min(1.0, size / total))
        file.flush()
        if not may_be_lost or size > _ALWAYS_CHECKED_BYTES:
            os.fsync(file.fileno())
        stamp = stamp_of(os.fstat(file.fileno()))
    return {
        "name": path.name,
        "bytes": size,
        "xxh3_128": digest.hexdigest(),
        "stamp": stamp,
        "arrays": layout,
    }


def plain_mapping(file: IO[bytes]) -> mmap.mmap:
    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def map_arrays(
    folder: Path, entry: Entry, thorough: bool = False, mapper: Mapper = plain_mapping
) -> tuple[dict[str, Array], list[int]]:
    """The arrays and the file's stamp. A large file is read through only if it has been touched."""
    with (folder / Path(entry["name"]).name).open("rb") as file:
        try:
            mapped = mapper(file)
        except ValueError:
            raise corrupt(f"{entry['name']} is empty") from None
        stamp = stamp_of(os.fstat(file.fileno()))
    if len(mapped) != entry["bytes"]:
        raise corrupt(f"{entry['name']} has {len(mapped)} bytes, not {entry['bytes']}")
    suspect = thorough or stamp != entry["stamp"] or len(mapped) <= _ALWAYS_CHECKED_BYTES
    if suspect and _checksum(mapped) != entry["xxh3_128"]:
        raise corrupt(f"{entry['name']} does not match its checksum")
    arrays = {
        name: np.frombuffer(mapped, it["type"], int(np.prod(it["shape"])), it["offset"]).reshape(it["shape"])
        for name, it in entry["arrays"].items()
    }
    return arrays, stamp


def _checksum(mapped: mmap.mmap) -> str:
    digest, data = xxhash.xxh3_128(), memoryview(mapped)
    for first in range(0, len(data), _CHUNK):
        digest.update(data[first : first + _CHUNK])
    return digest.hexdigest()
