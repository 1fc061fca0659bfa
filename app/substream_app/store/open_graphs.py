"""The graphs that this process has mapped. A look at their files' stamps tells whether they are current."""

import os
import threading
from collections import deque
from typing import NamedTuple

from substream.errors import SubstreamError
from substream.graph import Graph
from substream.model.edges import Edges
from substream.storage.array_files import stamp_of
from substream.storage.folder import Stored, load
from substream.storage.manifest import MANIFEST
from substream_app.store.catalog import not_found
from substream_app.store.folder import DataFolder

_MOST = 200
"""Each keeps a file descriptor or two."""
_MOST_REPLACED = 32


class Opened(NamedTuple):
    name: str
    version: int
    graph: Graph
    stored: Stored
    stamps: list[tuple[str, list[int]]]

    @property
    def tag(self) -> str:
        return f"{self.version}-{self.stored.manifest.get('sequence', 0):x}"

    def is_current(self) -> bool:
        try:
            for path, stamp in self.stamps:
                if stamp_of(os.stat(path)) != stamp:  # noqa: PTH116 (twice as quick)
                    return False
        except OSError:
            return False
        return True


class OpenGraphs:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._opened: dict[str, Opened] = {}
        self._replaced: deque[Edges] = deque(maxlen=_MOST_REPLACED)
        """These keep a mapping for a moment. Its end may free a file, which no query should wait for."""
        self._opening: dict[int, threading.Lock] = {}

    def ready(self, name: str) -> Opened | None:
        """Never blocks."""
        opened = self._opened.get(name)
        return opened if opened and opened.is_current() else None

    def get(self, name: str) -> Opened:
        if opened := self.ready(name):
            return opened
        with self._opening.setdefault(hash(name) % 64, threading.Lock()):
            if opened := self.ready(name):
                return opened
            if replaced := self._opened.pop(name, None):
                self._replaced.append(replaced.stored.contents.indexed)
            self._opened[name] = opened = self._open(name)
        for oldest in list(self._opened)[:-_MOST]:
            self._opened.pop(oldest, None)
        return opened

    def release_stale(self) -> None:
        """A mapping ends with the last query that still uses it."""
        self._replaced.clear()
        for name, opened in list(self._opened.items()):
            if not opened.is_current() and self._opened.get(name) is opened:
                self._opened.pop(name, None)

    def _open(self, name: str) -> Opened:
        folder = self._folder.graph(name)
        try:
            manifest_stamp = stamp_of((folder / MANIFEST).stat())
            stored = load(folder)
        except FileNotFoundError:
            raise not_found(name) from None
        except SubstreamError as error:
            raise not_found(name) if error.code == "graph_not_found" else error from None
        stored.contents.tail  # noqa: B018 (scheduled now, so that quick queries stay quick)
        stamps = [
            (str(folder / file), stamp) for file, stamp in {MANIFEST: manifest_stamp, **stored.stamps}.items()
        ]
        return Opened(name, stored.manifest.get("version", 1), Graph(stored.contents), stored, stamps)
