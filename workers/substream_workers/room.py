"""Whether a build fits into the memory that the worker's container may use."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from substream.errors import SubstreamError
from substream.reading.options import ReadLimits

OWN_BYTES = 130 * 10**6
"""What a worker takes before its first job, without the mapped libraries, which the system can take back."""
LEAST_PER_EDGE, MOST_PER_EDGE = 90, 120
"""Builds of millions of edges peak between these."""


class Room:
    """A build that may just fit gets one try. If the worker dies in it, it is measured by the most."""

    def __init__(self, limit: int | None, has_died: bool) -> None:
        self._limit, self._per_edge = limit or 0, MOST_PER_EDGE if has_died else LEAST_PER_EDGE
        self._most_edges = None if limit is None else max(1, (limit - OWN_BYTES) // self._per_edge)

    def require(self, edges: int) -> None:
        if self._most_edges is not None and edges > self._most_edges:
            raise self._refusal(edges, "")

    @contextmanager
    def reading(self, limits: ReadLimits) -> Iterator[ReadLimits]:
        """Limits that stop the reading of too many edges, which could be the worker's end as well."""
        if self._most_edges is None or limits.edges <= self._most_edges:
            yield limits
            return
        try:
            yield replace(limits, edges=self._most_edges)
        except SubstreamError as error:
            if error.code != "too_many_edges":
                raise
            raise self._refusal(self._most_edges, "more than ") from None

    def _refusal(self, edges: int, more: str) -> SubstreamError:
        return SubstreamError(
            "too_many_edges",
            f"Building {more}{edges:,} edges takes {more or 'at least '}"
            f"{(OWN_BYTES + edges * self._per_edge) / 1e6:,.0f} MB, and the worker's container may use "
            f"{self._limit / 1e6:,.0f} MB. "
            f"Give it 300 MB and {MOST_PER_EDGE} bytes per edge, or use a smaller graph.",
            limit=self._most_edges,
            memory_limit_bytes=self._limit,
        )
