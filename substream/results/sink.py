"""A file for Arrow's writers, whose bytes are passed on a piece at a time."""

import io
from typing import Any


class Sink(io.RawIOBase):
    def __init__(self) -> None:
        self._pieces: list[Any] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        self._pieces.append(data)  # bytes, or one of Arrow's buffers, which never change
        return len(data)

    def drain(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
