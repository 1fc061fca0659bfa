"""The graphs that this process has mapped. A look at their files' stamps tells whether they are current."""

import os
import threading
from collections.abc import Callable
from typing import NamedTuple

from substream.errors import SubstreamError
from substream.graph import Graph
from substream.storage.array_files import stamp_of
from substream.storage.folder import Stored, load
from substream.storage.manifest import MANIFEST, identity_of
from substream_app.store.catalog import not_found
from substream_app.store.folder import DataFolder
from substream_app.store.holds import Holds, fresh_status, is_network

_MOST = 100
"""Each keeps up to four file descriptors."""


class Opened(NamedTuple):
    name: str
    version: int
    graph: Graph
    stored: Stored
    stamps: list[tuple[str, list[int]]]
    holds: Holds
    tag: str
    """For the `ETag`."""
    status_of: Callable[[str], os.stat_result]

    def is_current(self) -> bool:
        try:
            for path, stamp in self.stamps:
                if stamp_of(self.status_of(path)) != stamp:
                    return False
        except OSError:
            return False
        return True


class OpenGraphs:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._status_of: Callable[[str], os.stat_result] = (
            fresh_status if is_network(folder.graphs.stat().st_dev) else os.stat
        )
        self._opened: dict[str, Opened] = {}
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
            self._opened.pop(name, None)
            self._opened[name] = opened = self._open(name)
        for oldest in list(self._opened)[:-_MOST]:
            self._opened.pop(oldest, None)
        return opened

    def release_stale(self) -> None:
        """A mapping ends with the last query that still uses it."""
        for name, opened in list(self._opened.items()):
            if (opened.holds.are_wanted() or not opened.is_current()) and self._opened.get(name) is opened:
                self._opened.pop(name, None)

    def _open(self, name: str) -> Opened:
        folder, holds, status_of = self._folder.graph(name), Holds(), self._status_of
        try:
            manifest_stamp = stamp_of(status_of(str(folder / MANIFEST)))
            stored = load(folder, mapper=holds)
        except (FileNotFoundError, NotADirectoryError):
            raise not_found(name) from None
        except SubstreamError as error:
            raise not_found(name) if error.code == "graph_not_found" else error from None
        stored.contents.tail  # noqa: B018 (scheduled now, so that quick queries stay quick)
        stamps = [
            (str(folder / file), stamp) for file, stamp in {MANIFEST: manifest_stamp, **stored.stamps}.items()
        ]
        version = stored.manifest.get("version", 1)
        tag = f"{version}-{identity_of(stored.manifest)}"
        return Opened(name, version, Graph(stored.contents), stored, stamps, holds, tag, status_of)
