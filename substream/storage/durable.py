"""Writing files so that a crash leaves the old state or the new one."""

import contextlib
import os
import secrets
from pathlib import Path

TEMPORARY = ".part"


def sync_folder(folder: Path) -> None:
    if os.name != "posix":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)


def write_new(path: Path, content: bytes, sync: bool = True) -> None:
    with path.open("xb") as file:
        file.write(content)
        if sync:
            file.flush()
            os.fsync(file.fileno())


def replace_file(path: Path, content: bytes, staging: Path | None = None, sync: bool = True) -> None:
    """`staging` is a folder on the same disk that takes the unfinished file, and whatever a crash leaves."""
    part = (staging or path.parent) / f"{secrets.token_hex(8)}{TEMPORARY}"
    try:
        write_new(part, content, sync)
        part.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            part.unlink()
        raise
    if sync:
        sync_folder(path.parent)


def jot_down(path: Path, text: bytes) -> None:
    """Overwrite a short note that may be lost, padded with blanks. Replacing a file makes ext4 flush it."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
        file.write(text.ljust(os.fstat(file.fileno()).st_size))
