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


def replace_file(path: Path, content: bytes, staging: Path | None = None, sync: bool = True) -> None:
    """`staging` is a folder on the same disk that takes the unfinished file, and whatever a crash leaves."""
    part = (staging or path.parent) / f"{secrets.token_hex(8)}{TEMPORARY}"
    try:
        with part.open("xb") as file:
            file.write(content)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        part.replace(path)
    except BaseException:
        with contextlib.suppress(OSError):
            part.unlink()
        raise
    if sync:
        sync_folder(path.parent)
