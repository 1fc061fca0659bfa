"""What stops a query: its client's leaving, the deadline, the end of the process, or the end of its graph."""

import math
import time
from collections.abc import Callable

from substream.errors import SubstreamError
from substream_app.store.catalog import Catalog
from substream_app.store.holds import Holds
from substream_app.store.open_graphs import Opened, OpenGraphs

LOOK_SECONDS = 0.2


class Withdrawn(Exception):
    """The query must let go of its files: they are to be deleted, erased or written over."""


class Watch:
    """The `Progress` of one query, and of the sending of its answer."""

    def __init__(
        self, catalog: Catalog, graphs: OpenGraphs, seconds: float | None, is_closing: Callable[[], bool]
    ) -> None:
        self._catalog, self._graphs, self._seconds, self._is_closing = catalog, graphs, seconds, is_closing
        now = time.monotonic()
        self._deadline, self._next_look = now + (seconds or math.inf), now + LOOK_SECONDS
        self.hung_up = self.has_answer = False
        self._opened: Opened | None = None
        self.holds = Holds()
        """For the files that it maps besides the graph's."""

    def open(self, name: str) -> Opened:
        self._opened = opened = self._graphs.get(name)
        return opened

    def let_go(self) -> None:
        self._opened, self.holds = None, Holds()

    def __call__(self, phase: str, share: float) -> None:
        now = time.monotonic()
        if not self.has_answer:
            if self.hung_up:
                raise SubstreamError("bad_request", "The client hung up, so its query was stopped.")
            if now > self._deadline:
                raise SubstreamError(
                    "deadline_exceeded",
                    f"The query was stopped after {self._seconds:g} seconds, which is "
                    "SUBSTREAM_MAX_QUERY_SECONDS. Ask for less at once.",
                )
            if self._is_closing():
                raise SubstreamError("not_ready", "The service is stopping. Ask again soon.")
        if now > self._next_look:
            self._next_look = now + LOOK_SECONDS
            if self._opened and self._is_withdrawn(self._opened):
                raise Withdrawn

    def _is_withdrawn(self, opened: Opened) -> bool:
        """After any other change, a query finishes on the version that it began with."""
        if opened.holds.are_wanted() or self.holds.are_wanted():
            return True
        if opened.is_current():
            return False
        latest = self._catalog.lenient_manifest(opened.name)
        return "files" not in latest or latest.get("purged") != opened.stored.manifest.get("purged")
