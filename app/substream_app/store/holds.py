"""A process that maps a file dies if the file shrinks, or if another machine removes it. So it holds it.

A shared `flock` keeps our own processes from removing it. A lease, where Linux gives one, makes a program
that would overwrite it wait until we have let go. Both last as long as the mapping.
"""

import errno
import fcntl
import mmap
import os
import signal
import weakref
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO

from substream.errors import SubstreamError
from substream.storage.array_files import plain_mapping

_NETWORK = ("nfs", "cifs", "smb", "ceph", "lustre", "fuse", "9p")


class Holds:
    """The `Mapper` of one reader."""

    def __init__(self) -> None:
        self._leased: list[int] = []

    def __call__(self, file: IO[bytes]) -> mmap.mmap:
        try:
            fcntl.flock(file, fcntl.LOCK_SH)
            status = os.fstat(file.fileno())
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
            status = None
        if status is None or not status.st_nlink:
            raise FileNotFoundError(errno.ENOENT, "Removed just now", file.name)
        if not is_network(status.st_dev) and _lease(file):
            self._leased.append(descriptor := os.dup(file.fileno()))
            weakref.finalize(self, os.close, descriptor)
        return plain_mapping(file)

    def are_wanted(self) -> bool:
        """Whether another program waits to overwrite one of the files."""
        return any(fcntl.fcntl(it, fcntl.F_GETLEASE) == fcntl.F_UNLCK for it in self._leased)


def remove_unless_held(path: Path) -> bool:
    """Whether it is gone."""
    try:
        # Over a network, this lock needs a file that is open for writing. Elsewhere that would break leases.
        with path.open("r+b" if is_network(path.stat().st_dev) else "rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()
    except BlockingIOError:
        return False
    except FileNotFoundError:
        pass
    return True


def fresh_status(path: str) -> os.stat_result:
    """A network file system answers `stat` from its cache, but asks the server when a file is opened."""
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        return os.fstat(file.fileno())


@cache
def is_network(device: int, mounts: Path = Path("/proc/self/mountinfo")) -> bool:
    with suppress(OSError):
        for fields in map(str.split, mounts.read_text(errors="replace").splitlines()):
            if fields[2] == f"{os.major(device)}:{os.minor(device)}":
                return fields[fields.index("-") + 1].startswith(_NETWORK)
    return False


def _lease(file: IO[bytes]) -> bool:
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # which is ignored; the default would end us
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        raise SubstreamError(
            "not_ready", "Another program is writing over this graph's files. Retry when it has finished."
        ) from None
    except OSError:  # another user's file, or a file system without leases
        return False
    return True
